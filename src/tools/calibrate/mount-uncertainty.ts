import type { Mat3 } from '../../core/geometry/matrix';
import { compose, inverse, toRotationVector } from '../../core/geometry/rotation';
import type { Vec3 } from '../../core/geometry/vector';
import { mean, sum } from '../../core/statistics';
import { fitMount, UNKNOWNS, unknownsOf, type MountFit } from './mount-fit';
import { isFlight, type SampleSet } from './samples';

/** Fewer would tell the spread too roughly, and shorter ones would share more of their error. */
const STRETCHES = 8;

/** How uncertain a fit is. */
interface Uncertainty {
  /** Of a small turn of the mount about the carrier's axes. */
  readonly covariance: Mat3;
  readonly latencySigmaS: number;
}

type Covariance = MountFit['covariance'];

/** The block jackknife: the fit is made again with each stretch of the flight left out, and the results' scatter is scaled up. */
function jackknife(set: SampleSet, fit: MountFit): Covariance {
  const { samples } = set;
  const refits = Array.from({ length: STRETCHES }, (_, left) => {
    const rest = samples.filter((_, n) => Math.floor((STRETCHES * n) / samples.length) !== left);
    const { carrierFromArray, latencyS } = fitMount({ ...set, samples: rest }, fit);
    return [...toRotationVector(compose(carrierFromArray, inverse(fit.carrierFromArray))), latencyS];
  });
  const middle = (unknown: number): number => mean(refits.map((refit) => refit[unknown]));
  return (a, b) => (STRETCHES - 1) * mean(refits.map((refit) => (refit[a] - middle(a)) * (refit[b] - middle(b))));
}

/** What no stretch shows is the same in every refit, since only a prior settles it. This is the priors' share of the error. */
function fromPriors({ kind }: SampleSet, fit: MountFit): Covariance {
  const unknowns = unknownsOf(kind, fit);
  return (a, b) =>
    sum(unknowns.map(({ priorSigma }, n) => (fit.covariance(a, n) * fit.covariance(b, n)) / priorSigma ** 2));
}

/** The parts of the error, which add up. */
function partsOf(set: SampleSet, fit: MountFit): Covariance[] {
  if (!isFlight(set)) return [fit.covariance];
  const parts = [jackknife(set, fit), fromPriors(set, fit)];
  // A receiver that gives angles has a bias that spans much of the sky, so stretches share it and their scatter hides it.
  return set.samples.some(({ sigma }) => sigma !== undefined) ? [...parts, fit.covariance] : parts;
}

export function uncertaintyOf(set: SampleSet, fit: MountFit): Uncertainty {
  const parts = partsOf(set, fit);
  const covariance: Covariance = (a, b) => sum(parts.map((part) => part(a, b)));
  const [x, y, z] = UNKNOWNS.turn;
  const row = (axis: number): Vec3 => [covariance(axis, x), covariance(axis, y), covariance(axis, z)];
  const [latency] = UNKNOWNS.latency;
  return { covariance: [row(x), row(y), row(z)], latencySigmaS: Math.sqrt(covariance(latency, latency)) };
}
