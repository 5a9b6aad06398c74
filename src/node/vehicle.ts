import { setTimeout as sleep } from 'node:timers/promises';
import { merge, type Observable } from 'rxjs';
import { steadyClock, type Clock } from '../clock';
import type { Settings } from '../config/schema';
import { UserError } from '../errors';
import type { Finding } from '../health/finding';
import { parseAddress } from '../link/address';
import type { Keeper } from '../link/link';
import { mapEach } from '../map-each';
import { Connection, openMavlink } from '../mavlink/connection';
import { Guidance } from '../mavlink/guidance';
import { checkParameters, parametersToRead } from '../mavlink/parameter-check';
import { readParameters } from '../mavlink/parameters';
import { readKey } from '../mavlink/signing';
import { standInCopter } from '../mavlink/stand-in';
import { Telemetry } from '../mavlink/telemetry';
import type { Input } from '../navigation/input';
import type { Notify } from '../notice';

// The MAVLink side of the wiring. Loaded only when it is used: node-mavlink is slow to import.

const HEARTBEAT_WAIT_S = 6;

function telemetryOf(settings: Settings, text: string | undefined, clock: Clock, keeper: Keeper): Telemetry {
  const address = text === undefined ? undefined : parseAddress(text);
  if (text !== undefined && !address) throw new UserError(`bad MAVLink address "${text}"`);
  const key = address && settings.mavlink_key_file ? readKey(settings.mavlink_key_file) : undefined;
  const system = address && text === settings.mavlink ? settings.mavlink_system : undefined;
  const connection = new Connection(
    text ?? 'the stand-in',
    address ? () => openMavlink(address) : standInCopter,
    { system, key },
    keeper,
  );
  return new Telemetry(
    connection,
    { heightSource: settings.height_source, padAltitudeM: settings.pad_altitude_m },
    clock,
    keeper.notify,
  );
}

/** With no --mavlink, the simulation's targets go to a stand-in. */
export function joinVehicle(
  settings: Settings,
  scripted: boolean,
  clock: Clock,
  keeper: Keeper,
): { telemetry: Telemetry; guidance: Guidance; inputs: Observable<Input> } {
  const { origin, position_aiding, pad_position_m, landing_target, deck, mavlink } = settings;
  const telemetry = telemetryOf(settings, mavlink, clock, keeper);
  const aiding = position_aiding && origin ? { origin, padNed: pad_position_m } : undefined;
  const guidance = new Guidance(
    telemetry,
    { landingTarget: landing_target, aiding, onDeck: deck !== undefined, scripted },
    clock,
    keeper.notify,
  );
  return { telemetry, guidance, inputs: merge(telemetry.inputs, guidance.upkeep) };
}

export function deckAttitude(settings: Settings, address: string, clock: Clock, keeper: Keeper): Observable<Input> {
  return telemetryOf(settings, address, clock, keeper).inputs.pipe(
    mapEach((input): Input[] => (input.kind === 'attitude' ? [{ ...input, kind: 'deck-attitude' }] : [])),
  );
}

/** Reads the vehicle's parameters, and changes none. `latencyS` is from the air to this program. */
export async function checkVehicle(
  settings: Settings,
  latencyS: number,
  lines: string[],
  notify: Notify,
): Promise<Finding[]> {
  const telemetry = telemetryOf(settings, settings.mavlink, steadyClock, { notify });
  const { connection } = telemetry;
  const failures: unknown[] = [];
  const listening = telemetry.inputs.subscribe({ error: (error: unknown) => failures.push(error) });
  try {
    for (
      const start = steadyClock();
      !connection.vehicle && failures.length === 0 && steadyClock() - start < HEARTBEAT_WAIT_S;
    )
      await sleep(50);
    if (failures.length > 0) throw failures[0];
    if (!connection.vehicle) return [{ level: 'fault', name: 'no vehicle', text: connection.whySilent }];
    const { kind, system } = connection.vehicle;
    const aiding = settings.position_aiding;
    const values = await readParameters(connection, parametersToRead({ kind, aiding, latencyS }));
    const total = latencyS + telemetry.delayS;
    lines.push(
      `${'vehicle'.padEnd(18)}${kind}, system ${system}`,
      `${'latency'.padEnd(18)}${(1000 * total).toFixed(0)} ms`,
    );
    return checkParameters({ kind, aiding, latencyS: total }, values);
  } finally {
    listening.unsubscribe();
  }
}
