import type { Geodetic } from './geometry/geodetic';
import type { Mat3 } from './geometry/matrix';
import type { Quaternion } from './geometry/rotation';
import type { Vec3 } from './geometry/vector';

/** The vehicle, from the pad. */
export interface Position {
  readonly positionNed: Vec3;
  readonly covarianceNed: Mat3;
}

/**
 * - `proven`: the bearings follow the vehicle's own motion, and every explanation that stands has the pad the same way.
 * - `pending`: the vehicle's motion is measured, and has not yet shown that.
 * - `believed`: nothing measures its motion, so the configuration is taken on trust.
 */
export type Proof = 'proven' | 'pending' | 'believed';

/** What a position is worth. */
export interface Integrity {
  readonly proof: Proof;
  /** A bound on its error, under every explanation that stands. It is Infinity while the bearings may not be this vehicle's. */
  readonly protectionLevelM: number;
  /** The array has been found to be turned from its configured heading, by `turn`. That is corrected. */
  readonly turned: boolean;
  /** The receiver has been found to have left and right the wrong way round. That is corrected. */
  readonly mirrored: boolean;
  /** The name of an array that has been found to disagree with the others, and is not used. */
  readonly leftOut?: string;
}

/** A position as it is published. */
export interface AssuredPosition extends Position {
  readonly time: number;
  readonly integrity: Integrity;
}

/**
 * The position that one bearing gives: its own direction, at the filter's range. Autopilots and fusion filters take
 * its noise to be white, and do their own smoothing. A bearing that is coarse or that lags gives the filter's own position.
 */
export interface Fix extends AssuredPosition {
  /** The attitudes at that time, where known. */
  readonly nedFromVehicle?: Quaternion;
  /** Of the vehicle's, from being carried past its last sample. */
  readonly attitudeSigma?: number;
  /** Of its heading, if it has no attitude and its tags have shown that. */
  readonly headingSigma?: number;
  readonly nedFromDeck: Quaternion;
  /** From the array to the tag, for the report that gave this fix. */
  readonly rangeM: number;
  /** From the array's configured heading to the one that was used, as a rotation vector. */
  readonly turn: Vec3;
  /** The bearing's mirror image was used. */
  readonly mirrored?: boolean;
  /** Where the pad is on the earth, and the sigma of that, once the GNSS backup has surveyed it. */
  readonly pad?: { readonly place: Geodetic; readonly sigmaM: number };
  /** The estimate of the same moment, where the vehicle's own motion was used or has been found. */
  readonly filter?: Estimate;
}

/** The filter's own state, which is smoothed. What no measurement has shown is left out. */
export interface Estimate extends AssuredPosition {
  /** The vehicle's, from the pad. */
  readonly velocityNed: Vec3;
  readonly velocityVariance: number;
  readonly padVelocityNed: Vec3;
  /** How far the array is turned from its configured heading, clockwise from above; zero while that stands. */
  readonly turn: number;
  readonly turnSigma: number;
  /** How much too great the altitude is. */
  readonly altitudeBiasM?: number;
  readonly altitudeBiasSigmaM?: number;
  /** How much too long each ranging radio reads, by the name of its array, and of its tag if those are listed. */
  readonly rangeOffsetsM?: Readonly<Record<string, number>>;
  /** Where GNSS has the pad: latitude and longitude in degrees, and altitude in metres. */
  readonly padPlace?: Geodetic;
  readonly windNed?: Vec3;
}

/** A position for an autopilot to fly by. */
export interface Aid extends Position {
  /** The place on the earth that it is from; otherwise it is from the pad. */
  readonly from?: Geodetic;
  readonly velocity?: { readonly ned: Vec3; readonly covarianceNed: Mat3 };
  /** The tag is not being heard, so it rests on the vehicle's model alone. */
  readonly isReckoned?: boolean;
}

/** The pad as the vehicle sees it, in the vehicle's own axes: forward, right and down. */
export interface DockPose {
  readonly time: number;
  readonly positionBody: Vec3;
  readonly covarianceBody: Mat3;
  /** Turns the axes of a docked vehicle into the vehicle's present ones. */
  readonly bodyFromDock: Quaternion;
  /** The yaw is `measured`, or `given` by the settings. If it is `unknown`, the dock is taken to face away from the vehicle. */
  readonly yaw: 'measured' | 'given' | 'unknown';
  readonly yawSigma: number;
  /** For how long odometry alone has carried it; zero while bearings come. */
  readonly carriedS: number;
}

/** Why a robot is led no nearer: the protection level is over the clearance, or is yet to be found; or it would miss. */
export type Halt = 'unsure' | 'unproven' | 'aside';

/** What is new of the dock. */
export interface DockNews {
  /** With each fix that has the vehicle's attitude; and, for a robot whose tags have just gone from view, with its odometry. */
  readonly dock?: DockPose;
  /** Why there is no pose, though there is a position. */
  readonly halt?: Halt;
  /** A tag that has been found not to be in its place, or not to follow the robot's motion. */
  readonly badTag?: string;
}
