import type { Mat3 } from './geometry/matrix';
import type { Vec3 } from './geometry/vector';
import type { Report } from './measurement';

/** A direction as a receiver computed it. The node works out how far to trust it, and makes a bearing of it. */
export interface Angle extends Report {
  readonly kind: 'angle';
  /** The name of what gave it. */
  readonly source: string;
  /** Left out for any other sensor. */
  readonly maker?: 'u-blox' | 'silabs';
  /** A unit vector from the array to the tag, in the array frame. */
  readonly losArray: Vec3;
  /** The covariance of that, if the receiver states one. */
  readonly statedArray?: Mat3;
  /** Where the receiver has two conventions and has not said which it uses: the direction by the other one. */
  readonly otherArray?: Vec3;
  /** The receiver has confirmed that it does not smooth its angles. */
  readonly unsmoothed?: boolean;
  readonly fault?: 'malformed' | 'stale-frame';
}

export const BORESIGHT: Vec3 = [0, 0, -1];

/** Stands in for a line or a message that could not be read, so that it is counted like any other. */
export function malformedAngle(source: string, time: number): Angle {
  return { kind: 'angle', source, time, losArray: BORESIGHT, fault: 'malformed' };
}

/** In the array frame. Looking out along the boresight, azimuth grows to the right, and elevation toward the top edge. */
export function lookingOut(azimuth: number, elevation: number): Vec3 {
  const level = Math.cos(elevation);
  return [Math.sin(elevation), -level * Math.sin(azimuth), -level * Math.cos(azimuth)];
}

/** The unit vectors along which that azimuth and that elevation grow. */
export function lookingAxes([up, left, back]: Vec3): [rightward: Vec3, upward: Vec3] {
  const azimuth = Math.atan2(-left, -back);
  const elevation = Math.atan2(up, Math.hypot(left, back));
  return [lookingOut(azimuth + Math.PI / 2, 0), lookingOut(azimuth, elevation + Math.PI / 2)];
}
