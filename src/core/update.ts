import type { IqFrame } from './array/frame';
import type { ArrayBearing, Unrotated, TrackedBearing } from './bearing';
import type { NoFixReason } from './faults/registry';
import type { Vec3 } from './geometry/vector';
import type { Input } from './input';
import type { Report } from './measurement';
import type { Outcome } from './outcome';
import type { Aid, DockNews, Estimate, Fix } from './position';
import type { Status } from './status';
import type { BackupVerdict } from './survey';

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

/** What the node made of one input, or of time passing. */
export interface Update extends DockNews {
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
  /** For odometry: its yaw stands in for an attitude, since none has ever come. */
  readonly lendsAttitude?: boolean;
  /** About ten times a second, with `position_aiding` or `gnss_backup`. */
  readonly aid?: Aid;
  /** As often, with `gnss_backup`. */
  readonly backup?: BackupVerdict;
}

export function fixOf(step: Step | undefined): Fix | undefined {
  return step?.status === 'ok' && typeof step.fix !== 'string' ? step.fix : undefined;
}

/** In the array frame, a bearing is good even if it could not be turned into NED. */
export function arrayBearingOf(step: Step): ArrayBearing | undefined {
  if (step.status === 'ok') return step;
  return 'inArray' in step ? step.inArray : undefined;
}
