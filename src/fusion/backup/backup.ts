import type { BackupState } from '../../core/faults/registry';
import { diagonal } from '../../core/geometry/matrix';
import { scale, ZERO } from '../../core/geometry/vector';
import type { GnssMeasurement, VehicleMeasurement } from '../../core/measurement';
import type { Aid } from '../../core/position';
import { isPossible } from '../../core/possible';
import { untested, type Status } from '../../core/status';
import type { Survey, GnssFailure, BackupVerdict } from '../../core/survey';
import { GNSS, TIMING } from '../constants';
import type { Estimator } from '../estimator';
import type { SharedPad } from '../shared-pad';
import { GnssWatch, type Finding } from './gnss-watch';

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
/** The pad may have been moved since a survey that is older was last confirmed. */
const SHARED_S = 60;

/** The GNSS backup: puts each fix before the surveyor and the watch, and gives their verdict. */
export class Backup {
  private readonly watch = new GnssWatch();
  private lastFix?: GnssMeasurement;
  private armedAt = -Infinity;
  /** The survey is an earlier run's, and no fix has yet agreed with it. */
  private onTrial = false;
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
    const { estimator } = this;
    const { time } = sample;
    this.lastFix = sample;
    estimator.motion.noteGnss(sample);
    const finding = estimator.surveyor.judge(estimator.filterAt(time), sample);
    // Of a saved survey and a receiver that has a fix, the survey is the likelier to be wrong.
    if (this.onTrial && finding === 'wrong') this.giveUp(true);
    else if (finding) this.note(time, finding);
    if (finding === 'close' || finding === 'fair') this.onTrial = false;
    const { survey } = estimator.surveyor;
    if (this.pad && survey && finding === 'close' && !this.watch.trouble) this.pad.surveyed = { survey, time };
    return estimator.surveyor.fuse(estimator.filterAt(time), sample);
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
      return this.estimator.filterAt(time) ? `needs-${surveyor.missing}` : 'needs-tag';
    }
    if (!hasPosition) return 'no-position';
    if (failure) return `gnss-${failure}`;
    return trouble ? 'gnss-doubted' : 'ready';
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

  private note(time: number, finding: Finding): void {
    const { estimator, watch } = this;
    const { surveyor } = estimator;
    if (!surveyor.survey) return;
    const hadFailed = watch.failure !== undefined;
    watch.note(time, finding);
    surveyor.onGnss = !watch.trouble;
    if (hadFailed || !watch.failure || !watch.trouble) return;
    this.onTrial = false;
    // Nothing says when a drag began.
    surveyor.rollBack(
      estimator.filterAt(time),
      watch.failure === 'wrong' ? -Infinity : watch.trouble.since - SUSPECT_S,
    );
  }

  /** Another vehicle's survey serves this one too, if that has just been using it. Its drag is its own. */
  private adoptShared(time: number): void {
    const { surveyor } = this.estimator;
    const shared = this.pad?.surveyed;
    if (!shared || Math.abs(time - shared.time) > SHARED_S || surveyor.contradicted) return;
    if (this.estimator.filterAt(time)?.isHeard) this.resume(time, { ...shared.survey, drag: surveyor.unchecked?.drag });
  }

  private resume(time: number, survey: Survey, failure?: GnssFailure): void {
    const { surveyor } = this.estimator;
    surveyor.survey = survey;
    surveyor.onGnss = !failure;
    if (failure) this.watch.resume(time, failure);
    this.onTrial = !failure;
    this.estimator.restart();
  }

  private giveUp(contradicted: boolean): void {
    this.watch.clear();
    this.onTrial = false;
    this.estimator.surveyor.giveUp(contradicted);
    this.estimator.restart();
  }
}
