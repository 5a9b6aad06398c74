import { sum } from '../../core/statistics';
import { MONITOR } from '../constants';
import type { Term } from '../solver';
import { driftBetween, whiteVarianceOf, type Fit } from './fit';
import type { Keyframe } from './keyframe';
import { unrelatedBearings, unrelatedRanges, type Placed, type Unrelated } from './unrelated';

const KINDS: readonly Unrelated[] = ['still', 'cruising', 'wandering'];
/** Those that stand for any change. */
const CHANGES: readonly Unrelated[] = ['still', 'wandering'];

/**
 * How the rivals with no geometry stand against the best fit. Each figure is the logarithm of their odds. A rival that is
 * only simpler than the fit, and leaves no less unexplained, accuses nothing: a steady course over a moving deck is such a case.
 */
export interface Challenge {
  /** The odds that stand in the way of a proof. Ranges may lower them. */
  readonly doubt: number;
  /** The odds that speak for a fault. */
  readonly accusation: number;
  readonly likeliest: Unrelated;
  /** The bearings were as the best explanation has them until this time, and have been otherwise since. */
  readonly change: { readonly logOdds: number; readonly since: number };
}

/**
 * By how much a rival's terms beat those of an explanation that stands: by likelihood, and by misfit alone. A fit rests on the
 * vehicle's own motion, and a rival does not, so the misfit that the errors of that motion would give is `excused`.
 */
class Lead {
  likelihood = 0;
  private misfit = 0;

  add(rival: Term, standing: Term, excused = 0): this {
    this.likelihood += rival.logLikelihood - standing.logLikelihood;
    this.misfit += (standing.nis - rival.nis - excused) / 2;
    return this;
  }

  get least(): number {
    return Math.min(this.likelihood, this.misfit);
  }
}

function excusedOf({ keyframe, rangeM }: Placed, before: Keyframe): number {
  const motion = (driftBetween(before, keyframe) + whiteVarianceOf(keyframe)) / rangeM ** 2;
  return sum(keyframe.viewOf(false).model.components.map(({ variance }) => motion / (motion + variance)));
}

/** `before` has an explanation's term for each keyframe. Rivals are run backward, which gives every start at once. */
function changeFrom(
  before: readonly Term[],
  backward: readonly Term[][],
  placed: readonly Placed[],
): Challenge['change'] {
  let best = { logOdds: -Infinity, since: Infinity };
  for (const rival of backward) {
    const lead = new Lead();
    for (const [age, term] of rival.entries()) {
      const at = placed.length - 1 - age;
      const logOdds = Math.log(MONITOR.odds.change) + lead.add(term, before[at]).least;
      if (logOdds > best.logOdds) best = { logOdds, since: placed[at].keyframe.means.time };
    }
  }
  return best;
}

export function challengeTo(fit: Fit, keyframes: readonly Keyframe[]): Challenge {
  const placed = keyframes.map((keyframe, n) => ({
    keyframe,
    rangeM: Math.max(MONITOR.nearestM, fit.rangesM[n]),
    isRough: fit.explanation.isRough,
  }));
  const excused = placed.map((each, n) => excusedOf(each, keyframes[Math.max(0, n - 1)]));
  const rivals = KINDS.map((kind) => {
    const terms = unrelatedBearings(placed, kind);
    const lead = terms.reduce((total, term, n) => total.add(term, fit.terms[n], excused[n]), new Lead());
    const prior = Math.log(MONITOR.unrelated.kinds[kind].odds) - fit.explanation.logPrior;
    const byRanges = Math.min(0, unrelatedRanges(keyframes, kind) - fit.rangesLogLikelihood);
    return { kind, terms, doubt: prior + lead.likelihood + byRanges, accusation: Math.min(0, prior) + lead.least };
  });
  const best = rivals.reduce((a, b) => (b.accusation > a.accusation ? b : a));

  const backward = placed.length > 1 ? CHANGES.map((kind) => unrelatedBearings(placed.slice(1).reverse(), kind)) : [];
  const [ofFit, ofRival] = [fit.terms, best.terms].map((before) => changeFrom(before, backward, placed));
  const isOfFit = ofFit.logOdds > ofRival.logOdds + best.accusation;
  const { logOdds, since } = isOfFit ? ofFit : { ...ofRival, logOdds: ofRival.logOdds + best.accusation };
  return {
    doubt: Math.max(...rivals.map(({ doubt }) => doubt)),
    accusation: best.accusation,
    likeliest: best.kind,
    change: { logOdds: logOdds - Math.max(0, best.accusation), since },
  };
}
