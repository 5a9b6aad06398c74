import { compose, fromRotationVector, rotate, type Quaternion } from '../../core/geometry/rotation';
import { add, norm, subtract, unit, type Vec3 } from '../../core/geometry/vector';
import { clamp, mean } from '../../core/statistics';
import { leastSquares, type Unknown } from './least-squares';
import { groupsOf, MAX_LATENCY_S, type Sample, type SampleSet } from './samples';

/** The unknowns: a turn of the mount about the carrier's x, y and z, the latency, and a shift of the pad. */
export const UNKNOWNS = { turn: [0, 1, 2], heading: [2], latency: [3], pad: [4, 5, 6] };
const IN_FLIGHT = [...UNKNOWNS.turn, ...UNKNOWNS.latency, ...UNKNOWNS.pad];
/** Which of them each kind of truth can show. */
const SHOWN_BY: Record<SampleSet['kind'], readonly number[]> = {
  azimuth: UNKNOWNS.heading,
  direction: UNKNOWNS.turn,
  flight: IN_FLIGHT,
  'flight-from-anywhere': IN_FLIGHT,
};

/** These priors are loose enough not to matter, unless the data say nothing. */
const TURN: Unknown = { priorSigma: 1, mostStep: 0.5 };
export const LATENCY: Unknown = { priorSigma: 0.3, mostStep: 0.1 };
/** Even a surveyed pad is a few metres from where GNSS has it on another day, and that would pass for a tilt. */
const PAD_SIGMA_M = { surveyed: 3, unknown: 100 };

export interface Model {
  readonly carrierFromArray: Quaternion;
  readonly latencyS: number;
  readonly padShift: Vec3;
}

export interface MountFit extends Model {
  readonly medianError: number;
  readonly meanError: number;
  /** Of two unknowns, if each group of samples is one measurement. Zero if either was not fitted. */
  readonly covariance: (a: number, b: number) => number;
}

export function residual(sample: Sample, { carrierFromArray, latencyS, padShift }: Model): Vec3 {
  return subtract(rotate(carrierFromArray, sample.losArray), unit(sample.truth(latencyS, padShift)));
}

/** Every unknown, as a step from the given model. */
export function unknownsOf(kind: SampleSet['kind'], { padShift }: Model): Unknown[] {
  const priorSigma = kind === 'flight' ? PAD_SIGMA_M.surveyed : PAD_SIGMA_M.unknown;
  return [TURN, TURN, TURN, LATENCY, ...padShift.map((part) => ({ prior: -part, priorSigma, mostStep: 5 }))];
}

function moved(
  { carrierFromArray, latencyS, padShift }: Model,
  free: readonly number[],
  step: readonly number[],
): Model {
  const [x, y, z, later, north, east, down] = IN_FLIGHT.map((unknown) => step[free.indexOf(unknown)] ?? 0);
  return {
    carrierFromArray: compose(fromRotationVector([x, y, z]), carrierFromArray),
    latencyS: clamp(latencyS + later, -MAX_LATENCY_S, MAX_LATENCY_S),
    padShift: add(padShift, [north, east, down]),
  };
}

interface FitOptions {
  /** The unknowns that may change; by default all that the samples can show. */
  readonly free?: readonly number[];
  readonly maxSteps?: number;
}

/** The best model near `start`. */
export function fitMount(set: SampleSet, start: Model, options: FitOptions = {}): MountFit {
  const { samples, kind } = set;
  const { free = SHOWN_BY[kind], maxSteps } = options;
  const residualsAt = (values: readonly number[]): Vec3[] => {
    const model = moved(start, free, values);
    return samples.map((sample) => residual(sample, model));
  };
  // Errors within a group do not average out, so each group counts as one measurement.
  const sampleWeight = groupsOf(set).length / samples.length;
  const all = unknownsOf(kind, start);
  const unknowns = free.map((unknown) => all[unknown]);
  const { values, covariance, medianError } = leastSquares(unknowns, residualsAt, sampleWeight, maxSteps);
  return {
    ...moved(start, free, values),
    medianError,
    meanError: mean(residualsAt(values).map(norm)),
    covariance: (a, b) => (free.includes(a) && free.includes(b) ? covariance[free.indexOf(a)][free.indexOf(b)] : 0),
  };
}
