import { inv, lusolve } from 'mathjs';
import { compose, fromRotationVector, rotate, type Quaternion } from '../geometry/rotation';
import { add, dot, norm, radians, scale, subtract, unit, type Vec3 } from '../geometry/vector';
import { clamp, median, sum } from '../core/statistics';
import type { Sample } from './samples';

/** The unknowns: a turn of the mount about the carrier's x, y and z, the latency, and a shift of the pad. */
export const UNKNOWNS = { turn: [0, 1, 2], heading: [2], latency: [3], pad: [4, 5, 6] };
/** How far each is expected to be from its start: loose enough not to matter, unless the data say nothing. */
const PRIOR_SIGMA = [1, 1, 1, 0.3, 100, 100, 100];
const PROBE = 1e-4;
/** No bearing is taken to be better than this, whatever the residuals say. */
const MIN_SIGMA = radians(0.3);
const MAX_LATENCY_S = 0.6;

export interface Model {
  readonly carrierFromArray: Quaternion;
  readonly latencyS: number;
  readonly padShift: Vec3;
}

export interface MountFit extends Model {
  /** By unknown; zero for those not fitted. */
  readonly sigmas: readonly number[];
  readonly medianError: number;
}

export function residual(sample: Sample, { carrierFromArray, latencyS, padShift }: Model): Vec3 {
  return subtract(rotate(carrierFromArray, sample.losArray), unit(sample.truth(latencyS, padShift)));
}

function moved(
  { carrierFromArray, latencyS, padShift }: Model,
  free: readonly number[],
  step: readonly number[],
): Model {
  const [x, y, z, later, north, east, down] = PRIOR_SIGMA.map((_, unknown) => step[free.indexOf(unknown)] ?? 0);
  return {
    carrierFromArray: compose(fromRotationVector([x, y, z]), carrierFromArray),
    latencyS: clamp(latencyS + later, -MAX_LATENCY_S, MAX_LATENCY_S),
    padShift: add(padShift, [north, east, down]),
  };
}

/** Gauss-Newton on the chord between each bearing and its truth, with Cauchy weights so that outliers count for little. */
export function fitMount(samples: readonly Sample[], start: Model, free: readonly number[]): MountFit {
  // Errors within a group do not average out, so each group counts as one measurement.
  const worth = new Set(samples.map(({ group }) => group)).size / samples.length;
  let model = start;
  for (let iteration = 0; ; iteration++) {
    const residuals = samples.map((sample) => residual(sample, model));
    const medianError = median(residuals.map(norm));
    const sigma = Math.max(MIN_SIGMA, medianError);
    const weights = residuals.map((error) => worth / sigma ** 2 / (1 + dot(error, error) / (3 * sigma) ** 2));
    const slopes = free.map((unknown) => {
      const probed = moved(model, [unknown], [PROBE]);
      return samples.map((sample, n) => scale(subtract(residual(sample, probed), residuals[n]), 1 / PROBE));
    });
    const product = (a: readonly Vec3[], b: readonly Vec3[]): number =>
      sum(weights.map((weight, n) => weight * dot(a[n], b[n])));
    const information = slopes.map((a, row) =>
      slopes.map((b, column) => product(a, b) + (row === column ? PRIOR_SIGMA[free[row]] ** -2 : 0)),
    );
    const step = (
      lusolve(
        information,
        slopes.map((slope) => -product(slope, residuals)),
      ) as number[][]
    ).flat();
    // A long step is shortened: to half a radian, a tenth of a second or five metres.
    const length = Math.max(...step.map((part, n) => Math.abs(part) / [0.5, 0.5, 0.5, 0.1, 5, 5, 5][free[n]]));
    if (length < 1e-4 || iteration === 40) {
      const covariance = inv(information);
      return {
        ...model,
        medianError,
        sigmas: PRIOR_SIGMA.map((_, unknown) =>
          free.includes(unknown) ? Math.sqrt(covariance[free.indexOf(unknown)][free.indexOf(unknown)]) : 0,
        ),
      };
    }
    model = moved(
      model,
      free,
      step.map((part) => part / Math.max(1, length)),
    );
  }
}
