import { BORESIGHT } from '../../core/angle';
import { azimuthOf, mountAngles } from '../../core/geometry/frames';
import { apply, quadratic, swing, type Mat3 } from '../../core/geometry/matrix';
import { compose, fromRotationVector, inverse, rotate, type Quaternion } from '../../core/geometry/rotation';
import { turnAndTilt } from '../../core/geometry/turn-and-tilt';
import { norm, radians, wrapAngle, type Vec3 } from '../../core/geometry/vector';

const TOP_EDGE: Vec3 = [1, 0, 0];
/** Nearer the vertical than this, the boresight's heading and the twist are hard to tell apart. */
const FLAT_WITHIN = radians(30);
const PROBE = 1e-5;

/** In radians. */
export interface Measured {
  readonly value: number;
  readonly sigma: number;
}

/** An array that lies nearly level: where its top edge would point if it lay quite level, and how its face leans toward the carrier's x and y. */
export interface FlatAngles {
  readonly faces: 'up' | 'down';
  readonly heading: Measured;
  readonly leanX: Measured;
  readonly leanY: Measured;
}

/** Any other array, by the angles of the settings `boresight` and `twist_deg`. */
export interface UprightAngles {
  readonly faces: 'out';
  readonly heading: Measured;
  readonly elevation: Measured;
  readonly twist: Measured;
}

/** How the array truly lies, against how the settings or the calibration have it. */
export interface MountError {
  /** It is turned this far clockwise, seen from above. */
  readonly turn: Measured;
  /** And tilted this far, in any direction. */
  readonly tilt: Measured;
  readonly found: FlatAngles | UprightAngles;
}

/** An angle that depends on a rotation, for a rotation that is uncertain by a small turn of this covariance. */
function measure(angleOf: (rotation: Quaternion) => number, rotation: Quaternion, covariance: Mat3): Measured {
  const value = angleOf(rotation);
  const derivative = (turn: Vec3): number =>
    wrapAngle(angleOf(compose(fromRotationVector(turn), rotation)) - value) / PROBE;
  const gradient: Vec3 = [derivative([PROBE, 0, 0]), derivative([0, PROBE, 0]), derivative([0, 0, PROBE])];
  return { value, sigma: Math.sqrt(quadratic(covariance, gradient)) };
}

/** A mount as three angles that a compass and a spirit level can check. */
function checkableAngles(carrierFromArray: Quaternion, covariance: Mat3): FlatAngles | UprightAngles {
  const measured = (angleOf: (mount: Quaternion) => number): Measured => measure(angleOf, carrierFromArray, covariance);
  const [, , down] = rotate(carrierFromArray, BORESIGHT);
  if (Math.abs(down) < Math.cos(FLAT_WITHIN)) {
    const [heading, elevation, twist] = [0, 1, 2].map((n) => measured((mount) => radians(mountAngles(mount)[n])));
    return { faces: 'out', heading, elevation, twist };
  }
  const [leanX, leanY] = [0, 1].map((axis) => measured((mount) => Math.asin(rotate(mount, BORESIGHT)[axis])));
  const levelling = (mount: Quaternion): Mat3 => swing(rotate(mount, BORESIGHT), [0, 0, Math.sign(down)]);
  const heading = measured((mount) => azimuthOf(apply(levelling(mount), rotate(mount, TOP_EDGE))));
  return { faces: down < 0 ? 'up' : 'down', heading, leanX, leanY };
}

/** `covariance` is of a small turn of the mount that was found, about the carrier's axes. */
export function mountError(found: Quaternion, covariance: Mat3, believed: Quaternion): MountError {
  const difference = compose(found, inverse(believed));
  return {
    turn: measure((rotation) => turnAndTilt(rotation).turn, difference, covariance),
    tilt: measure((rotation) => norm(turnAndTilt(rotation).tilt), difference, covariance),
    found: checkableAngles(found, covariance),
  };
}
