import { eigs } from 'mathjs';
import { dot, norm, radians, scale, subtract, type Vec3 } from '../../core/geometry/vector';
import { median, sum } from '../../core/statistics';
import type { Row } from '../../fusion/models/model';
import { solve, type Problem } from '../../fusion/solver';
import { State } from '../../fusion/state';

const PROBE = 1e-4;
const MAX_STEPS = 40;
/** A step is the last if it is this share of the longest. */
const SETTLED = 1e-4;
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

type Residuals = (values: readonly number[]) => Vec3[];

function weightedDot(weights: readonly number[], a: readonly Vec3[], b: readonly Vec3[]): number {
  let total = 0;
  for (let n = 0; n < weights.length; n++)
    total += weights[n] * (a[n][0] * b[n][0] + a[n][1] * b[n][1] + a[n][2] * b[n][2]);
  return total;
}

/**
 * Thousands of bearings as a few rows that say the same: one along each principal axis of their information. Cauchy's
 * weights make outliers count for little. `at` has the unknowns' places in the state.
 */
function rowsAt(values: readonly number[], at: readonly number[], residualsAt: Residuals, sampleWeight: number): Row[] {
  const residuals = residualsAt(values);
  const sigma = Math.max(MIN_SIGMA, median(residuals.map(norm)));
  const weights = residuals.map((error) => sampleWeight / sigma ** 2 / (1 + dot(error, error) / (3 * sigma) ** 2));
  const jacobian = values.map((value, unknown) =>
    residualsAt(values.with(unknown, value + PROBE)).map((probed, n) =>
      scale(subtract(probed, residuals[n]), 1 / PROBE),
    ),
  );
  const information = jacobian.map((a) => jacobian.map((b) => weightedDot(weights, a, b)));
  const descent = jacobian.map((column) => -weightedDot(weights, column, residuals));
  const axes = eigs(information).eigenvectors as { value: number; vector: number[] }[];
  return axes
    .filter(({ value }) => value > 0)
    .map(({ value, vector }) => ({
      innovation: sum(vector.map((part, n) => part * descent[n])) / value,
      jacobian: vector.map((part, n) => [at[n], part] as const),
      noise: 1 / value,
    }));
}

/**
 * Fits the chords between bearings and their truth, with the estimator's solver. Bearings that share their error each
 * count as only `sampleWeight` of a measurement.
 */
export function leastSquares(
  unknowns: readonly Unknown[],
  residualsAt: Residuals,
  sampleWeight: number,
  maxSteps = MAX_STEPS,
): Solution {
  const placesIn = (state: State): number[] =>
    unknowns.map(({ priorSigma }, n) =>
      state.use({ name: `${n}`, size: 1, sigma: priorSigma, correlationS: Infinity }),
    );
  const problem: Problem<readonly number[]> = {
    linearise(values) {
      const state = new State();
      const at = placesIn(state);
      state.setMeans(at[0], values);
      const priorMeans = unknowns.map(({ prior = 0 }, n) => [at[n], prior] as const);
      return { state, priorMeans, factors: [{ rows: rowsAt(values, at, residualsAt, sampleWeight) }] };
    },
    retract(values, posterior) {
      const step = placesIn(posterior).map((at, n) => posterior.x[at] - values[n]);
      const length = Math.max(...step.map((part, n) => Math.abs(part) / unknowns[n].mostStep));
      return { point: values.map((value, n) => value + step[n] / Math.max(1, length)), hasSettled: length < SETTLED };
    },
  };
  const { point: values, state } = solve(problem, Array<number>(unknowns.length).fill(0), maxSteps);
  const at = placesIn(state);
  return {
    values,
    medianError: median(residualsAt(values).map(norm)),
    covariance: at.map((a) => at.map((b) => state.covariance([[a, 1]], [[b, 1]]))),
  };
}
