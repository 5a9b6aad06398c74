import type { Geodetic } from '../core/geometry/geodetic';
import type { Vec3 } from '../core/geometry/vector';
import type { Installation } from '../core/installation';
import type { RadioOptions } from './radio';
import type { SCENES } from './scenes';

export type ReceiverKind = 'iq' | 'ublox' | 'ublox-smoothed' | 'silabs' | 'angles' | 'channel-sounding';

/** How the field differs from what the node is told. */
export interface Field {
  /** The amplitude of the ground's reflection. */
  readonly reflection: number;
  /** The slow error of an IQ board at its boresight, RMS. */
  readonly bearingError?: number;
  /** Of the pad, or of an array on the vehicle, clockwise from above. */
  readonly turn: number;
  /** Of each array on its carrier, once it has been turned. */
  readonly arrayTilt: readonly [roll: number, pitch: number];
  readonly padTilt: readonly [roll: number, pitch: number];
  readonly rocking: number;
  readonly silentBelowM?: number;
  /** Each receiver has left and right the wrong way round. */
  readonly mirrored?: boolean;
}

/** The truth of a simulation. It is apart from what the node is told, so that a wrong configuration can be rehearsed. */
export interface Scenario {
  readonly scene: keyof typeof SCENES | 'dock' | 'teach';
  readonly seed: number;
  /** Of the part of each receiver's error that is the same in every run. */
  readonly hardwareSeed?: number;
  readonly rateHz: number;
  /** Where the arrays and tags are, before the field turns and tilts them. */
  readonly installation: Installation;
  /** The node has a calibration, which has no part in that. */
  readonly ignoresCalibration: boolean;
  /** The name of a lone tag. */
  readonly tag?: string;
  /** Each vehicle's tag, by its system ID. */
  readonly fleet?: ReadonlyMap<number, string>;
  /** One of each is at every array. */
  readonly receivers: readonly ReceiverKind[];
  /** What the reader of an anchor that takes no commands is told of its angle 1. */
  readonly ubloxAngle?: 'direct' | 'azimuth';
  /** Each report comes with a range. */
  readonly hasRanges: boolean;
  readonly latencyS: number;
  readonly silentS?: readonly [from: number, to: number];
  readonly radio: Pick<RadioOptions, 'array' | 'pattern' | 'slotUs' | 'phy' | 'wrap' | 'snrDb' | 'elementErrorDeg'>;
  readonly field: Field;
  /** Its position is from the origin. */
  readonly pad: { readonly origin?: Geodetic; readonly positionNed: Vec3; readonly velocityNed: Vec3 };
  /** Of a scripted vehicle. With `rawGnss` it gives its receiver's own fixes and its state, in place of an estimate. */
  readonly sensors: {
    readonly heightSigmaM: number;
    readonly baroErrorM: number;
    readonly odometry: boolean;
    readonly deckAttitude: boolean;
    readonly rawGnss: boolean;
  };
}

/** Its robot drives onto a dock, and follows no script. */
export const isDriven = (scene: Scenario['scene']): scene is 'dock' | 'teach' => scene === 'dock' || scene === 'teach';

/** That of one vehicle of a fleet: its own tag, and noise of its own. */
export function asOneOf(scenario: Scenario, system?: number): Scenario {
  const tag = system === undefined ? undefined : scenario.fleet?.get(system);
  return tag === undefined
    ? scenario
    : { ...scenario, fleet: undefined, tag, seed: scenario.seed + 1000 * Number(system) };
}

/** Called just before a vehicle, which a fleet names, is put back at its start. */
export type OnLap = (system?: number) => void;
