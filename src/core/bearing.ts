import type { Mat3 } from './geometry/matrix';
import type { Quaternion } from './geometry/rotation';
import type { Vec3 } from './geometry/vector';
import type { Report, Direction } from './measurement';
import type { Rejection } from './outcome';

/** A bearing in the array frame, from one report alone. */
export interface ArrayBearing extends Direction {
  /** From the nominal tone. */
  readonly cfoHz: number;
  /** 0 to 1: how well the elements' phases fit the wave. */
  readonly coherence: number;
  /** Of one sample. */
  readonly snrDb: number;
  /** The antennas did not differ: the tag is dead ahead of a perfect array, or they are not switching. */
  readonly alike?: boolean;
}

export interface Bearing extends ArrayBearing {
  /** A unit vector from the array to the tag. */
  readonly losNed: Vec3;
  readonly covarianceNed: Mat3;
  /** Radians, clockwise from north. */
  readonly azimuth: number;
  /** Radians, up from the horizon. */
  readonly elevation: number;
  readonly nedFromArray: Quaternion;
}

/** For want of attitude or heading: the bearing in the array frame is still good. */
export type Unrotated<Frame extends Report> = Rejection<Frame> & { readonly inArray: ArrayBearing };

/** A tag's smoothed bearing. */
export interface Track {
  readonly losNed: Vec3;
  readonly covarianceNed: Mat3;
  /** The change of `losNed` in a second. */
  readonly rateNed: Vec3;
}

export interface TrackedBearing extends Bearing {
  /** The error floor's part of `covarianceNed`. */
  readonly floorNed: Mat3;
  /** Undefined if this bearing is an outlier. */
  readonly track?: Track;
}
