import { principalAxes, quadratic, trace, type Mat3 } from '../../core/geometry/matrix';
import { DOWN, norm, subtract } from '../../core/geometry/vector';
import { sum } from '../../core/statistics';
import { DOCK, MONITOR } from '../constants';
import { sigmasFor } from '../monitor/finding';
import { POSITION, VELOCITY } from '../state';
import { tagOf, type Account, type Mishap } from './course';
import { refit, type Fit, type Solved } from './fit';

// What else may have happened on an approach, and what the pose is worth if it has.

export interface Rival {
  readonly fit: Fit;
  /** What it adds to the account that was solved. With none, it differs at most in how agile the vehicle is. */
  readonly mishap?: Mishap;
  readonly probability: number;
}

/** The start of the run of keyframes that fits worst, if any run fits worse than it should. */
function onsetIn({ course, terms }: Solved, tag?: string): number | undefined {
  const { usualNis, notableNis } = DOCK.onset;
  let run = { since: 0, excess: 0 };
  let worst: typeof run | undefined;
  for (const [n, { keyframe }] of course.stages.entries()) {
    if (tag !== undefined && tagOf(keyframe.last) !== tag) continue;
    const before = run.excess > 0 ? run : { since: keyframe.means.time, excess: 0 };
    run = { ...before, excess: before.excess + terms[n].nis - usualNis };
    if (run.excess > (worst?.excess ?? notableNis)) worst = run;
  }
  return worst?.since;
}

/** What an approach's earlier rounds leave to the next. */
export interface Watch {
  /** It has been at fault, and gets no benefit of the doubt. */
  readonly suspect?: string;
  readonly round: number;
  readonly rivals: readonly Rival[];
}

function mishapsOf(solved: Solved, { suspect, round, rivals }: Watch): Mishap[] {
  const { stages } = solved.course;
  const since = onsetIn(solved);
  const hasOdometry = stages[0].keyframe.last.way.by === 'odometry';
  const kinds = hasOdometry ? (['slip', 'step'] as const) : (['step'] as const);
  const mishaps: Mishap[] = since === undefined ? [] : kinds.map((kind) => ({ kind, since }));
  const tags = [...new Set(stages.map(({ keyframe }) => tagOf(keyframe.last)))].sort();
  // A lone tag that moves is the same as a dock that does.
  for (const [n, tag] of tags.length > 1 ? tags.entries() : []) {
    const onset = onsetIn(solved, tag);
    if (onset !== undefined) mishaps.push({ kind: 'tag', since: onset, tag });
    // One that was never in its place shows no onset. The tags take turns at that, until there is a sign of it.
    const stands = probabilityOf(rivals, (mishap) => mishap?.tag === tag) > DOCK.mishaps.tag.odds;
    if (stands || tag === suspect || round % tags.length === n) mishaps.push({ kind: 'tag', since: -Infinity, tag });
  }
  return mishaps;
}

/** The likeliest first. */
export function rivalsOf(solved: Solved, prior: number | undefined, watch: Watch): Rival[] {
  const { account, course } = solved;
  const isCoasting = course.stages[0].keyframe.last.way.by !== 'odometry';
  const weigh = (other: Account, odds: number, mishap?: Mishap): Omit<Rival, 'probability'> & { weight: number } => {
    const fit = other === account ? solved : refit(course, other, prior);
    return { fit, mishap, weight: Math.log(odds) + fit.logLikelihood };
  };
  const agilities = isCoasting ? DOCK.agilities.filter((agility) => agility !== account.agility) : [];
  const weighed = [
    weigh(account, 1),
    ...agilities.map((agility) => weigh({ ...account, agility }, 1)),
    ...mishapsOf(solved, watch).map((mishap) => {
      const isSuspect = mishap.tag !== undefined && mishap.tag === watch.suspect;
      const odds = isSuspect ? 1 : DOCK.mishaps[mishap.kind].odds;
      return weigh({ ...account, mishaps: [...account.mishaps, mishap] }, odds, mishap);
    }),
  ].sort((a, b) => b.weight - a.weight);
  const weights = weighed.map(({ weight }) => Math.exp(weight - weighed[0].weight));
  return weighed.map(({ fit, mishap }, n) => ({ fit, mishap, probability: weights[n] / sum(weights) }));
}

export const probabilityOf = (rivals: readonly Rival[], holds: (mishap?: Mishap) => boolean): number =>
  sum(rivals.map(({ mishap, probability }) => (holds(mishap) ? probability : 0)));

/**
 * An error with this covariance exceeds this as seldom as the monitor's risk allows. The factors fit the distribution of its
 * length, from one long axis to three equal ones.
 */
export function levelOf(covariance: Mat3): number {
  const level = principalAxes(DOWN, covariance).map((axis) => quadratic(covariance, axis));
  const longest = Math.max(...level, covariance[2][2]);
  return Math.sqrt(DOCK.level.longest * longest + DOCK.level.others * (trace(covariance) - longest));
}

/** Solution separation: by how much the rivals that stand raise the adopted fit's own level. */
export function excessLevelM({ state: ours }: Fit, rivals: readonly Rival[]): number {
  const levelsM = rivals
    .filter(({ probability }) => probability > MONITOR.risk)
    .map(({ fit: { state }, probability }) => {
      const apartM = norm(subtract(state.vector(POSITION), ours.vector(POSITION)));
      return apartM + (sigmasFor(probability) / sigmasFor(1)) * levelOf(state.matrix(POSITION));
    });
  return Math.max(0, Math.max(...levelsM) - levelOf(ours.matrix(POSITION)));
}

/** The same for the variance of the velocity, along any level axis. */
export function excessVariance({ state: ours }: Fit, rivals: readonly Rival[]): number {
  const mixed = rivals.map(({ fit: { state }, probability }) => {
    const apart = norm(subtract(state.vector(VELOCITY), ours.vector(VELOCITY)));
    return probability * (apart ** 2 + trace(state.matrix(VELOCITY)) - trace(ours.matrix(VELOCITY)));
  });
  return Math.max(0, sum(mixed) / 2);
}
