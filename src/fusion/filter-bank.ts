import { cross, norm, subtract, unit, wrapAngle, ZERO, type Vec3 } from '../core/geometry/vector';
import { clamp, groupBy, sum } from '../core/statistics';
import { untested, type Status } from '../core/status';
import { GATE, HEADING, PRUNED_BEHIND, TIMING } from './constants';
import { Gate } from './gate';
import { Hypothesis, type Geometry, type Guess, type Motion } from './hypothesis';
import { lineAt, type Ends } from './models/line-of-sight';
import { NOW, type Model, type Moment } from './models/model';
import type { OdometryPose } from './odometer';
import type { Innovation } from './solver';
import { jacobianOf, POSITION, TURN, VELOCITY } from './state';
import { SubFilters } from './sub-filters';
import type { Vehicle } from './vehicle';

/** A sample for the filter. Samples of one `source` share a record at the gate. */
interface Offer {
  readonly source: string;
  readonly time: number;
  readonly model: Model;
  readonly timeoutS: number;
}

function logWeightOf(hypotheses: readonly Hypothesis[]): number {
  const most = Math.max(...hypotheses.map(({ logWeight }) => logWeight));
  return most + Math.log(sum(hypotheses.map(({ logWeight }) => Math.exp(logWeight - most))));
}

export const levelSpeed = (velocityNed: Vec3 | undefined, { pivot }: Ends): number =>
  velocityNed ? norm(cross(velocityNed, pivot)) : 0;

/**
 * A weighted sum of Kalman filters, which dwindles as the motion rules guesses out. It lasts for as long as the
 * odometry, or the want of it, stays the same.
 */
export class FilterBank {
  /** The likeliest first. */
  hypotheses: Hypothesis[];
  /** The odometry at the filter's time. */
  odometry?: OdometryPose;
  /** The time of the last bearing that was fused. */
  lastBearingAt: number;
  /** When two bearings last crossed widely. */
  crossedAt = -Infinity;
  /** For how long, in all, bearings have been fused. */
  heardS = 0;
  readonly isModelled: boolean;
  /** Its pad's place and heading are known, and it has one hypothesis. */
  isSurveyed = false;
  readonly subFilters = new SubFilters();
  private readonly gates = new Map<string, Gate>();

  constructor(
    public time: number,
    /** Those of the last bearing. */
    public ends: Ends,
    guesses: readonly Guess[],
    private readonly vehicle: Vehicle,
  ) {
    this.odometry = vehicle.odometryAt(time);
    this.lastBearingAt = time;
    this.isModelled = vehicle.isModelled;
    const motion = this.motionOver(0);
    this.hypotheses = guesses.map((guess) => new Hypothesis(guess, ends, motion));
  }

  get best(): Hypothesis {
    return this.hypotheses[0];
  }

  get isOnSurface(): boolean {
    return this.vehicle.state?.motion === 'surface';
  }

  get isCrossed(): boolean {
    return this.time - this.crossedAt < TIMING.freshS.range;
  }

  get isHeard(): boolean {
    return this.time - this.lastBearingAt < TIMING.gapS;
  }

  /**
   * Whether a reckoning with no GNSS is good enough to accuse GNSS, or the pad. It is not with no bearings; nor for a
   * plane, whose range the ground's reflection pulls by tens of metres on a glide.
   */
  get trustsSubFilters(): boolean {
    return this.isHeard && this.vehicle.state?.motion !== 'plane';
  }

  /** A bearing of this time has been fused. */
  noteBearing(time: number): void {
    this.heardS += clamp(time - this.lastBearingAt, 0, TIMING.freshS.bearing);
    this.lastBearingAt = time;
  }

  /** Keeps the best hypothesis alone, from now on. */
  settle(): void {
    this.hypotheses = [this.best];
    this.isSurveyed = true;
  }

  /** How long before this time a source was last used. */
  ageOf(source: string, time: number): number {
    return Math.abs(time - (this.gates.get(source)?.usedAt ?? -Infinity));
  }

  /** Undefined if the filter cannot reach that time. */
  momentAt(time: number): Moment | undefined {
    const seconds = time - this.time;
    const odometry = this.vehicle.odometryAt(time);
    if (odometry?.leg !== this.odometry?.leg || seconds < -TIMING.lateS) return undefined;
    if (seconds > TIMING.gapS && !this.isModelled) return undefined;
    if (odometry && this.odometry)
      return {
        seconds,
        movedNed: subtract(odometry.positionNed, this.odometry.positionNed),
        variance: odometry.sigmaM ** 2,
      };
    const { agility } = this.vehicle.processModelAt(time, Infinity);
    return { seconds, movedNed: ZERO, variance: (agility ** 2 * Math.abs(seconds) ** 3) / 3 };
  }

  /** Moves on to a later time, if it can. */
  predict(time: number, nearestM: number): void {
    const moment = this.momentAt(time);
    if (!moment || moment.seconds <= 0) return;
    this.time = time;
    this.odometry = this.vehicle.odometryAt(time);
    const { seconds, movedNed } = moment;
    const motion = this.motionOver(seconds);
    const { all, geometry } = this;
    const sweeps = all.map((each) => each.predict(seconds, movedNed, motion, geometry, nearestM));
    // The bearing truly sweeps alike for all. By its own sweep, a far hypothesis would expect less, and win for that.
    for (const { state } of all) state.decayBlocks(seconds, sweeps[0]);
  }

  /** Gates a sample by the hypothesis that expects it best, and fuses it into all or none. */
  offer({ source, time, model, timeoutS }: Offer): Status {
    const moment = this.momentAt(time);
    if (!moment) return untested('unused');
    const takers = model.fromGnss ? this.hypotheses : this.all;
    const innovations = takers.map((hypothesis) => hypothesis.innovationOf(model, moment));
    if (model.axes) this.subFilters.noteBearing(source, model.axes, innovations.slice(this.hypotheses.length));
    // After a silence the sub-filters would take any bearing, even from a pad that was kicked meanwhile.
    const judges = this.isHeard ? innovations : innovations.slice(0, this.hypotheses.length);
    const testRatio = Math.min(...judges.map(({ nis }) => nis)) / GATE.nis;
    const gate = this.gates.get(source) ?? new Gate();
    this.gates.set(source, gate);
    const verdict = gate.judge(time, testRatio, timeoutS);
    const { rows, variances } = innovations[0];
    if (verdict === 'fused') this.fuse(takers, model, innovations);
    if (verdict === 'reset' && model.step) this.reset(takers, model, innovations, moment);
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

  /** The hypotheses, and then the sub-filters. */
  private get all(): Hypothesis[] {
    return this.isSurveyed ? [...this.hypotheses, ...this.subFilters.hypotheses] : this.hypotheses;
  }

  private get geometry(): Geometry {
    return { ends: this.ends, heard: this.isHeard, crossed: this.isCrossed, surveyed: this.isSurveyed };
  }

  private motionOver(seconds: number): Motion {
    return this.odometry ?? this.vehicle.processModelAt(this.time, seconds);
  }

  private reset(takers: readonly Hypothesis[], model: Model, innovations: readonly Innovation[], moment: Moment): void {
    for (const [n, hypothesis] of takers.entries()) {
      hypothesis.inflateForReset(model, innovations[n], this.ends);
      hypothesis.fuse(model, hypothesis.innovationOf(model, moment), this.geometry);
    }
  }

  private fuse(takers: readonly Hypothesis[], model: Model, innovations: readonly Innovation[]): void {
    // A hover shows no heading: the slower the motion, the less of its evidence counts between headings.
    const velocityNed = this.isModelled ? this.best.state.vector(VELOCITY) : this.odometry?.velocityNed;
    const ignored = 1 / (1 + (levelSpeed(velocityNed, this.ends) / HEADING.speed) ** 4);
    const discounts = model.logLikelihood && ignored > 1e-3;
    const headings = discounts ? [...groupBy(this.hypotheses, ({ guess }) => guess.turn + Number(guess.favoured))] : [];
    const before = headings.map(([, alike]) => logWeightOf(alike));
    const { geometry } = this;
    for (const [n, hypothesis] of takers.entries()) hypothesis.fuse(model, innovations[n], geometry);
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
    return apartM ** 2 < first.state.covariance(jacobianOf(POSITION, unit(line))) / 4;
  }
}
