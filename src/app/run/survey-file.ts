import { existsSync } from 'node:fs';
import { mkdir, rename, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { stringify } from 'yaml';
import { steadyClock, systemOffset } from '../../core/clock';
import { fileError, messageOf, UserError } from '../../core/errors';
import { fault } from '../../core/faults/fault';
import { partOf, type HealthPart } from '../../core/health-part';
import { identityOf } from '../../core/measurement';
import type { Notify } from '../../core/notice';
import type { Output } from '../../core/output';
import { round } from '../../core/statistics';
import { fixOf, type Update } from '../../core/update';
import type { Saved } from '../../fusion/backup/backup';
import { loadCalibration, type Calibration } from '../files/calibration';
import { calibrationOf, surveyIn } from '../files/survey';
import type { SurveyPlan } from './plan';

const SAVED_EVERY_S = 5;
/** A flight that was saved longer ago is not this one. */
const SAME_FLIGHT_S = 60;

const unixTime = (): number => steadyClock() + systemOffset();

/** Keeps the survey on disk, as a calibration of the first array: for the next flight, and for a restart in this one. */
export class SurveyFile implements Output {
  readonly name = 'survey';
  /** What an earlier run left. */
  saved?: Saved;
  /** That run had put the autopilot on our position. */
  wasHandedOver = false;
  /** Says whether this one has. */
  isHandedOver = (): boolean => false;
  /** The system ID of the autopilot, once it has been heard. */
  vehicleHeard = (): number | undefined => undefined;
  /** The saved flight has turned out not to be this one, so its hand-over is not ours to end. */
  onOtherFlight = (): void => undefined;
  /** By entry of `tags`: the identity of the tag that has given a position. */
  private readonly tagsHeard = new Map<string, string>();
  private tagsSaved: string[] = [];
  private vehicle?: number;
  private last?: { news: string; at: number };
  private writing?: Promise<void>;
  private failure?: string;

  private constructor(private readonly plan: SurveyPlan) {}

  /** A file that the user named is never overwritten unless it is a survey. Our own is, so that the node always starts. */
  static async open(plan: SurveyPlan, notify: Notify): Promise<SurveyFile> {
    const file = new SurveyFile(plan);
    const path = [plan.path, plan.unkeyedPath].find((each) => each && existsSync(each));
    if (!path) return file;
    try {
      file.adopt(path, await loadCalibration(path));
    } catch (error) {
      if (plan.isNamed) throw new UserError(`bad --survey-file: ${messageOf(error)}; name a new file`);
      notify('unreadable-input', `${messageOf(error)}; the pad will be surveyed afresh`);
    }
    return file;
  }

  take({ step, backup }: Update): void {
    if (step && fixOf(step))
      this.tagsHeard.set(this.plan.hasListedTags ? (step.frame.tag ?? '') : '', identityOf(step.frame));
    // Until the vehicle has been heard from, what was saved may yet be needed.
    if (!backup || this.writing || (!backup.survey && !this.last)) return;
    // A link that is lost for a while leaves it the same vehicle.
    this.vehicle = this.vehicleHeard() ?? this.vehicle;
    const news = [backup.survey !== undefined, backup.failure, this.isHandedOver()].join();
    const isDue = backup.survey && steadyClock() - (this.last?.at ?? 0) > SAVED_EVERY_S;
    const survey = backup.survey ?? backup.unchecked;
    if (!survey || (news === this.last?.news && !isDue)) return;
    this.last = { news, at: steadyClock() };

    const tags = this.tagsHeard.size > 0 ? [...this.tagsHeard.values()] : this.tagsSaved;
    const key = { receiver: this.plan.receiverKey, tags, vehicle: this.vehicle };
    const flight = backup.survey && {
      saved_at: round(unixTime(), 1),
      gnss: backup.failure,
      handed_over: this.isHandedOver(),
    };
    const calibration = calibrationOf(survey, { key, flight }, this.plan);
    this.writing = this.write(calibration).finally(() => (this.writing = undefined));
  }

  health(): HealthPart | undefined {
    return this.failure ? partOf(this.name, [fault('survey/failed', { error: this.failure })]) : undefined;
  }

  close(): Promise<void> | undefined {
    return this.writing;
  }

  private adopt(path: string, calibration: Calibration): void {
    const survey = surveyIn(calibration, this.plan.carrierFromArray);
    if (!survey) throw new UserError(`${path} is a calibration that holds no survey`);
    this.saved = { survey };
    const { key, flight } = calibration.survey ?? {};
    const isRecent = (): boolean => Math.abs(unixTime() - (flight?.saved_at ?? 0)) < SAME_FLIGHT_S;
    if (!flight || key?.receiver !== this.plan.receiverKey || !isRecent()) return;

    // The node may wait long for a vehicle. One that has been heard may then take any time to come within range.
    let wasInTime: boolean | undefined;
    const isOtherFlight = (tag?: string): boolean => {
      wasInTime ??= isRecent();
      const isSame = wasInTime && key.vehicle === this.vehicleHeard() && (tag === undefined || key.tags.includes(tag));
      if (!isSame) this.onOtherFlight();
      return !isSame;
    };
    this.saved = { survey, flight: { failure: flight.gnss }, isOtherFlight };
    this.wasHandedOver = flight.handed_over;
    this.tagsSaved = key.tags;
  }

  /** Whole or not at all, since the node may be killed at any moment. */
  private async write(calibration: Calibration): Promise<void> {
    const draft = `${this.plan.path}.${process.pid}.new`;
    try {
      await mkdir(dirname(this.plan.path), { recursive: true });
      await writeFile(draft, stringify(calibration), { flush: true });
      await rename(draft, this.plan.path);
      this.failure = undefined;
    } catch (error) {
      this.failure = fileError('write', this.plan.path, error).message;
    }
  }
}
