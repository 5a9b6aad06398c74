import type { Quaternion } from '../../core/geometry/rotation';
import type { Address } from '../../core/link/address';
import type { Endpoint } from '../../core/link/network';
import type { Broker } from '../../core/link/mqtt';
import type { Layout } from '../../core/messages/outputs';
import type { GuidanceOptions } from '../../mavlink/guidance';
import type { TelemetryOptions } from '../../mavlink/telemetry';
import type { Labels } from '../../receivers/labels';
import type { RecorderOptions } from '../../recording/recorder';
import type { PublishOptions } from '../../ros/publishers';
import type { AttitudeType, HeightType } from '../../ros/subscriptions';
import type { Scenario } from '../../simulation/scenario';
import type { HeadingOptions } from '../../tools/health/heading';
import type { PipelineSettings } from '../chain/navigate';
import type { Calibration } from '../files/calibration';
import type { Reading } from '../files/recordings';
import type { AlignedLog } from '../files/vehicle-logs';

/** The parts that a node is made of. app/plan works it out from the settings, once; a part that is left out is not made. */
export interface Plan {
  readonly sources: readonly SourcePlan[];
  /** For a receiver or an autopilot that is not there yet. */
  readonly waits: boolean;
  /** Of a report that names none. */
  readonly defaultArray: string;
  /** What the node has in place of live measurements, if anything. Only live ones may steer. */
  readonly pretence?: string;
  readonly surroundings: Surroundings;
  readonly chain: PipelineSettings;
  readonly layout: Layout;
  readonly vehicles: readonly VehiclePlan[];
  readonly autopilots?: AutopilotsPlan;
  readonly startsGuiding: boolean;
  readonly topics?: Omit<PublishOptions, 'guiding' | 'hardwareId'>;
  readonly page?: Endpoint;
  readonly recording?: RecorderOptions;
  readonly durationS?: number;
}

export type LivePlan =
  | { readonly kind: 'link'; readonly address: Address; readonly reading: Reading }
  | { readonly kind: 'broker'; readonly broker: Broker; readonly reading: Reading };

/** Where reports come from. */
export type SourcePlan =
  | LivePlan
  | { readonly kind: 'ros'; readonly reading: Reading }
  | {
      readonly kind: 'files';
      readonly files: readonly Reading[];
      readonly logs: readonly AlignedLog[];
      readonly repeats: boolean;
    }
  | { readonly kind: 'caller'; readonly labels: Labels }
  | { readonly kind: 'scene'; readonly scenario: Scenario; readonly isEndless: boolean }
  | { readonly kind: 'sitl'; readonly scenario: Scenario; readonly truthLink?: MavlinkPlan };

/** Where attitude, height and motion come from, other than from an autopilot. The topics count only on ROS. */
export interface Surroundings {
  readonly attitudeTopic?: AttitudeType;
  readonly heightTopic?: HeightType;
  /** `isTrusted` even if its node listens to our positions. */
  readonly motionTopic?: { readonly isTrusted: boolean };
  readonly needsAttitude: boolean;
  /** The node rides on the vehicle, which is therefore always about. */
  readonly isAboard: boolean;
  readonly deck?: { readonly name: string; readonly topic?: AttitudeType; readonly link?: MavlinkPlan };
}

/** How to talk over MAVLink, and what to take from it. */
export interface MavlinkPlan {
  readonly links: readonly string[];
  readonly component?: number;
  readonly keyFile?: string;
  readonly telemetry: TelemetryOptions;
}

/** With no links, each vehicle is the simulator's stand-in. */
export interface AutopilotsPlan extends MavlinkPlan {
  readonly guidance: Omit<GuidanceOptions, 'guiding' | 'padObjection'>;
}

export interface VehiclePlan {
  /** In a fleet. */
  readonly system?: number;
  /** Otherwise: which to follow on a link with several, if not the first heard. */
  readonly follows?: number;
  readonly heading: Omit<HeadingOptions, 'tell'>;
  readonly tellsOfBackup: boolean;
  readonly survey?: SurveyPlan;
}

export interface SurveyPlan {
  readonly path: string;
  /** The user named it, so it is never overwritten unless it is a survey. */
  readonly isNamed: boolean;
  /** Where a release that had no keys kept its survey, which serves as a first guess. */
  readonly unkeyedPath?: string;
  readonly receiverKey: string;
  readonly hasListedTags: boolean;
  /** The first array's mount, and the calibration that gave it. */
  readonly carrierFromArray: Quaternion;
  readonly calibration?: Calibration;
}
