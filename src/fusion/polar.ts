import { addMatrices, outer, quadratic, swing, type Mat3 } from '../core/geometry/matrix';
import { add, dot, DOWN, norm, scale, subtract, unit, type Vec3 } from '../core/geometry/vector';
import { clamp } from '../core/statistics';
import { NEAREST } from './constants';

// The position is kept in NED, but its errors are those of a direction and a distance: the range, or the height.
// Corrected in plain Cartesian
// terms, noise would swing the long axis of its ellipse across the line of sight, and pass for news of the range.

/** Which of the two serves as the distance: the one that is better known, as a share of itself. */
export function isByHeight(line: Vec3, covariance: Mat3): boolean {
  return covariance[2][2] * dot(line, line) < quadratic(covariance, unit(line)) * line[2] ** 2;
}

/** With the height as the distance, the range goes as one over the slope. So no one step may change that by more. */
const MAX_SLOPE_FACTOR = 1.5;

/** A line after a correction, which is applied to its direction and its distance apart. */
export function corrected(line: Vec3, change: Vec3, byHeight: boolean): Vec3 {
  const from = unit(line);
  const outwardM = dot(change, from);
  const aside = unit(add(line, subtract(change, scale(from, outwardM))));
  const slope = from[2] * clamp(aside[2] / from[2], 1 / MAX_SLOPE_FACTOR, MAX_SLOPE_FACTOR);
  const to = byHeight ? unit([aside[0], aside[1], slope]) : aside;
  const rangeM = byHeight ? (line[2] + change[2]) / to[2] : norm(line) + outwardM;
  return scale(to, Math.max(rangeM, Math.min(norm(line) / 2, NEAREST.metres)));
}

/** Takes the error of one line to the error of another that is the same in direction and in distance. */
export function errorMap(line: Vec3, newLine: Vec3, byHeight: boolean): Mat3 {
  const from = unit(line);
  const to = unit(newLine);
  const map = swing(from, to, norm(newLine) / norm(line));
  if (!byHeight || to[2] * from[2] <= 0) return map;
  return addMatrices(map, outer(to, scale(subtract(DOWN, map[2]), 1 / to[2])));
}
