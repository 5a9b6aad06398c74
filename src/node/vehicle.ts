import { merge } from 'rxjs';
import { steadyClock, type Clock } from '../core/clock';
import type { Settings } from '../config/schema';
import { UserError } from '../core/errors';
import { parseAddress } from '../link/address';
import type { Keeper } from '../link/link';
import { mapEach } from '../core/map-each';
import { checkVehicle } from '../mavlink/check-vehicle';
import { Connection, openMavlink } from '../mavlink/connection';
import { Guidance } from '../mavlink/guidance';
import { readKey } from '../mavlink/signing';
import { standInCopter } from '../mavlink/stand-in';
import { Telemetry } from '../mavlink/telemetry';
import type { Input, Source } from '../pipeline/input';
import type { Notify } from '../core/notice';

// The MAVLink side of the wiring. Loaded only when it is used: node-mavlink is slow to import.

export function telemetryOf(
  settings: Settings,
  text: string | undefined,
  clock: Clock,
  keeper: Keeper,
  open = openMavlink,
): Telemetry {
  const address = text === undefined ? undefined : parseAddress(text);
  if (text !== undefined && !address) throw new UserError(`bad MAVLink address "${text}"`);
  const key = address && settings.mavlink_key_file ? readKey(settings.mavlink_key_file) : undefined;
  const system = address && text === settings.mavlink ? settings.mavlink_system : undefined;
  const connection = new Connection(
    text ?? 'the stand-in',
    address ? () => open(address) : standInCopter,
    { system, component: settings.mavlink_component, key, address },
    keeper,
  );
  return new Telemetry(
    connection,
    {
      heightSource: settings.height_source,
      padAltitudeM: settings.pad_altitude_m,
      aided: settings.position_aiding,
      backup: settings.gnss_backup && text === settings.mavlink,
    },
    clock,
    keeper.notify,
  );
}

/** With no --mavlink, the simulation's targets go to a stand-in. */
export function joinVehicle(
  settings: Settings,
  { scripted, guiding, resumed }: { scripted: boolean; guiding: () => boolean; resumed?: { handedOver: boolean } },
  clock: Clock,
  keeper: Keeper,
  open?: typeof openMavlink,
): { telemetry: Telemetry; guidance: Guidance; source: Source } {
  const { origin, position_aiding, pad_position_m, landing_target, mavlink } = settings;
  const telemetry = telemetryOf(settings, mavlink, clock, keeper, open);
  const aiding = position_aiding && origin ? { origin, padNed: pad_position_m } : undefined;
  const guidance = new Guidance(
    telemetry,
    {
      landingTarget: () => landing_target && guiding(),
      radiusM: settings.target_radius_m,
      aiding,
      backup: settings.gnss_backup ? { warnOnly: settings.gnss_warn_only, resumed } : undefined,
      scripted,
    },
    clock,
    keeper.notify,
  );
  return { telemetry, guidance, source: { name: telemetry.name, inputs: merge(telemetry.inputs, guidance.upkeep) } };
}

export function deckAttitude(settings: Settings, address: string, clock: Clock, keeper: Keeper): Source {
  const inputs = telemetryOf(settings, address, clock, keeper).inputs.pipe(
    mapEach((input): Input[] => (input.kind === 'attitude' ? [{ ...input, kind: 'deck-attitude' }] : [])),
  );
  return { name: `ATTITUDE on ${address}`, inputs };
}

/** `latencyS` is from the air to this program. */
export async function checkAutopilot(
  settings: Settings,
  latencyS: number,
  notify: Notify,
): ReturnType<typeof checkVehicle> {
  const { rows, findings } = await checkVehicle(telemetryOf(settings, settings.mavlink, steadyClock, { notify }), {
    aiding: settings.position_aiding,
    backup: settings.gnss_backup,
    onDeck: settings.deck !== undefined,
    needsRangefinder: settings.height_source === 'rangefinder',
    latencyS,
  });
  if (settings.target_radius_m !== undefined || !settings.landing_target || rows.length === 0)
    return { rows, findings };
  const text = 'is not set, so any landing within earshot is drawn to the pad, even one on a flat battery; 15 is usual';
  return { rows, findings: [...findings, { level: 'note', name: 'target_radius_m', text }] };
}
