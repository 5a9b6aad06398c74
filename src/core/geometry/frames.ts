import { BORESIGHT } from '../angle';
import { apply, quadratic, type Mat3 } from './matrix';
import { compose, fromEuler, inverse, rotate, type Quaternion } from './rotation';
import { degrees, dot, radians, type Vec3 } from './vector';

/** Clockwise from north, in (−π, π]. Paper, (18). */
export function azimuthOf(ned: Vec3): number {
  const azimuth = Math.atan2(ned[1], ned[0]);
  return azimuth === -Math.PI ? Math.PI : azimuth;
}

/** Up from the horizon. Paper, (19). */
export const elevationOf = (ned: Vec3): number => Math.atan2(-ned[2], Math.hypot(ned[0], ned[1]));

export function directionOf(azimuth: number, elevation: number): Vec3 {
  return [Math.cos(elevation) * Math.cos(azimuth), Math.cos(elevation) * Math.sin(azimuth), -Math.sin(elevation)];
}

/** The variance of an angle that could be anything. */
export const UNKNOWN_ANGLE_VARIANCE = Math.PI ** 2 / 3;

/** The covariance of (azimuth, elevation), row-major. Straight up or down, azimuth is merely unknown. */
export function angleCovariance(direction: Vec3, covariance: Mat3): [number, number, number, number] {
  const azimuth = azimuthOf(direction);
  const right: Vec3 = [-Math.sin(azimuth), Math.cos(azimuth), 0];
  const up = directionOf(azimuth, elevationOf(direction) + Math.PI / 2);
  const sideways = quadratic(covariance, right);
  const radius = Math.max(Math.hypot(direction[0], direction[1]), Math.sqrt(sideways / UNKNOWN_ANGLE_VARIANCE), 1e-12);
  const mixed = dot(right, apply(covariance, up)) / radius;
  return [sideways / radius ** 2, mixed, mixed, quadratic(covariance, up)];
}

const UPRIGHT = fromEuler(0, -Math.PI / 2, 0);

/**
 * carrierFromArray, for an array that faces the given heading and elevation with its top edge up, and is then
 * twisted clockwise as seen from behind. Tipping an upright array back until it faces the sky leaves its top edge
 * pointing away from the heading: face up with the top edge north is heading 180°, elevation 90°.
 */
export function mount(headingDeg: number, elevationDeg: number, twistDeg = 0): Quaternion {
  const facing = fromEuler(radians(twistDeg), radians(elevationDeg), radians(headingDeg));
  return compose(compose(facing, UPRIGHT), fromEuler(0, 0, Math.PI));
}

/** A boresight that leans less is vertical, to the thousandth of a degree that our files keep. */
const PLUMB = radians(0.0005);

/**
 * The heading, elevation and twist, in degrees, for which {@link mount} gives this rotation. Facing straight up or
 * down, heading and twist are one turn, and all of it goes to the heading.
 */
export function mountAngles(carrierFromArray: Quaternion): Vec3 {
  const boresight = rotate(carrierFromArray, BORESIGHT);
  if (Math.hypot(boresight[0], boresight[1]) < PLUMB) {
    const facesUp = boresight[2] < 0;
    const ahead = rotate(carrierFromArray, [facesUp ? -1 : 1, 0, 0]);
    return [degrees(azimuthOf(ahead)), facesUp ? 90 : -90, 0];
  }
  const elevationDeg = degrees(elevationOf(boresight));
  const headingDeg = degrees(azimuthOf(boresight));
  const top = rotate(compose(inverse(mount(headingDeg, elevationDeg)), carrierFromArray), [1, 0, 0]);
  return [headingDeg, elevationDeg, -degrees(Math.atan2(top[1], top[0]))];
}

/** Half turns, so each is its own inverse. */
export const ENU_FROM_NED: Quaternion = { w: 0, x: Math.SQRT1_2, y: Math.SQRT1_2, z: 0 };
export const FLU_FROM_FRD: Quaternion = { w: 0, x: 1, y: 0, z: 0 };

/** Turns ROS's enuFromFlu into nedFromFrd, and back. */
export const swapConvention = (q: Quaternion): Quaternion => compose(compose(ENU_FROM_NED, q), FLU_FROM_FRD);
