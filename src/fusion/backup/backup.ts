import type { BackupState } from '../../core/faults/registry';
import { diagonal } from '../../core/geometry/matrix';
import { levelPart, norm, scale, ZERO } from '../../core/geometry/vector';
import type { GnssMeasurement, VehicleMeasurement } from '../../core/measurement';
import type { Aid } from '../../core/position';
import { isPossible } from '../../core/possible';
import { untested, type Status } from '../../core/status';
import type { Survey, GnssFailure, BackupVerdict } from '../../core/survey';
import { GNSS, TIMING } from '../constants';
import type { Estimator } from '../estimator';
import type { SharedPad } from '../shared-pad';
import { FixCheck, type Conduct } from '../monitor/fix-check';
import { GLITCH_S, GnssWatch, type Finding } from './gnss-watch';

/** What an earlier run left. `flight` is there if that run had this receiver and ended just now, with a vehicle armed. */
export interface Saved {
  readonly survey: Survey;
  readonly flight?: { readonly failure?: GnssFailure };
  /** Asked once the vehicle has been heard, and again with its tag: whether `flight` is another's after all. */
  readonly isOtherFlight?: (tag?: string) => boolean;
}

/** The last fixes before a loss are often poor. */
const SUSPECT_S = 2;
/** So long after disarming, even a failure is forgotten: the pad may have been carried off. */
const PARKED_S = 30;
/** Even a jammed receiver gives a steady fix now and then. */
const SETTLING_S = 1;
/** A receiver may well repeat its fix while the vehicle is slower. */
const MOVING_M_PER_S = 0.5;
/** The pad may have been moved since a survey that is older was last confirmed. */
const SHARED_S = 60;

const FAILURES = { displaced: 'wrong', wild: 'jammed', repeated: 'frozen' } as const;

/** The GNSS backup: puts each fix before the monitor and the surveyor, and acts on what they find. */
export class Backup {
  private readonly watch = new GnssWatch();
  private readonly fixes = new FixCheck();
  private lastFix?: GnssMeasurement;
  private steadyAt = -Infinity;
  private unsteadyAt = -Infinity;
  private armedAt = -Infinity;
  /** The identity of the last tag that the estimator was given. */
  private tag?: string;
  /** A flight that was resumed before any tag was heard. With no bearing yet, it has given no position. */
  private awaitingTag?: Saved;

  constructor(
    private readonly estimator: Estimator,
    private saved?: Saved,
    private readonly pad?: SharedPad,
  ) {
    estimator.surveyor.unchecked = saved?.survey;
  }

  takeVehicle({ time, armed, hasGnss }: VehicleMeasurement): void {
    const { surveyor } = this.estimator;
    const { saved } = this;
    this.saved = undefined;
    if (saved?.flight && !saved.isOtherFlight?.(this.tag) && armed) {
      this.resume(time, saved.survey, saved.flight.failure);
      if (this.tag === undefined) this.awaitingTag = saved;
    }
    if (armed && !surveyor.survey) this.adoptShared(time);
    if (armed) this.armedAt = time;
    else if (surveyor.survey && (!this.watch.failure || Math.abs(time - this.armedAt) > PARKED_S)) this.giveUp(false);
    if (!hasGnss) {
      this.lastFix = undefined;
      this.unsteadyAt = time;
      this.estimator.monitors.noteFix();
      this.note(time, 'lost');
    }
  }

  /** Call it before the estimator is given that tag's bearing. */
  takeTag(identity: string): void {
    if (this.awaitingTag?.isOtherFlight?.(identity)) {
      // It never was this run's, so its heading is not kept.
      this.estimator.surveyor.survey = undefined;
      this.giveUp(false);
    }
    this.awaitingTag = undefined;
    this.tag = identity;
  }

  takeFix(sample: GnssMeasurement): Status {
    if (!isPossible(sample)) return untested('impossible');
    const { estimator, watch } = this;
    const { surveyor, monitors } = estimator;
    const { time } = sample;
    this.lastFix = sample;
    const misfit = surveyor.misfitOf(estimator.filterAt(time), sample);
    const conduct = this.conductOf(sample, misfit);
    this[conduct === 'steady' ? 'steadyAt' : 'unsteadyAt'] = time;
    const isSettled = Math.abs(time - this.unsteadyAt) > SETTLING_S;
    monitors.noteFix(isSettled ? sample : undefined);
    if (isSettled && this.isOursToBlame(time)) this.giveUp(true);
    this.note(time, conduct === 'steady' ? this.findingOf(misfit) : FAILURES[conduct]);
    if (conduct !== 'steady' || watch.failure) return untested('gated');

    const { survey } = surveyor;
    const isBorneOut = monitors.blame.on === 'nobody' && estimator.filterAt(time)?.isHeard;
    if (this.pad && survey && isBorneOut) this.pad.surveyed = { survey, time };
    return estimator.addFix(sample);
  }

  /** The position is ours once there is a survey. Until then it is GNSS's own, without which ArduPilot would not arm. */
  at(time: number): { backup: BackupVerdict; aid?: Aid } {
    const { survey, unchecked } = this.estimator.surveyor;
    const ours = survey && this.estimator.aidAt(time);
    const backup = { state: this.stateAt(time, ours !== undefined), failure: this.watch.failure, survey, unchecked };
    return { backup, aid: survey ? ours : this.fixAt(time) };
  }

  private stateAt(time: number, hasPosition: boolean): BackupState {
    const { surveyor } = this.estimator;
    const { failure, trouble } = this.watch;
    if (!surveyor.survey) {
      if (!this.fixAt(time)) return 'needs-gnss';
      if (surveyor.contradicted) return 'pad-moved';
      return this.tag !== undefined ? `needs-${surveyor.missing}` : 'needs-tag';
    }
    if (!hasPosition) return 'no-position';
    if (failure) return `gnss-${failure}`;
    if (trouble) return 'gnss-doubted';
    return this.estimator.monitors.blame.on === 'nobody' ? 'ready' : 'gnss-disputed';
  }

  private fixAt(time: number): Aid | undefined {
    if (!this.lastFix || Math.abs(time - this.lastFix.time) > TIMING.freshS.gnss) return undefined;
    const { position, velocityNed, sigmaM = 0 } = this.lastFix;
    return {
      from: position,
      positionNed: scale(velocityNed ?? ZERO, time - this.lastFix.time),
      covarianceNed: diagonal(Math.max(sigmaM, GNSS.sigmaM) ** 2),
    };
  }

  /** A fix that has stepped or stands still is at fault only if the other sensors say that the vehicle is elsewhere. */
  private conductOf(fix: GnssMeasurement, misfit?: number): Conduct {
    const conduct = this.fixes.conductOf(fix);
    if (conduct === 'repeated')
      return this.watch.trouble?.cause === 'frozen' || this.isMoving(fix) ? conduct : 'steady';
    if (conduct !== 'displaced') return conduct;
    // The survey may rest on the fixes that it has now left.
    if (this.fixes.hasReturned && this.estimator.surveyor.survey) this.giveUp(true);
    // With no survey, nothing can say where it belongs, but a glitch does not last.
    const isRight = this.estimator.surveyor.survey
      ? (misfit ?? Infinity) < GNSS.closeNis
      : this.fixes.hasReturned || Math.abs(fix.time - this.steadyAt) > GLITCH_S;
    if (isRight) this.fixes.forgive();
    return isRight ? 'steady' : conduct;
  }

  /** By the fix's own velocity, or by the filter's. */
  private isMoving({ time, velocityNed = ZERO }: GnssMeasurement): boolean {
    const estimate = this.estimator.estimateAt(time);
    const isSeen = estimate !== undefined && norm(levelPart(estimate.velocityNed)) > MOVING_M_PER_S;
    return isSeen || norm(levelPart(velocityNed)) > MOVING_M_PER_S;
  }

  /** With steady fixes: the monitor blames the bearings; or there is no position of ours to prefer to a GNSS that was only away. */
  private isOursToBlame(time: number): boolean {
    const { estimator, watch } = this;
    if (estimator.monitors.blame.on === 'bearings') return true;
    const wasAway = watch.failure !== undefined && watch.failure !== 'wrong' && estimator.monitors.blame.on !== 'gnss';
    return wasAway && this.awaitingTag === undefined && estimator.aidAt(time) === undefined;
  }

  /** Of a steady fix. */
  private findingOf(misfit = Infinity): Finding {
    if (this.watch.failure && misfit < GNSS.closeNis) return 'agrees';
    return this.estimator.monitors.blame.on === 'gnss' ? 'dragged' : 'sound';
  }

  private note(time: number, finding: Finding): void {
    const { estimator, watch } = this;
    const { monitors } = estimator;
    if (!estimator.surveyor.survey) return;
    const hadFailed = watch.failure !== undefined;
    watch.note(time, finding);
    if (hadFailed && !watch.failure) monitors.leaveSurvey();
    if (hadFailed || !watch.failure || !watch.trouble) return;
    const { on, since } = monitors.blame;
    // Bearings that were already the likelier to be wrong are nothing to fly by.
    if (on !== 'nobody' && since === undefined) return this.giveUp(true);
    estimator.filterAt(time)?.forget('gnss', (since ?? watch.trouble.since) - SUSPECT_S);
    monitors.noteFailure();
  }

  /** Another vehicle's survey serves this one too, if that has just been using it. Its drag and its compass are its own. */
  private adoptShared(time: number): void {
    const { surveyor } = this.estimator;
    const shared = this.pad?.surveyed;
    if (!shared || Math.abs(time - shared.time) > SHARED_S || surveyor.contradicted) return;
    if (this.estimator.filterAt(time)?.isHeard)
      this.resume(time, { ...shared.survey, compassError: undefined, drag: surveyor.unchecked?.drag });
  }

  private resume(time: number, survey: Survey, failure?: GnssFailure): void {
    const { surveyor } = this.estimator;
    surveyor.survey = survey;
    if (failure) {
      this.watch.resume(time, failure);
      this.estimator.monitors.noteFailure();
    }
    this.estimator.restart();
  }

  private giveUp(contradicted: boolean): void {
    this.watch.clear();
    this.estimator.monitors.leaveSurvey();
    this.estimator.surveyor.giveUp(contradicted);
    this.estimator.restart();
  }
}
