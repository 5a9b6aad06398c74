import type { Settings } from '../config/schema';
import type { AutopilotsPlan, MavlinkPlan } from '../run/plan';

export const linksOf = ({ mavlink = [] }: Settings): string[] => [mavlink].flat();

export function mavlinkOf(settings: Settings): MavlinkPlan {
  return {
    links: linksOf(settings),
    component: settings.mavlink_component,
    keyFile: settings.mavlink_key_file,
    telemetry: {
      heightSource: settings.height_source,
      padAltitudeM: settings.pad_altitude_m,
      aided: settings.position_aiding,
      backup: settings.gnss_backup,
    },
  };
}

/** To something other than the vehicle that is guided. */
export const sideLinkOf = (settings: Settings, link: string): MavlinkPlan =>
  mavlinkOf({ ...settings, mavlink: link, gnss_backup: false });

/** `pretence` is what the node has in place of live measurements. The stand-in is no vehicle, and can be led nowhere. */
export function autopilotsOf(settings: Settings, pretence?: string): AutopilotsPlan {
  const { origin, position_aiding, gnss_backup, mavlink } = settings;
  return {
    ...mavlinkOf(settings),
    guidance: {
      landingTarget: settings.landing_target,
      radiusM: settings.target_radius_m,
      aiding: position_aiding && origin ? { origin, padNed: settings.pad_position_m } : undefined,
      backup: gnss_backup ? { warnOnly: settings.gnss_warn_only } : undefined,
      isStandIn: mavlink === undefined,
      pretence: mavlink === undefined ? undefined : pretence,
    },
  };
}
