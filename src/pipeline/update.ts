import type { IqFrame } from '../array/frame';
import type { HealthPart } from '../core/health-part';
import type { Report } from '../core/measurement';
import type { Notice } from '../core/notice';
import type { ArrayBearing } from '../estimation/direction';
import type { Outcome } from '../estimation/rejection';
import type { DockPose } from '../fusion/dock/pose';
import type { Aid, Estimate } from '../fusion/estimate';
import type { Fix } from '../fusion/fix';
import type { Status } from '../fusion/gate';
import type { Survey } from '../fusion/survey';
import type { Vec3 } from '../geometry/vector';
import type { BackupState } from '../supervisor/backup-states';
import type { GnssFailure } from '../supervisor/gnss-watch';
import type { NoFixReason } from '../supervisor/no-fix';
import type { Input } from './input';
import type { Unrotated } from './rotate-to-ned';
import type { TrackedBearing } from './track-bearings';

export interface Located extends TrackedBearing {
  readonly fix: Fix | NoFixReason;
}

/** What became of a bearing's landing target. All is undefined where the node sends none. */
export interface Guided {
  /** The x, y and z of the one that was sent, and the time from the air to the autopilot. */
  target?: Vec3;
  sentAfterS?: number;
  /** Why none was sent, for people. */
  withheld?: string;
}

/**
 * All that became of one report. A bearing that came with no IQ samples is its own `frame`, and has NaN for what only
 * samples show.
 */
export type Step<Frame extends Report = Report> = (Outcome<Located, Frame> | Unrotated<Frame>) & Guided;

/** The step of an IQ report. */
export type GuidedStep = Step<IqFrame>;

/** What the GNSS backup says. */
export interface BackupVerdict {
  readonly state: BackupState;
  /** While this is set, the vehicle should fly by our position. */
  readonly failure?: GnssFailure;
  readonly survey?: Survey;
  /** The survey before this one. */
  readonly unchecked?: Survey;
}

/** What the node made of one input, or of time passing. */
export interface Update {
  readonly time: number;
  /** In a fleet: the system ID of the vehicle that it is about. */
  readonly system?: number;
  /** Undefined when only time has passed. */
  readonly input?: Input;
  /** What the estimator did with the measurement, or with the bearing that a frame gave. */
  readonly status?: Status;
  /** For a frame or a bearing. */
  readonly step?: Step;
  /** With each fix; and as time passes, for as long as the filter lasts. */
  readonly estimate?: Estimate;
  /** With each fix that has the vehicle's attitude; and, for a robot whose tags have just gone from view, with its odometry. */
  readonly dock?: DockPose;
  /** For odometry: its yaw stands in for an attitude, since none has ever come. */
  readonly lendsAttitude?: boolean;
  /** About ten times a second, with `position_aiding` or `gnss_backup`. */
  readonly aid?: Aid;
  /** As often, with `gnss_backup`. */
  readonly backup?: BackupVerdict;
}

/**
 * Where results go. No method may wait: what cannot be written now is dropped, and counted in its health. One that
 * throws is named in the node's health, and holds up no other.
 */
export interface Output {
  /** For people. */
  readonly name: string;
  take?(update: Update): void;
  /** Takes the whole node's health, each second. */
  report?(parts: readonly HealthPart[]): void;
  /** Takes each notice, as it is given. */
  notice?(notice: Notice): void;
  /** Its own; undefined while there is nothing to say. */
  health?(): HealthPart | undefined;
  /** Begins a new file, if it writes a series of them. */
  reopen?(): void;
  close?(): Promise<void> | void;
}

export function fixOf(step: Step | undefined): Fix | undefined {
  return step?.status === 'ok' && typeof step.fix !== 'string' ? step.fix : undefined;
}

/** In the array frame, a bearing is good even if it could not be turned into NED. */
export function arrayBearingOf(step: Step): ArrayBearing | undefined {
  if (step.status === 'ok') return step;
  return 'inArray' in step ? step.inArray : undefined;
}
