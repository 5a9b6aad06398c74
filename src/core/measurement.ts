import type { Geodetic } from './geometry/geodetic';
import type { Mat3 } from './geometry/matrix';
import { mirroredCovariance, mirroredVector } from './geometry/mirror';
import type { Quaternion } from './geometry/rotation';
import type { Vec3 } from './geometry/vector';

// Units are SI and radians. A sigma that is left out is taken from the settings.

interface Sample {
  /** When it was true, in seconds. */
  readonly time: number;
  /** The name of what gave it. */
  readonly source: string;
  /** In a fleet: the system ID of the vehicle that it is of. A bearing or a range belongs to the vehicle of its tag. */
  readonly system?: number;
}

/** One reception of a tag by an array, whether the receiver gave IQ samples or an angle. */
export interface Report {
  /** When it was on the air, in seconds. */
  readonly time: number;
  /** The tag, as it was asked for; otherwise its address. */
  readonly tag?: string;
  /** The tag's Bluetooth address and advertised name, where they are known. */
  readonly address?: string;
  readonly name?: string;
  /** The address of another tag on the air that fits the same setting, and is not followed. */
  readonly rival?: string;
  /** The name of the array that heard it, where there are several. */
  readonly array?: string;
  /** Bluetooth LE channel index. */
  readonly channel?: number;
  readonly rssiDbm?: number;
  /** The periodic advertising event counter. */
  readonly counter?: number;
}

/** What tells this tag from all others. */
export const identityOf = ({ address, tag }: Report): string => address ?? tag ?? '';

const bareId = (id: string): string => id.toUpperCase().replace(/^BLE-(PD|SR)-|:/g, '');

/** Whether two IDs are one, however each is written. Silicon Labs may put the kind of address before its digits. */
export const sameId = (a: string, b: string): boolean => a === b || bareId(a) === bareId(b);

/** Names the pair of array and tag: one line of sight. */
export const pathOf = (report: Report): string => `${report.array ?? ''}\n${identityOf(report)}`;

/** The direction from an array to a tag, in the array frame. */
export interface Direction {
  /** A unit vector. */
  readonly losArray: Vec3;
  /** Of `losArray`: this report's noise, and the error floor. */
  readonly covarianceArray: Mat3;
  /** The error floor's part of that, which averaging does not shrink. */
  readonly floorArray?: Mat3;
  /** How far the tag moves across the array's view before the floor's error is another. By default it hardly changes. */
  readonly floorAngle?: number;
  /** How long before the report's time the tag was in this direction, as when a receiver smooths its angles. */
  readonly lagS?: number;
  /**
   * The axis of antennas that measure only the angle from it. The direction is then one of a cone, and the floor
   * says that it could be anywhere round that.
   */
  readonly lineArray?: Vec3;
  /** A rough range, from the wave's curve, for a tag within about 40 cm. */
  readonly nearM?: number;
}

/** What an array that has left and right the wrong way round would make of it. */
export function mirrorImage<T extends Direction>(direction: T): T {
  const { losArray, covarianceArray, floorArray, lineArray } = direction;
  return {
    ...direction,
    losArray: mirroredVector(losArray),
    covarianceArray: mirroredCovariance(covarianceArray),
    floorArray: floorArray && mirroredCovariance(floorArray),
    lineArray: lineArray && mirroredVector(lineArray),
  };
}

/** Only what a direction holds, of something that holds more. */
export function directionIn(whole: Direction): Direction {
  const { losArray, covarianceArray, floorArray, floorAngle, lagS, lineArray, nearM } = whole;
  return { losArray, covarianceArray, floorArray, floorAngle, lagS, lineArray, nearM };
}

export interface BearingMeasurement extends Sample, Report, Direction {
  readonly kind: 'bearing';
}

/** From an array to a tag. Where there is only one of either, it need not be named. */
export interface RangeMeasurement extends Sample {
  readonly kind: 'range';
  readonly array?: string;
  readonly tag?: string;
  readonly rangeM: number;
  /** Of what is new in each sample. */
  readonly sigmaM?: number;
  /** Of the offset that the samples share, which is learnt. */
  readonly offsetSigmaM?: number;
  /** Of a slow error that grows with the range, as a share of that. */
  readonly scaleSigma?: number;
  /** How long before its time it was true. */
  readonly lagS?: number;
}

/** The vehicle above the pad. */
export interface HeightMeasurement extends Sample {
  readonly kind: 'height';
  readonly heightM: number;
  /** It is a rangefinder's. Otherwise it is an altitude, whose zero may be metres off. */
  readonly ranged?: boolean;
  readonly sigmaM?: number;
}

/** Of the vehicle, or of a moving deck. The body is forward-right-down. */
export interface AttitudeMeasurement extends Sample {
  readonly kind: 'attitude' | 'deck-attitude';
  readonly nedFromBody: Quaternion;
  readonly sigma?: number;
}

/** The vehicle by its own navigation, in a north-east-down frame that has any origin. */
export interface Odometry {
  readonly time: number;
  readonly positionNed: Vec3;
  readonly velocityNed: Vec3;
  /** Its attitude in that frame, if the frame's north may be any direction, as a wheel odometry's is. */
  readonly frameFromBody?: Quaternion;
  readonly velocitySigma?: number;
}

export interface OdometryMeasurement extends Sample, Odometry {
  readonly kind: 'odometry';
}

export interface GnssMeasurement extends Sample {
  readonly kind: 'gnss';
  /** Latitude and longitude in degrees, and altitude in metres. */
  readonly position: Geodetic;
  /** Only north and east are used. */
  readonly velocityNed?: Vec3;
  readonly sigmaM?: number;
}

/** Along the vehicle's forward axis. */
export interface AirspeedMeasurement extends Sample {
  readonly kind: 'airspeed';
  readonly speed: number;
  readonly sigma?: number;
}

/** What a vehicle says of itself, a few times a second. From the first of these on, a model takes the place of its odometry. */
export interface VehicleMeasurement extends Sample {
  readonly kind: 'vehicle';
  /** How it moves just now. A landed aircraft is on the `surface`, and a VTOL plane in transition is `unknown`. */
  readonly motion: 'copter' | 'plane' | 'surface' | 'unknown';
  readonly armed: boolean;
  /** Its receiver has a fix. */
  readonly hasGnss: boolean;
}

export type Measurement =
  | BearingMeasurement
  | RangeMeasurement
  | HeightMeasurement
  | AttitudeMeasurement
  | OdometryMeasurement
  | GnssMeasurement
  | AirspeedMeasurement
  | VehicleMeasurement;
