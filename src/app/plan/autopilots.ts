import { fault } from '../../core/faults/fault';
import type { GuidanceOptions } from '../../mavlink/guidance';
import type { TelemetryOptions } from '../../mavlink/telemetry';
import type { Settings } from '../config/schema';
import type { AutopilotsPlan, MavlinkPlan } from '../run/plan';

export const linksOf = ({ mavlink = [] }: Settings): string[] => [mavlink].flat();

function gnssFromOf({ gnss_backup, position_aiding }: Settings): TelemetryOptions['gnssFrom'] {
  if (gnss_backup) return 'receiver';
  return position_aiding ? undefined : 'estimator';
}

export function mavlinkOf(settings: Settings): MavlinkPlan {
  return {
    links: linksOf(settings),
    component: settings.mavlink_component,
    keyFile: settings.mavlink_key_file,
    telemetry: {
      heightSource: settings.height_source,
      padAltitudeM: settings.pad_altitude_m,
      restsOnUs: settings.position_aiding,
      gnssFrom: gnssFromOf(settings),
    },
  };
}

/** To something other than the vehicle that is guided. */
export const sideLinkOf = (settings: Settings, link: string): MavlinkPlan =>
  mavlinkOf({ ...settings, mavlink: link, gnss_backup: false });

function positionsOf(settings: Settings): GuidanceOptions['positions'] {
  const { origin, position_aiding, gnss_backup } = settings;
  if (position_aiding && origin) return { sole: { origin, padNed: settings.pad_position_m } };
  return gnss_backup ? { backup: { warnOnly: settings.gnss_warn_only } } : undefined;
}

/**
 * Only live measurements steer. With a `pretence` in their place, an autopilot gets no position, and no target while it
 * is armed. The stand-in is exempt: it is no vehicle, and can be led nowhere.
 */
export function autopilotsOf(settings: Settings, pretence?: string): AutopilotsPlan {
  const isStandIn = settings.mavlink === undefined;
  const source = isStandIn ? undefined : pretence;
  const positions = positionsOf(settings);
  return {
    ...mavlinkOf(settings),
    guidance: {
      targets: settings.landing_target ? { radiusM: settings.target_radius_m, pretence: source } : undefined,
      ...(source && positions ? { refusal: fault('mavlink/not-live', { source }) } : { positions }),
      isStandIn,
    },
  };
}
