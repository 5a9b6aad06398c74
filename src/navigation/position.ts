import {
  across,
  addMatrices,
  apply,
  diagonal,
  invert,
  multiply,
  outer,
  propagate,
  quadratic,
  scaleMatrix,
  trace,
  type Mat3,
} from '../geometry/matrix';
import { add, dot, DOWN, norm, scale, subtract, unit, ZERO, type Vec3 } from '../geometry/vector';

/** One line of sight between something on the ground and something on the vehicle, in NED. */
export interface Sighting {
  /** A unit vector from the ground end to the vehicle end. */
  readonly direction: Vec3;
  readonly covariance: Mat3;
  /** The vehicle end's lever arm, less the ground end's place from the pad. */
  readonly offset: Vec3;
}

export interface Height {
  readonly heightM: number;
  readonly sigmaM: number;
  /** It was measured or fixed. Otherwise it is an altitude, and may be metres off. */
  readonly ranged: boolean;
}

/** From an array to a tag. */
export interface Slant {
  readonly rangeM: number;
  readonly sigmaM: number;
}

/** The vehicle, from the pad. */
export interface Position {
  readonly positionNed: Vec3;
  readonly covarianceNed: Mat3;
}

/** The geometry is too weak if the bearings' errors alone leave the position this uncertain, as a share of the range. */
const MAX_RELATIVE_SIGMA = 1 / 2;
const MIN_RANGE_M = 0.01;

/** The position that best fits the bearings and the height, by Gauss-Newton from the point nearest all the lines. */
export function solvePosition(
  sightings: readonly Sighting[],
  height?: Height,
): Position | 'weak-geometry' | 'inconsistent' {
  const weights = sightings.map(({ direction, covariance }) => {
    const regular = invert(addMatrices(covariance, outer(direction, scale(direction, trace(covariance)))));
    return propagate(across(direction), regular ?? diagonal(0));
  });
  const heightWeight = height ? height.sigmaM ** -2 : 0;
  const withHeight = (information: Mat3, weight: number): Mat3 =>
    addMatrices(information, outer(DOWN, scale(DOWN, weight)));

  let position = ZERO;
  for (let iteration = 0; iteration < 20; iteration++) {
    let information = diagonal(0),
      pull = ZERO,
      misfit = 0,
      nearest = Infinity;
    for (const [n, { direction, offset }] of sightings.entries()) {
      const line = add(position, offset);
      const range = norm(line);
      if (iteration > 0 && dot(line, direction) < MIN_RANGE_M) return 'weak-geometry';
      const slope = iteration > 0 ? scaleMatrix(across(unit(line)), 1 / range) : diagonal(0.1);
      const error = iteration > 0 ? unit(line) : scale(line, 0.1);
      information = addMatrices(information, propagate(slope, weights[n]));
      pull = add(pull, apply(multiply(slope, weights[n]), error));
      misfit += quadratic(weights[n], error);
      nearest = Math.min(nearest, range);
    }
    const heightError = height ? position[2] + height.heightM : 0;
    const covarianceNed = invert(withHeight(information, heightWeight));
    if (!covarianceNed) return 'weak-geometry';
    const step = apply(covarianceNed, add(pull, scale(DOWN, heightWeight * heightError)));
    position = subtract(position, step);
    if (iteration === 0 || norm(step) > 1e-4 * nearest) continue;

    // Just above the pad a height's error rivals the range, yet scales the answer without turning it. So it is left out.
    const fromBearings = invert(withHeight(information, height ? (1e-3 * nearest) ** -2 : 0));
    if (!fromBearings || trace(fromBearings) > (MAX_RELATIVE_SIGMA * nearest) ** 2) return 'weak-geometry';
    const freedom = 2 * sightings.length + (height ? 1 : 0) - 3;
    if (misfit + heightWeight * heightError ** 2 > 16 + 4 * freedom) return 'inconsistent';
    return { positionNed: position, covarianceNed };
  }
  return 'weak-geometry';
}

/** The position at a known range along one line of sight. */
export function positionAlong({ direction, covariance, offset }: Sighting, { rangeM, sigmaM }: Slant): Position {
  return {
    positionNed: subtract(scale(direction, rangeM), offset),
    covarianceNed: addMatrices(
      scaleMatrix(covariance, rangeM ** 2 + sigmaM ** 2),
      outer(direction, scale(direction, sigmaM ** 2)),
    ),
  };
}
