import { inv, lusolve } from 'mathjs';
import { dot, norm, radians, scale, subtract, type Vec3 } from '../../core/geometry/vector';
import { median } from '../../core/statistics';

const PROBE = 1e-4;
const MAX_STEPS = 40;
/** No bearing is taken to be better than this, whatever the residuals say. */
const MIN_SIGMA = radians(0.3);

/** One number to be found. Each begins at zero. */
export interface Unknown {
  /** What it is expected to be, if not zero. */
  readonly prior?: number;
  /** How far from that it may be, and the most that one step may change it. */
  readonly priorSigma: number;
  readonly mostStep: number;
}

interface Solution {
  readonly values: readonly number[];
  /** Of the values, if each measurement's error is its own and as large as the median. */
  readonly covariance: readonly (readonly number[])[];
  readonly medianError: number;
}

function weightedDot(weights: readonly number[], a: readonly Vec3[], b: readonly Vec3[]): number {
  let total = 0;
  for (let n = 0; n < weights.length; n++)
    total += weights[n] * (a[n][0] * b[n][0] + a[n][1] * b[n][1] + a[n][2] * b[n][2]);
  return total;
}

/**
 * Gauss and Newton's method on the chords between bearings and their truth, with Cauchy's weights so that outliers count
 * for little. Bearings that share their error each count as only `sampleWeight` of a measurement.
 */
export function leastSquares(
  unknowns: readonly Unknown[],
  residualsAt: (values: readonly number[]) => Vec3[],
  sampleWeight: number,
  maxSteps = MAX_STEPS,
): Solution {
  let values = unknowns.map(() => 0);
  for (let steps = 0; ; steps++) {
    const residuals = residualsAt(values);
    const medianError = median(residuals.map(norm));
    const sigma = Math.max(MIN_SIGMA, medianError);
    const weights = residuals.map((error) => sampleWeight / sigma ** 2 / (1 + dot(error, error) / (3 * sigma) ** 2));
    const jacobian = values.map((value, at) =>
      residualsAt(values.with(at, value + PROBE)).map((probed, n) => scale(subtract(probed, residuals[n]), 1 / PROBE)),
    );
    const product = (a: readonly Vec3[], b: readonly Vec3[]): number => weightedDot(weights, a, b);
    const priors = unknowns.map(({ priorSigma }) => priorSigma ** -2);
    const information = jacobian.map((a, row) =>
      jacobian.map((b, column) => product(a, b) + (row === column ? priors[row] : 0)),
    );
    const descent = unknowns.map(
      ({ prior = 0 }, at) => -product(jacobian[at], residuals) - priors[at] * (values[at] - prior),
    );
    const step = (lusolve(information, descent) as number[][]).flat();

    const length = Math.max(...step.map((part, at) => Math.abs(part) / unknowns[at].mostStep));
    if (length < 1e-4 || steps === maxSteps) return { values, medianError, covariance: inv(information) };
    values = values.map((value, at) => value + step[at] / Math.max(1, length));
  }
}
