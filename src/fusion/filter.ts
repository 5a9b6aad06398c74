import { groupBy, sum } from '../core/statistics';
import { cross, norm, subtract, unit, wrapAngle, ZERO } from '../geometry/vector';
import { GATE, HEADING, PRUNED_BEHIND, TIMING, type Dynamics } from './constants';
import { Gate, untested, type Status } from './gate';
import { Hypothesis, type Guess, type Motion, type Trial } from './hypothesis';
import { lineAt, type Ends } from './models/line-of-sight';
import { NOW, type Model, type Moment } from './models/model';
import type { Way } from './odometer';
import { POSITION, slopesOf, TURN } from './state';

/** A sample for the filter. Samples of one `source` share a record at the gate. */
export interface Offer {
  readonly source: string;
  readonly time: number;
  readonly model: Model;
  readonly timeoutS: number;
}

/** The vehicle's odometry, and what it is like without. */
export interface Vehicle {
  readonly wayAt: (time: number) => Way | undefined;
  readonly dynamics: Dynamics;
}

function logWeightOf(hypotheses: readonly Hypothesis[]): number {
  const most = Math.max(...hypotheses.map(({ logWeight }) => logWeight));
  return most + Math.log(sum(hypotheses.map(({ logWeight }) => Math.exp(logWeight - most))));
}

export const levelSpeed = (way: Way | undefined, { pivot }: Ends): number =>
  way ? norm(cross(way.velocityNed, pivot)) : 0;

/**
 * A weighted sum of Kalman filters, which dwindles as the motion rules guesses out. It lasts for as long as bearings
 * keep coming and the odometry, or the want of it, stays the same.
 */
export class Filter {
  /** The likeliest first. */
  hypotheses: Hypothesis[];
  /** The odometry at the filter's time. */
  way?: Way;
  private readonly gates = new Map<string, Gate>();

  constructor(
    public time: number,
    /** Those of the last bearing. */
    public ends: Ends,
    guesses: readonly Guess[],
    private readonly vehicle: Vehicle,
  ) {
    this.way = vehicle.wayAt(time);
    this.hypotheses = guesses.map((guess) => new Hypothesis(guess, ends, this.motion));
  }

  get best(): Hypothesis {
    return this.hypotheses[0];
  }

  /** How long before this time a source was last used. */
  ageOf(source: string, time: number): number {
    return Math.abs(time - (this.gates.get(source)?.usedAt ?? -Infinity));
  }

  /** Undefined if the filter cannot reach that time. */
  momentAt(time: number): Moment | undefined {
    const seconds = time - this.time;
    const way = this.vehicle.wayAt(time);
    if (way?.leg !== this.way?.leg || seconds < -TIMING.lateS || seconds > TIMING.gapS) return undefined;
    if (way && this.way)
      return { seconds, movedNed: subtract(way.positionNed, this.way.positionNed), variance: way.sigmaM ** 2 };
    return { seconds, movedNed: ZERO, variance: (this.vehicle.dynamics.agility ** 2 * Math.abs(seconds) ** 3) / 3 };
  }

  /** Moves on to a later time, if it can. */
  predict(time: number, nearestM: number): void {
    const moment = this.momentAt(time);
    if (!moment || moment.seconds <= 0) return;
    this.time = time;
    this.way = this.vehicle.wayAt(time);
    const { seconds, movedNed } = moment;
    const sweeps = this.hypotheses.map((each) => each.predict(seconds, movedNed, this.motion, this.ends, nearestM));
    // The bearing truly sweeps alike for all. By its own sweep, a far hypothesis would expect less, and win for that.
    for (const { state } of this.hypotheses) state.decayBlocks(seconds, sweeps[0]);
  }

  /** Gates a sample by the hypothesis that expects it best, and fuses it into all or none. */
  offer({ source, time, model, timeoutS }: Offer): Status {
    const moment = this.momentAt(time);
    if (!moment) return untested('unused');
    const trials = this.hypotheses.map((hypothesis) => hypothesis.try(model, moment));
    const testRatio = Math.min(...trials.map(({ nis }) => nis)) / GATE.nis;
    const gate = this.gates.get(source) ?? new Gate();
    this.gates.set(source, gate);
    const verdict = gate.judge(time, testRatio, timeoutS);
    const { rows, variances } = trials[0];
    if (verdict === 'fused') this.fuse(model, trials);
    if (verdict === 'reset' && model.step) this.reset(model, trials, moment);
    return { verdict, innovation: rows.map(({ innovation }) => innovation), variance: variances, testRatio };
  }

  /** Sorts the hypotheses, drops those that have lost, and merges those that have come to the same answer. */
  prune(): void {
    const sorted = this.hypotheses.toSorted((a, b) => b.logWeight - a.logWeight);
    this.hypotheses = [sorted[0]];
    for (const each of sorted.slice(1)) {
      if (!(each.logWeight > sorted[0].logWeight - PRUNED_BEHIND)) continue;
      const same = this.hypotheses.find((other) => this.alike(other, each));
      if (same) same.logWeight = logWeightOf([same, each]);
      else this.hypotheses.push(each);
    }
  }

  private get motion(): Motion {
    return this.way ?? this.vehicle.dynamics;
  }

  private reset(model: Model, trials: readonly Trial[], moment: Moment): void {
    for (const [n, hypothesis] of this.hypotheses.entries()) {
      hypothesis.giveWay(model, trials[n], this.ends);
      hypothesis.fuse(model, hypothesis.try(model, moment), this.ends);
    }
  }

  private fuse(model: Model, trials: readonly Trial[]): void {
    // A hover shows no heading: the slower the motion, the less of its evidence counts between headings.
    const ignored = 1 / (1 + (levelSpeed(this.way, this.ends) / HEADING.speed) ** 4);
    const discounts = model.logLikelihood && ignored > 1e-3;
    const headings = discounts ? [...groupBy(this.hypotheses, ({ guess }) => guess.turn + Number(guess.favoured))] : [];
    const before = headings.map(([, alike]) => logWeightOf(alike));
    for (const [n, hypothesis] of this.hypotheses.entries()) hypothesis.fuse(model, trials[n], this.ends);
    for (const [n, [, alike]] of headings.entries()) {
      const evidence = logWeightOf(alike) - before[n];
      for (const hypothesis of alike) hypothesis.logWeight -= ignored * evidence;
    }
  }

  /** Whether the second is within half a sigma of the first, in heading and in range. */
  private alike(first: Hypothesis, second: Hypothesis): boolean {
    if (first.guess.favoured || second.guess.favoured || first.guess.padMoves !== second.guess.padMoves) return false;
    if (wrapAngle(first.turn - second.turn) ** 2 >= first.state.variance(TURN) / 4) return false;
    const line = lineAt(this.ends, first.state, NOW);
    const apartM = norm(line) - norm(lineAt(this.ends, second.state, NOW));
    return apartM ** 2 < first.state.covariance(slopesOf(POSITION, unit(line))) / 4;
  }
}
