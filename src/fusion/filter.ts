import { norm, subtract, ZERO } from '../core/geometry/vector';
import { clamp } from '../core/statistics';
import { untested, type Status } from '../core/status';
import { GATE, ODOMETRY, TIMING } from './constants';
import { Gate } from './gate';
import { Hypothesis, type Geometry, type Guess, type Motion } from './hypothesis';
import { Journal } from './journal';
import type { Ends } from './models/line-of-sight';
import type { Model, Moment } from './models/model';
import type { OdometryPose } from './odometer';
import { SubFilters } from './sub-filters';
import type { Vehicle } from './vehicle';

/** A sample for the filter. Samples of one `source` share a record at the gate. */
interface Offer {
  readonly source: string;
  readonly time: number;
  readonly model: Model;
  readonly timeoutS: number;
}

/**
 * Carries the adopted explanation from one measurement to the next, with all that came before as its prior. It lasts for
 * as long as the odometry, or the want of it, stays the same.
 */
export class Filter {
  lead: Hypothesis;
  /** The odometry at the filter's time. */
  odometry?: OdometryPose;
  /** The time of the last bearing that was fused. */
  lastBearingAt: number;
  /** When two bearings last crossed widely. */
  crossedAt = -Infinity;
  readonly journal: Journal;
  readonly isModelled: boolean;
  /** Its pad's place and heading are known. */
  isSurveyed = false;
  readonly subFilters = new SubFilters();
  private readonly gates = new Map<string, Gate>();

  constructor(
    public time: number,
    /** Those of the last bearing. */
    public ends: Ends,
    guess: Guess,
    private readonly vehicle: Vehicle,
    /** That of a filter which the bearings have just contradicted, perhaps only because its heading was wrong. */
    journal?: Journal,
  ) {
    this.odometry = vehicle.odometryAt(time);
    this.lastBearingAt = time;
    this.isModelled = vehicle.isModelled;
    this.lead = new Hypothesis(guess, ends, this.motionOver(0));
    this.journal = journal ?? new Journal(this.lead);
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
    this.journal.heardS += clamp(time - this.lastBearingAt, 0, TIMING.freshS.bearing);
    this.lastBearingAt = time;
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
    // The bearing truly sweeps alike for all.
    for (const { state } of all) state.decayBlocks(seconds, sweeps[0]);
    this.journal.note((each) =>
      each.state.decayBlocks(seconds, each.predict(seconds, movedNed, motion, geometry, nearestM)),
    );
  }

  /** Gates a sample by the hypothesis that expects it best, and fuses it into all or none. */
  offer({ source, time, model, timeoutS }: Offer): Status {
    const moment = this.momentAt(time);
    if (!moment) return untested('unused');
    const takers = model.fromGnss ? [this.lead] : this.all;
    const innovations = takers.map((hypothesis) => hypothesis.innovationOf(model, moment));
    if (model.axes) this.subFilters.noteBearing(source, model.axes, innovations.slice(1));
    // After a silence the sub-filters would take any bearing, even from a pad that was kicked meanwhile.
    const judges = this.isHeard ? innovations : innovations.slice(0, 1);
    const testRatio = Math.min(...judges.map(({ nis }) => nis)) / GATE.nis;
    const gate = this.gates.get(source) ?? new Gate();
    this.gates.set(source, gate);
    const verdict = gate.judge(time, testRatio, timeoutS);
    const { rows, variances } = innovations[0];
    const { geometry } = this;
    for (const [n, hypothesis] of takers.entries()) {
      if (verdict === 'fused') hypothesis.fuse(model, innovations[n], geometry);
      if (verdict === 'reset' && model.step) hypothesis.resetTo(model, moment, geometry);
    }
    this.journal.note((each) => {
      const innovation = each.innovationOf(model, moment);
      if (innovation.nis <= GATE.nis) each.fuse(model, innovation, geometry);
      else if (verdict === 'reset' && model.step) each.resetTo(model, moment, geometry);
    });
    return { verdict, innovation: rows.map(({ innovation }) => innovation), variance: variances, testRatio };
  }

  /** The lead, and then the sub-filters. */
  private get all(): Hypothesis[] {
    return this.isSurveyed ? [this.lead, ...this.subFilters.hypotheses] : [this.lead];
  }

  private get geometry(): Geometry {
    const { ends, odometry, isHeard: heard, isCrossed: crossed, isSurveyed: surveyed } = this;
    const hovering =
      odometry !== undefined && norm(odometry.velocityNed) < ODOMETRY.hoverSigmas * odometry.velocitySigma;
    return { ends, heard, crossed, surveyed, hovering: hovering && !crossed };
  }

  private motionOver(seconds: number): Motion {
    return this.odometry ?? this.vehicle.processModelAt(this.time, seconds);
  }
}
