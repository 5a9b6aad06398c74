import type { BackupState } from './faults/registry';
import type { Geodetic } from './geometry/geodetic';
import type { Vec3 } from './geometry/vector';

/** What is learnt while GNSS is good, and is needed when it fails. */
export interface Survey {
  readonly padPlace: Geodetic;
  readonly placeSigmaM: number;
  /** The array is tilted from its configured mount by this rotation vector, and then turned clockwise from above. */
  readonly tilt: Vec3;
  readonly turn: number;
  readonly turnSigma: number;
  readonly windNed?: Vec3;
  /** How far the vehicle truly heads to the right of what its compass says. */
  readonly compassError?: number;
  /** A copter's deceleration, for each m/s of airspeed and for each square of that. */
  readonly drag?: readonly [linear: number, square: number];
}

/** How GNSS has failed. */
export type GnssFailure = 'lost' | 'jammed' | 'frozen' | 'wrong';

/** What the GNSS backup says. */
export interface BackupVerdict {
  readonly state: BackupState;
  /** While this is set, the vehicle should fly by our position. */
  readonly failure?: GnssFailure;
  readonly survey?: Survey;
  /** The survey before this one. */
  readonly unchecked?: Survey;
}
