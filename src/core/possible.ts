import type { Angle } from './angle';
import { MAX_NAME_LENGTH } from './array/frame';
import { quadratic, trace, type Mat3 } from './geometry/matrix';
import { normalised, type Quaternion } from './geometry/rotation';
import { norm, tangents, type Vec3 } from './geometry/vector';
import type { Measurement } from './measurement';

/** No vehicle of ours is further away (m), faster (m/s), or in a frame that is larger (m). */
export const LIMITS = { distanceM: 1e5, speed: 150, frameM: 2e7 };

// A measurement may come from a stranger's program, so nothing is assumed of its types.

const within = (value: unknown, limit: number): boolean => typeof value === 'number' && Math.abs(value) <= limit;
const isTriple = (value: unknown): value is unknown[] => Array.isArray(value) && value.length === 3;
const isVector = (value: unknown, limit: number): value is Vec3 =>
  isTriple(value) && value.every((part) => within(part, limit));
const isUnit = (value: unknown): value is Vec3 => isVector(value, 2) && Math.abs(norm(value) - 1) < 1e-3;
const isMatrix = (value: unknown): value is Mat3 => isTriple(value) && value.every((row) => isVector(row, 100));
const isRotation = (value: unknown): boolean =>
  typeof value === 'object' && value !== null && !!normalised(value as Quaternion);
const isSigma = (value: unknown): boolean => value === undefined || (within(value, 1e4) && (value as number) > 0);
const isLag = (value: unknown): boolean => value === undefined || (within(value, 10) && (value as number) >= 0);
const isName = (value: unknown): boolean =>
  value === undefined || (typeof value === 'string' && value.length <= MAX_NAME_LENGTH);

function isCovariance(value: unknown, direction: Vec3): boolean {
  return isMatrix(value) && tangents(direction).every((axis) => quadratic(value, axis) >= -1e-9 * trace(value));
}

/** Whether it has the shape of a measurement, and a value that some vehicle of ours could have. */
export function isPossible(given: Measurement | Angle): boolean {
  if (!Number.isFinite(given.time)) return false;
  switch (given.kind) {
    case 'bearing':
      return (
        isUnit(given.losArray) &&
        isCovariance(given.covarianceArray, given.losArray) &&
        (given.floorArray === undefined || isCovariance(given.floorArray, given.losArray)) &&
        (given.lineArray === undefined || isUnit(given.lineArray)) &&
        [given.nearM, given.floorAngle].every(isSigma) &&
        isLag(given.lagS) &&
        [given.array, given.tag, given.address, given.name, given.rival].every(isName)
      );
    case 'angle':
      return (
        isUnit(given.losArray) &&
        (given.statedArray === undefined || isCovariance(given.statedArray, given.losArray)) &&
        (given.otherArray === undefined || isUnit(given.otherArray)) &&
        [undefined, 'malformed', 'stale-frame'].includes(given.fault) &&
        [given.array, given.tag].every(isName)
      );
    case 'range':
      return (
        within(given.rangeM, LIMITS.distanceM) &&
        given.rangeM > 0 &&
        [given.sigmaM, given.offsetSigmaM, given.scaleSigma].every(isSigma) &&
        isLag(given.lagS) &&
        [given.array, given.tag].every(isName)
      );
    case 'height':
      return within(given.heightM, LIMITS.distanceM) && isSigma(given.sigmaM);
    case 'attitude':
    case 'deck-attitude':
      return isRotation(given.nedFromBody) && isSigma(given.sigma);
    case 'odometry':
      return (
        isVector(given.positionNed, LIMITS.frameM) &&
        isVector(given.velocityNed, LIMITS.speed) &&
        (given.frameFromBody === undefined || isRotation(given.frameFromBody)) &&
        isSigma(given.velocitySigma)
      );
    case 'gnss':
      return (
        isVector(given.position, LIMITS.distanceM) &&
        within(given.position[0], 90) &&
        within(given.position[1], 360) &&
        (given.velocityNed === undefined || isVector(given.velocityNed, LIMITS.speed)) &&
        isSigma(given.sigmaM)
      );
    case 'airspeed':
      return within(given.speed, LIMITS.speed) && isSigma(given.sigma);
    case 'vehicle':
      return (
        ['copter', 'plane', 'surface', 'unknown'].includes(given.motion) &&
        [given.armed, given.hasGnss].every((flag) => typeof flag === 'boolean')
      );
    default:
      return false;
  }
}
