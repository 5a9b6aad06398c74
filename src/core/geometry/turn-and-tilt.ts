import { compose, fromRotationVector, toRotationVector, type Quaternion } from './rotation';
import { DOWN, scale, wrapAngle, type Vec3 } from './vector';

/** A rotation as a turn about the vertical, clockwise from above, and then a tilt: a rotation vector that is level. */
export function turnAndTilt(rotation: Quaternion): { turn: number; tilt: Vec3 } {
  const turn = wrapAngle(2 * Math.atan2(rotation.z, rotation.w));
  return { turn, tilt: toRotationVector(compose(rotation, fromRotationVector(scale(DOWN, -turn)))) };
}
