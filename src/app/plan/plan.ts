import { UserError } from '../../core/errors';
import { parseEndpoint } from '../../core/link/address';
import { withoutSecrets } from '../../core/without-secrets';
import type { RecorderOptions } from '../../recording/recorder';
import { replayedSettings } from '../config/recorded';
import type { Settings } from '../config/schema';
import type { AlignedLog } from '../files/vehicle-logs';
import type { Plan, SourcePlan, Surroundings, VehiclePlan } from '../run/plan';
import { autopilotsOf, sideLinkOf } from './autopilots';
import { layoutOf, pipelineOf, systemsOf } from './geometry';
import { labelsOf, sourcesOf } from './sources';
import { surveyOf } from './survey';

const VIEW_PORT = '8080';

/** What the settings do not say. */
export interface Circumstances {
  /** A program gives the reports, in place of any source that is named. */
  readonly isCalled?: boolean;
  /** The node's full name, if it has joined ROS. */
  readonly rosName?: string;
  /** To be played beside the files. */
  readonly logs?: readonly AlignedLog[];
}

/** Only live measurements may steer. What comes over a port, a socket or ROS is live, as are SITL and a program's own. */
function pretenceOf(sources: readonly SourcePlan[]): string | undefined {
  if (sources.some(({ kind }) => kind === 'scene')) return 'a scripted simulation';
  return sources.some(({ kind }) => kind === 'files') ? 'a recording' : undefined;
}

function surroundingsOf(settings: Settings): Surroundings {
  const { deck, attitude_type, pad_filter, position_aiding } = settings;
  const ofVehicle = {
    attitudeTopic: attitude_type,
    heightTopic: settings.height_type,
    // With aiding, any odometry of the vehicle's rests on our positions.
    motionTopic: pad_filter && !position_aiding ? { isTrusted: settings.trust_odom } : undefined,
  };
  const isAboard = settings.array_on === 'vehicle';
  const isLink = deck !== undefined && deck !== 'ros' && deck !== 'recorded';
  return {
    // A fleet's attitudes, heights and motion come over MAVLink, which says whose they are.
    ...(!settings.vehicles && ofVehicle),
    isAboard,
    needsAttitude: isAboard || settings.mavlink !== undefined,
    deck:
      deck === undefined
        ? undefined
        : {
            name: `ATTITUDE on ${deck}`,
            topic: deck === 'ros' ? attitude_type : undefined,
            link: isLink ? sideLinkOf(settings, deck) : undefined,
          },
  };
}

function vehiclesOf(settings: Settings, isFlown: boolean, rosName?: string): VehiclePlan[] {
  const { gnss_backup, pad_heading_deg = 0 } = settings;
  const turned = {
    ground: { subject: 'pad', configuredDeg: pad_heading_deg },
    vehicle: { subject: 'mount', configuredDeg: 0 },
  } as const;
  const keepsSurvey = gnss_backup && (isFlown || settings.survey_file !== undefined);
  return (systemsOf(settings) ?? [undefined]).map((system) => ({
    system,
    follows: settings.mavlink_system,
    heading: { ...turned[settings.array_on], awaitsSurvey: gnss_backup },
    tellsOfBackup: gnss_backup,
    survey: keepsSurvey ? surveyOf(settings, system, rosName) : undefined,
  }));
}

export function recordingOf(settings: Settings, path: string): RecorderOptions {
  return {
    path,
    fileS: settings.record_file_s,
    limitBytes: 1e6 * settings.record_limit_mb,
    settings: replayedSettings(settings),
    allSettings: withoutSecrets(settings),
    layout: layoutOf(settings),
  };
}

/** Nothing is opened. */
export function planOf(settings: Settings, { isCalled, rosName, logs }: Circumstances = {}): Plan {
  const { ros, mavlink, gnss_backup, record, scene } = settings;
  const sources: SourcePlan[] = isCalled ? [{ kind: 'caller', labels: labelsOf(settings) }] : sourcesOf(settings, logs);
  const pretence = pretenceOf(sources);
  if (gnss_backup && mavlink && settings.method === 'paper')
    throw new UserError('--gnss-backup cannot steer by --method paper, which passes wrong bearings on; leave that out');
  if (gnss_backup && !mavlink && !pretence && !isCalled)
    throw new UserError("--gnss-backup needs --mavlink, which brings it the vehicle's GNSS and attitude");

  const isScriptedCopter = sources[0].kind === 'scene' && !['approach', 'berth', 'dock', 'teach'].includes(scene);
  const layout = layoutOf(settings);
  const topics = {
    layout,
    settings: replayedSettings(settings),
    frames: settings.publish_frames,
    tf: settings.publish_tf,
    backup: gnss_backup,
    bestEffort: settings.best_effort,
  };
  return {
    sources,
    waits: settings.wait,
    defaultArray: settings.array_name,
    pretence,
    surroundings: surroundingsOf(settings),
    chain: pipelineOf(settings),
    layout,
    vehicles: vehiclesOf(settings, mavlink !== undefined && !pretence, rosName),
    autopilots: mavlink !== undefined || (isScriptedCopter && !ros) ? autopilotsOf(settings, pretence) : undefined,
    startsGuiding: settings.guidance,
    topics: ros ? topics : undefined,
    page: settings.view ? parseEndpoint(settings.listen ?? VIEW_PORT) : undefined,
    recording: record ? recordingOf(settings, record) : undefined,
    durationS: settings.duration_s,
  };
}
