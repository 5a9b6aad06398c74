import type { Row } from './models/model';
import type { Jacobian, State } from './state';

// The one solver: least squares by Gauss and Newton's method, in covariance form. Factors are absorbed in the order of
// their times, so process noise can lie between them, and the state ends as the posterior of the newest moment. A window is
// linearised again until it settles. The filter is the case of a window of one factor, whose prior is all that came before.

/** Rows set against a state, and not yet absorbed. */
export interface Innovation {
  readonly rows: readonly Row[];
  readonly variances: readonly number[];
  /** The normalised innovation squared, and the determinant of the innovation's covariance. */
  readonly nis: number;
  readonly determinant: number;
}

/** One measurement of a window, linearised. */
export interface Factor {
  readonly rows: readonly Row[];
  /** Adds the process noise between the factor before and this one. */
  process?(state: State): void;
}

/** What became of a factor. Constants are left out of its log-likelihood, which is given all that came before it. */
export interface Term {
  readonly nis: number;
  readonly logLikelihood: number;
  readonly isOutlier: boolean;
}

export interface Linearised {
  /** Its mean is where the factors were linearised, and its covariance is the prior's. */
  readonly state: State;
  /** The prior's means, by index, where they lie elsewhere. */
  readonly priorMeans?: Jacobian;
  readonly factors: readonly Factor[];
  /** The robust loss. A factor with a greater NIS is not absorbed, and counts as if it had just this much. */
  readonly outlierNis?: number;
}

export interface Problem<Point> {
  linearise(point: Point): Linearised;
  /** The next point, on the way to this posterior. */
  retract(point: Point, posterior: State): { readonly point: Point; readonly hasSettled: boolean };
}

export interface Solution<Point> {
  readonly point: Point;
  readonly state: State;
  /** In the order of the factors. */
  readonly terms: readonly Term[];
  readonly hasSettled: boolean;
}

function residualOf({ innovation, jacobian }: Row, { x }: State, linearisedAt: readonly number[]): number {
  let left = innovation;
  for (let n = 0; n < jacobian.length; n++) left -= jacobian[n][1] * (x[jacobian[n][0]] - linearisedAt[jacobian[n][0]]);
  return left;
}

/** Working space for the rows of one measurement: their residuals, and the upper half of their covariance. */
let residual = new Float64Array(0);
let covariance = new Float64Array(0);

export function innovationOf(
  state: State,
  rows: readonly Row[],
  linearisedAt: readonly number[] = state.x,
): Innovation {
  const count = rows.length;
  if (count > residual.length) {
    residual = new Float64Array(count);
    covariance = new Float64Array(count ** 2);
  }
  const variances: number[] = [];
  for (let n = 0; n < count; n++) {
    const { jacobian, noise } = rows[n];
    residual[n] = linearisedAt === state.x ? rows[n].innovation : residualOf(rows[n], state, linearisedAt);
    for (let m = n; m < count; m++) covariance[n * count + m] = state.covariance(jacobian, rows[m].jacobian);
    variances.push((covariance[n * count + n] += noise));
  }
  // Gaussian elimination: each row in turn is taken as known.
  let nis = 0;
  let determinant = 1;
  for (let n = 0; n < count; n++) {
    const pivot = covariance[n * count + n];
    nis += residual[n] ** 2 / pivot;
    determinant *= pivot;
    for (let m = n + 1; m < count; m++) {
      const share = covariance[n * count + m] / pivot;
      residual[m] -= share * residual[n];
      for (let k = m; k < count; k++) covariance[m * count + k] -= share * covariance[n * count + k];
    }
  }
  return { rows, variances, nis, determinant };
}

/** With `only`, the other states count with their errors, and are left as they are. */
export function absorb(
  state: State,
  rows: readonly Row[],
  linearisedAt: readonly number[],
  only?: readonly number[],
): void {
  for (const row of rows) state.update(row.jacobian, residualOf(row, state, linearisedAt), row.noise, only);
}

/** One step, which turns the state into the posterior. It is the whole solution of a linear problem. */
export function linearSolve({ state, priorMeans = [], factors, outlierNis = Infinity }: Linearised): Term[] {
  const linearisedAt = state.x.slice();
  for (const [at, mean] of priorMeans) state.x[at] = mean;
  return factors.map((factor) => {
    factor.process?.(state);
    const innovation = innovationOf(state, factor.rows, linearisedAt);
    const isOutlier = innovation.nis > outlierNis;
    const nis = isOutlier ? outlierNis : innovation.nis;
    if (!isOutlier) absorb(state, factor.rows, linearisedAt);
    return { nis, logLikelihood: -(nis + Math.log(innovation.determinant)) / 2, isOutlier };
  });
}

export function solve<Point>(problem: Problem<Point>, first: Point, mostSteps: number): Solution<Point> {
  let from = first;
  for (let steps = 1; ; steps++) {
    const linearised = problem.linearise(from);
    const { state } = linearised;
    const terms = linearSolve(linearised);
    const { point, hasSettled } = problem.retract(from, state);
    if (hasSettled || steps >= mostSteps) return { point, state, terms, hasSettled };
    from = point;
  }
}
