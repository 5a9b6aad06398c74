import { mirroredVector } from '../../core/geometry/mirror';
import { compose, fromEuler, type Quaternion } from '../../core/geometry/rotation';
import { radians } from '../../core/geometry/vector';
import { fitMount, UNKNOWNS, type Model, type MountFit } from './mount-fit';
import { isFlight, thinned, type SampleSet } from './samples';

/** A mount that leaves more error than this does not fit. */
export const MAX_ERROR = radians(10);
/** Enough to tell one start from another. */
const SEARCH = { samples: 50, steps: 15 };
/** A start that leaves less error than this needs no rival. */
const GOOD_ENOUGH = radians(1);
/** A later start wins only if it leaves this share of the error, so that a tie goes to the mount as given. */
const BETTER = 0.9;
/** The mirror image wins if it leaves only this share. */
const MIRROR_BETTER = 0.6;

const QUARTER = Math.PI / 2;
const HEADINGS = [0, 1, 2, 3].map((quarters) => fromEuler(0, 0, quarters * QUARTER));
/** As given, on each of its four sides, and upside down. */
const TILTS = [
  fromEuler(0, 0, 0),
  fromEuler(QUARTER, 0, 0),
  fromEuler(-QUARTER, 0, 0),
  fromEuler(0, QUARTER, 0),
  fromEuler(0, -QUARTER, 0),
  fromEuler(2 * QUARTER, 0, 0),
];

interface FoundMount extends MountFit {
  /** The mirror image of the bearings fits far better than they do, and this is its fit. */
  readonly isMirrored?: boolean;
}

const mirrored = ({ samples, kind }: SampleSet): SampleSet => ({
  kind,
  samples: samples.map((sample) => ({ ...sample, losArray: mirroredVector(sample.losArray) })),
});

function bestStart(set: SampleSet, given: Model): MountFit {
  const turns: Quaternion[] =
    set.kind === 'azimuth' ? HEADINGS : TILTS.flatMap((tilt) => HEADINGS.map((heading) => compose(heading, tilt)));
  const fitFrom = (turn: Quaternion): MountFit =>
    fitMount(set, { ...given, carrierFromArray: compose(turn, given.carrierFromArray) }, { maxSteps: SEARCH.steps });
  // While the pad is far from its place, even a mount that is right would be pulled astray.
  let best = fitMount(set, isFlight(set) ? fitMount(set, given, { free: UNKNOWNS.pad }) : given);
  for (const turn of turns) {
    if (best.medianError < GOOD_ENOUGH) break;
    const fit = fitFrom(turn);
    if (fit.medianError < BETTER * best.medianError) best = fit;
  }
  return best;
}

/** The mount that fits best. The one given may be anything, so the fit starts from every side. */
export function searchMount(set: SampleSet, given: Model): FoundMount {
  const few = thinned(set, SEARCH.samples);
  const fit = fitMount(set, bestStart(few, given));
  if (fit.medianError < GOOD_ENOUGH) return fit;
  const mirrorFit = fitMount(mirrored(set), bestStart(mirrored(few), given));
  return mirrorFit.medianError < MIRROR_BETTER * fit.medianError ? { ...mirrorFit, isMirrored: true } : fit;
}
