import { compose, fromRotationVector, rotate, type Quaternion } from '../geometry/rotation';
import { add, subtract, unit, type Vec3 } from '../geometry/vector';
import { clamp } from '../core/statistics';
import { leastSquares, type Unknown } from './least-squares';
import type { Sample } from './samples';

/** The unknowns: a turn of the mount about the carrier's x, y and z, the latency, and a shift of the pad. */
export const UNKNOWNS = { turn: [0, 1, 2], heading: [2], latency: [3], pad: [4, 5, 6] };
/** The priors are loose enough not to matter, unless the data say nothing. */
const TURN: Unknown = { priorSigma: 1, mostStep: 0.5 };
const SHIFT: Unknown = { priorSigma: 100, mostStep: 5 };
const ALL: readonly Unknown[] = [TURN, TURN, TURN, { priorSigma: 0.3, mostStep: 0.1 }, SHIFT, SHIFT, SHIFT];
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
  const [x, y, z, later, north, east, down] = ALL.map((_, unknown) => step[free.indexOf(unknown)] ?? 0);
  return {
    carrierFromArray: compose(fromRotationVector([x, y, z]), carrierFromArray),
    latencyS: clamp(latencyS + later, -MAX_LATENCY_S, MAX_LATENCY_S),
    padShift: add(padShift, [north, east, down]),
  };
}

export function fitMount(samples: readonly Sample[], start: Model, free: readonly number[]): MountFit {
  const residualsAt = (values: readonly number[]): Vec3[] => {
    const model = moved(start, free, values);
    return samples.map((sample) => residual(sample, model));
  };
  // Errors within a group do not average out, so each group counts as one measurement.
  const worth = new Set(samples.map(({ group }) => group)).size / samples.length;
  const unknowns = free.map((unknown) => ALL[unknown]);
  const { values, sigmas, medianError } = leastSquares(unknowns, residualsAt, worth);
  return {
    ...moved(start, free, values),
    medianError,
    sigmas: ALL.map((_, unknown) => sigmas[free.indexOf(unknown)] ?? 0),
  };
}
