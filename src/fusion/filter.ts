import { norm, subtract, ZERO } from '../core/geometry/vector';
import { untested, type Status } from '../core/status';
import { GATE, ODOMETRY, TIMING } from './constants';
import { Gate } from './gate';
import { Hypothesis, type Geometry, type Guess, type Motion } from './hypothesis';
import { Journal, type Witness } from './journal';
import type { Ends } from './models/line-of-sight';
import type { Model, Moment } from './models/model';
import type { OdometryPose } from './odometer';
import type { Vehicle } from './vehicle';

/** A sample for the filter. Samples of one `source` share a record at the gate. */
interface Offer {
  readonly source: string;
  readonly time: number;
  readonly model: Model;
  readonly timeoutS: number;
  readonly witness?: Witness;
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
  /** There is only one line of sight. */
  isLone = false;
  readonly journal: Journal;
  readonly isModelled: boolean;
  /** Its pad's place and heading are known. */
  isSurveyed = false;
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
    const { geometry } = this;
    // A vehicle that flies by our position must be held to the bearings, so their slow error may not take up its motion.
    const isFlownBy = this.isModelled && this.ageOf('gnss', time) > TIMING.gapS;
    const step = (each: Hypothesis): void => {
      const sweep = each.predict(seconds, movedNed, motion, geometry, nearestM);
      each.state.decayBlocks(seconds, isFlownBy ? { ...sweep, angle: 0 } : sweep);
    };
    if (this.isSurveyed) this.journal.mark(time - seconds, this.lead);
    step(this.lead);
    this.journal.note(step);
  }

  offer({ source, time, model, timeoutS, witness }: Offer): Status {
    const moment = this.momentAt(time);
    if (!moment) return untested('unused');
    const { lead, geometry } = this;
    const innovation = lead.innovationOf(model, moment);
    const testRatio = innovation.nis / GATE.nis;
    const gate = this.gates.get(source) ?? new Gate();
    this.gates.set(source, gate);
    const verdict = gate.judge(time, testRatio, timeoutS);
    const step = (each: Hypothesis, own = each.innovationOf(model, moment)): void => {
      if (own.nis <= GATE.nis) each.fuse(model, own, geometry);
      else if (verdict === 'reset' && model.step) each.resetTo(model, moment, geometry);
    };
    step(lead, innovation);
    this.journal.note(step, witness);
    const { rows, variances } = innovation;
    return { verdict, innovation: rows.map((row) => row.innovation), variance: variances, testRatio };
  }

  /** Forgets all that a witness has said since some moment before this time. */
  forget(witness: Witness, since: number): void {
    this.lead = this.journal.without(witness, since) ?? this.lead;
  }

  private get geometry(): Geometry {
    const { ends, odometry, isHeard: heard, isCrossed: crossed, isSurveyed: surveyed } = this;
    const isAlone = this.isLone && !this.isModelled;
    const hovering = odometry ? norm(odometry.velocityNed) < ODOMETRY.hoverSigmas * odometry.velocitySigma : isAlone;
    return { ends, heard, crossed, surveyed, hovering: hovering && !crossed };
  }

  private motionOver(seconds: number): Motion {
    return this.odometry ?? this.vehicle.processModelAt(this.time, seconds);
  }
}
