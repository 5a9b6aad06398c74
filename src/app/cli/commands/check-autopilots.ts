import { steadyClock } from '../../../core/clock';
import { fault, prefixed, type Fault } from '../../../core/faults/fault';
import type { Notify } from '../../../core/notice';
import { checkVehicle } from '../../../mavlink/check-vehicle';
import type { Settings } from '../../config/schema';
import { mavlinkOf } from '../../plan/autopilots';
import { systemsOf } from '../../plan/geometry';
import { Ports } from '../../run/autopilots';

/** `latencyS` is from the air to this program. Of a fleet, every vehicle that is about is checked. */
export async function checkAutopilots(
  settings: Settings,
  latencyS: number,
  notify: Notify,
): ReturnType<typeof checkVehicle> {
  const ports = new Ports(mavlinkOf(settings), { notify });
  const options = {
    aiding: settings.position_aiding,
    backup: settings.gnss_backup,
    onDeck: settings.deck !== undefined,
    needsRangefinder: settings.height_source === 'rangefinder',
    latencyS,
  };
  const each = await Promise.all(
    (systemsOf(settings) ?? [undefined]).map(async (system) => {
      const telemetry = ports.telemetryOf({ system, follows: settings.mavlink_system }, steadyClock, notify);
      return { system, ...(await checkVehicle(telemetry, options)) };
    }),
  );
  const rows = each.flatMap((checked) => checked.rows);
  const findings = each.flatMap(({ system, rows: own, findings: found }): Fault[] => {
    if (system === undefined) return [...found];
    if (own.length === 0 && rows.length > 0) return [fault('check/away', { system })];
    return found.map((finding) => prefixed(`vehicle ${system}: `, finding));
  });
  return { rows, findings };
}
