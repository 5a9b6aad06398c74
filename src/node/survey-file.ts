import { existsSync } from 'node:fs';
import { mkdir, rename, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { stringify } from 'yaml';
import { loadCalibration } from '../config/layers';
import { SURVEY_VERSION, type Calibration, type Settings } from '../config/schema';
import { steadyClock, systemOffset } from '../core/clock';
import { fileError, messageOf, UserError } from '../core/errors';
import type { HealthPart } from '../core/health-part';
import type { Notify } from '../core/notice';
import { round } from '../core/statistics';
import type { Survey } from '../fusion/survey';
import { mount, mountAngles } from '../geometry/frames';
import { compose, fromRotationVector, inverse, toRotationVector, type Quaternion } from '../geometry/rotation';
import { DOWN, scale, wrapAngle } from '../geometry/vector';
import type { Saved } from '../pipeline/backup';
import type { BackupVerdict, Output, Update } from '../pipeline/update';
import { installationOf } from './derive';

const SAVED_EVERY_S = 5;
/** A flight that was saved longer ago is not this one. */
const SAME_FLIGHT_S = 60;

const unixTime = (): number => steadyClock() + systemOffset();

function usualPath(): string {
  const { STATE_DIRECTORY: ofService, XDG_STATE_HOME: ofUser = join(homedir(), '.local/state') } = process.env;
  return join(ofService ?? join(ofUser, 'bluebearing'), 'survey.yaml');
}

/** Splits a rotation into a tilt, and then a turn about the vertical. */
function lieOf(rotation: Quaternion): Pick<Survey, 'tilt' | 'turn'> {
  const turn = wrapAngle(2 * Math.atan2(rotation.z, rotation.w));
  return { turn, tilt: toRotationVector(compose(fromRotationVector(scale(DOWN, -turn)), rotation)) };
}

/** Keeps the survey on disk, as a calibration of the first array: for the next flight, and for a restart in this one. */
export class SurveyFile implements Output {
  readonly name = 'survey';
  /** What an earlier run left. */
  saved?: Saved;
  /** That run had put the autopilot on our position. */
  wasHandedOver = false;
  /** Says whether this one has. */
  isHandedOver = (): boolean => false;
  private readonly path: string;
  private readonly configured: Quaternion;
  private last?: { news: string; at: number };
  private writing?: Promise<void>;
  private failure?: string;

  private constructor(
    private readonly settings: Settings,
    system?: number,
  ) {
    const path = settings.survey_file ?? usualPath();
    // Each of a fleet's vehicles has its own drag, and its own flight to resume.
    this.path = system === undefined ? path : path.replace(/(\.ya?ml)?$/, `-${system}$1`);
    this.configured = installationOf(settings).arrays[0].carrierFromArray;
  }

  /** A file that the user named is never overwritten unless it is a survey. Our own is, so that the node always starts. */
  static async open(settings: Settings, notify: Notify, system?: number): Promise<SurveyFile> {
    const file = new SurveyFile(settings, system);
    if (!existsSync(file.path)) return file;
    try {
      file.adopt(await loadCalibration(file.path));
    } catch (error) {
      if (settings.survey_file) throw new UserError(`bad --survey-file: ${messageOf(error)}; name a new file`);
      notify('unreadable-input', `${messageOf(error)}; the pad will be surveyed afresh`);
    }
    return file;
  }

  take({ backup }: Update): void {
    // Until the vehicle has been heard from, what was saved may yet be needed.
    if (!backup || this.writing || (!backup.survey && !this.last)) return;
    const news = [backup.survey !== undefined, backup.failure, this.isHandedOver()].join();
    const isDue = backup.survey && steadyClock() - (this.last?.at ?? 0) > SAVED_EVERY_S;
    const survey = backup.survey ?? backup.unchecked;
    if (!survey || (news === this.last?.news && !isDue)) return;
    this.last = { news, at: steadyClock() };
    this.writing = this.write(this.calibrationOf(survey, backup)).finally(() => (this.writing = undefined));
  }

  health(): HealthPart | undefined {
    if (!this.failure) return undefined;
    const message = `a restart in flight would lose the backup: ${this.failure}; give --survey-file`;
    return { name: this.name, level: 'warn', state: 'failed', message, values: {} };
  }

  close(): Promise<void> | undefined {
    return this.writing;
  }

  private adopt({ boresight, twist_deg, survey }: Calibration): void {
    if (!survey) throw new UserError(`${this.path} is a calibration that holds no survey`);
    const { pad_place, place_sigma_m, wind_ne, drag, flight } = survey;
    const isThisFlight = flight && Math.abs(unixTime() - flight.saved_at) < SAME_FLIGHT_S;
    this.wasHandedOver = isThisFlight ? flight.handed_over : false;
    this.saved = {
      survey: {
        ...lieOf(compose(mount(...boresight, twist_deg), inverse(this.configured))),
        padPlace: pad_place,
        placeSigmaM: place_sigma_m,
        windNed: wind_ne && [...wind_ne, 0],
        drag,
      },
      flight: isThisFlight ? { failure: flight.gnss } : undefined,
    };
  }

  private calibrationOf(survey: Survey, { survey: inUse, failure }: BackupVerdict): Calibration {
    const { padPlace, placeSigmaM, tilt, turn, windNed, drag } = survey;
    const lie = compose(fromRotationVector(scale(DOWN, turn)), fromRotationVector(tilt));
    const [heading, elevation, twist] = mountAngles(compose(lie, this.configured)).map((angle) => round(angle, 3));
    const earlier = this.settings.arrays?.[0].calibration ?? this.settings.calibration;
    return {
      channel_offsets: {},
      ...(typeof earlier === 'object' && earlier),
      version: SURVEY_VERSION,
      boresight: [heading, elevation],
      twist_deg: twist,
      survey: {
        pad_place: [round(padPlace[0], 8), round(padPlace[1], 8), round(padPlace[2], 2)],
        place_sigma_m: round(placeSigmaM, 2),
        wind_ne: windNed && [round(windNed[0], 2), round(windNed[1], 2)],
        drag: drag && [round(drag[0], 4), round(drag[1], 5)],
        flight: inUse && { saved_at: round(unixTime(), 1), gnss: failure, handed_over: this.isHandedOver() },
      },
    };
  }

  /** Whole or not at all, since the node may be killed at any moment. */
  private async write(calibration: Calibration): Promise<void> {
    const draft = `${this.path}.${process.pid}.new`;
    try {
      await mkdir(dirname(this.path), { recursive: true });
      await writeFile(draft, stringify(calibration), { flush: true });
      await rename(draft, this.path);
      this.failure = undefined;
    } catch (error) {
      this.failure = fileError('write', this.path, error).message;
    }
  }
}
