import { UNKNOWN_ANGLE_VARIANCE } from './frames';
import { outer, quadratic, type Mat3 } from './matrix';
import { fromRotationVector, type Quaternion } from './rotation';
import { cross, dot, perpendicularPart, scale, unit, type Vec3 } from './vector';

// Antennas in a line measure the angle from their axis, and so a cone of directions.

/** The part of a direction's covariance that changes the cone's angle. */
export function acrossCone(axis: Vec3, direction: Vec3, covariance: Mat3): Mat3 {
  const normal = perpendicularPart(axis, direction);
  return outer(normal, scale(normal, quadratic(covariance, axis) / dot(normal, normal) ** 2));
}

/** The covariance of a direction that could be anywhere round the cone. */
export function roundCone(axis: Vec3, direction: Vec3): Mat3 {
  const tangent = unit(cross(axis, direction));
  return outer(tangent, scale(tangent, UNKNOWN_ANGLE_VARIANCE));
}

/** The turn about the axis that brings one direction nearest to another. */
export function turnRoundCone(axis: Vec3, from: Vec3, to: Vec3): Quaternion {
  const [a, b] = [perpendicularPart(from, axis), perpendicularPart(to, axis)];
  return fromRotationVector(scale(axis, Math.atan2(dot(axis, cross(a, b)), dot(a, b))));
}

/** The sines of the steepest that a line may lie, and of the least that its face must lean from the sky. */
const MAX_SLOPE = 0.45;
const MIN_LEAN = 0.25;

/** In NED: the level direction of this cone, on the side that the array faces, if the cone gives an azimuth at all. */
export function levelOnCone(axis: Vec3, direction: Vec3, boresight: Vec3): Vec3 | undefined {
  const length = Math.hypot(axis[0], axis[1]);
  const along = dot(axis, direction) / length;
  const [north, east] = [axis[0] / length, axis[1] / length];
  const facing = boresight[1] * north - boresight[0] * east;
  const out = Math.sign(facing) * Math.sqrt(1 - along ** 2);
  const level: Vec3 = [along * north - out * east, along * east + out * north, 0];
  const steep = Math.abs(unit(cross(axis, level))[2]) > Math.sqrt(1 - MAX_SLOPE ** 2);
  return steep && Math.abs(facing) > MIN_LEAN ? level : undefined;
}
