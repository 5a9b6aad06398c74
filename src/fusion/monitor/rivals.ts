import { clamp, sum } from '../../core/statistics';
import { MONITOR } from '../constants';
import { roughened, type Explanation } from './explanations';
import { pointAt, rangeIn, type Rival } from './finding';
import { faces, fitOf, pointAlong, type Fit } from './fit';
import type { Sighting } from './keyframe';
import type { Window } from './window';

/** An explanation, its last fit, and by how much the logarithm of its odds was then behind the best. */
interface Entry {
  readonly explanation: Explanation;
  fit?: Fit;
  behind: number;
  /** For how many rounds it has not been fitted. */
  waited: number;
  /** With no motion: the mean of its lead over what is believed, and when that was last found. */
  vote?: { readonly mean: number; readonly time: number };
}

type Fitted = Entry & { fit: Fit };

/** Rivals are tried more often while the best explanation is in doubt. */
export type Pace = 'calm' | 'eager';

const entryOf = (explanation: Explanation): Entry => ({ explanation, behind: 0, waited: 0 });

const logWeightOf = (fit: Fit): number => fit.explanation.logPrior + fit.logLikelihood + fit.rangesLogLikelihood;

/** With no motion, the window is a moment long. Slow errors then pass for a fault at times, so its verdicts are averaged. */
function vote([believed, ...others]: readonly Fitted[], time: number): void {
  const { most, favour, memoryS, worth } = MONITOR.vote;
  for (const other of others) {
    const before = other.vote ?? { mean: 0, time };
    const lead = clamp(other.fit.logLikelihood - believed.fit.logLikelihood, -most, most) + favour;
    const mean = lead + (before.mean - lead) * Math.exp(-Math.min(1, Math.abs(time - before.time)) / memoryS);
    other.vote = { mean, time };
    other.fit = { ...other.fit, logLikelihood: believed.fit.logLikelihood + worth * mean };
  }
}

/** The explanations that have geometry in them, from one cut of the window to the next. */
export class Rivals {
  private entries: Entry[];
  private adopted?: Fit;
  private readonly believed: Explanation;
  private readonly haveRoughTwins: Set<Explanation>;

  /** The first explanation is what is believed. `firstRangeM` is where their fits start. */
  constructor(
    explanations: readonly Explanation[],
    private readonly firstRangeM: number,
  ) {
    this.entries = explanations.map(entryOf);
    [this.believed] = explanations;
    this.haveRoughTwins = new Set([this.believed]);
  }

  get standing(): Rival[] {
    const total = sum(this.entries.map(({ behind }) => Math.exp(-behind)));
    return this.entries.flatMap(({ fit, behind }) =>
      fit && -behind > MONITOR.ruledOut ? [{ fit, probability: Math.exp(-behind) / total }] : [],
    );
  }

  /** By how much the logarithm of the adopted explanation's odds is behind the best. */
  get adoptedBehind(): number {
    return this.entries.find(({ explanation }) => explanation === this.adopted?.explanation)?.behind ?? 0;
  }

  /** Gives the fits that were made, the best first. The further behind an explanation is, the less often it is tried. */
  refit(window: Window, last: Sighting, pace: Pace): Fit[] {
    // A dock's tags show its yaw to a robot that stands.
    const showsHeading = window.hasMoved || !this.believed.keepsHeading;
    const { perRound, mostRounds } = MONITOR.retry;
    const votes = last.way.by === 'nothing';
    const isDue = (entry: Entry): boolean => {
      if (!entry.fit || entry.fit === this.adopted || votes) return true;
      if (!showsHeading && !entry.explanation.keepsHeading) return false;
      return ++entry.waited >= Math.min(entry.behind / perRound[pace], mostRounds[pace]);
    };
    const fitted = this.entries
      .filter(isDue)
      .map((entry) => Object.assign(entry, { fit: this.fitOf(entry, window), waited: 0 }));
    if (votes) vote(fitted, last.time);
    const fits = fitted.map(({ fit }) => fit).sort((a, b) => logWeightOf(b) - logWeightOf(a));
    for (const entry of fitted) entry.behind = logWeightOf(fits[0]) - logWeightOf(entry.fit);

    // A rough twin for every explanation would double the work, so one is made for each that comes to lead.
    const { explanation } = fits[0];
    if (!votes && !explanation.isRough && !this.haveRoughTwins.has(explanation)) {
      this.haveRoughTwins.add(explanation);
      this.entries.push({ ...entryOf(roughened(explanation, last)), behind: Infinity });
    }
    return fits;
  }

  /** What is believed is given up only for long odds, and is taken back at even ones. */
  adopt(fits: readonly Fit[], mayChange: boolean): Fit {
    const { believed } = this;
    const [best] = fits;
    const explanation = this.adopted?.explanation ?? believed;
    const held = fits.find((fit) => fit.explanation === explanation) ?? best;
    const leaving = best.explanation.leftOut === undefined ? 'leaving' : 'leavingOut';
    const isSure =
      logWeightOf(best) - logWeightOf(held) > MONITOR.sure[explanation === believed ? leaving : 'switching'];
    this.adopted = best.explanation === believed || (mayChange && isSure) ? best : held;
    return this.adopted;
  }

  /** Evidence leaves the window in time, so what it has refuted must stay refuted. A moving pad can mimic most faults. */
  dropRefuted(): void {
    const { adopted } = this;
    const { still, moving } = MONITOR.refutedBehind;
    this.entries = this.entries.filter(({ explanation, fit, behind }) => {
      const most = explanation.padMoves && !adopted?.explanation.padMoves ? moving : still;
      return !fit || fit === adopted || behind < most;
    });
  }

  /** From its last fit, unless that was far behind and may have strayed. */
  private fitOf({ explanation, fit, behind }: Entry, { keyframes, newest }: Window): Fit {
    const { adopted } = this;
    const isWorthKeeping = -behind > MONITOR.ruledOut || explanation.keepsHeading;
    const carried = fit && isWorthKeeping ? pointAt(fit, newest.means.time, newest.means.wayNed) : undefined;
    if (carried && (fit === adopted || faces(carried, newest, explanation)))
      return fitOf(explanation, keyframes, carried);
    const rangeM = adopted ? rangeIn(adopted).rangeM : this.firstRangeM;
    return fitOf(explanation, keyframes, pointAlong(keyframes, explanation, rangeM));
  }
}
