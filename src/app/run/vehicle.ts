import { merge } from 'rxjs';
import { steadyClock, type Clock } from '../../core/clock';
import { UserError } from '../../core/errors';
import { fault, prefixed, type Fault } from '../../core/faults/fault';
import type { Input, Source } from '../../core/input';
import { parseAddress } from '../../core/link/address';
import type { Keeper } from '../../core/link/link';
import { mapEach } from '../../core/map-each';
import type { Notify } from '../../core/notice';
import { checkVehicle } from '../../mavlink/check-vehicle';
import { Connection, STAND_IN } from '../../mavlink/connection';
import { Guidance, type GuidanceOptions } from '../../mavlink/guidance';
import { openMavlink, Port } from '../../mavlink/port';
import { readKey } from '../../mavlink/signing';
import { Telemetry } from '../../mavlink/telemetry';
import { standInCopter } from '../../simulation/stand-in';
import type { Settings } from '../config/schema';
import { linksOf, systemsOf } from '../plan/derive';

// The MAVLink side of the wiring. Loaded only when it is used: node-mavlink is slow to import.

type Open = typeof openMavlink;

/** Read anew for each use, which is only at the start. */
const keyOf = ({ mavlink_key_file: path }: Settings): Buffer | undefined => (path ? readKey(path) : undefined);

function portOf(settings: Settings, text: string, keeper: Keeper, open: Open = openMavlink): Port {
  const address = parseAddress(text);
  if (!address) throw new UserError(`bad MAVLink address "${text}"`);
  return new Port(text, () => open(address), { key: keyOf(settings), address }, keeper);
}

/** The links of the setting `mavlink`, which all the vehicles share. */
export class Ports {
  private readonly ports: readonly Port[];

  constructor(
    private readonly settings: Settings,
    private readonly keeper: Keeper,
    readonly open: Open = openMavlink,
  ) {
    const links = linksOf(settings);
    // Among several, one that is not there yet must not keep the others from starting.
    this.ports = links.map((text) =>
      portOf(settings, text, links.length > 1 ? { ...keeper, wait: true } : keeper, open),
    );
  }

  /** With no system ID, it is to the vehicle of `mavlink_system`, or the first that is heard. With no link, to a stand-in. */
  connectionTo(system: number | undefined, notify: Notify): Connection {
    const { settings, ports } = this;
    const component = settings.mavlink_component;
    if (ports.length === 0)
      return new Connection(
        [new Port(STAND_IN, () => standInCopter(system), {}, this.keeper)],
        { system, component },
        notify,
      );
    const isQuiet = system !== systemsOf(settings)?.[0];
    return new Connection(
      ports,
      { system: system ?? settings.mavlink_system, component, key: keyOf(settings), isQuiet },
      notify,
    );
  }
}

function telemetryOn(connection: Connection, settings: Settings, clock: Clock, notify: Notify): Telemetry {
  const {
    height_source: heightSource,
    pad_altitude_m: padAltitudeM,
    position_aiding: aided,
    gnss_backup: backup,
  } = settings;
  return new Telemetry(connection, { heightSource, padAltitudeM, aided, backup }, clock, notify);
}

/** Of something other than the vehicle that is guided, on a link of its own. */
export function telemetryOf(settings: Settings, text: string, clock: Clock, keeper: Keeper): Telemetry {
  const options = { component: settings.mavlink_component, key: keyOf(settings) };
  const connection = new Connection([portOf(settings, text, keeper)], options, keeper.notify);
  return telemetryOn(connection, { ...settings, gnss_backup: false }, clock, keeper.notify);
}

interface Joining extends Pick<GuidanceOptions, 'pretence' | 'guiding' | 'padObjection'> {
  readonly resumed?: { readonly handedOver: boolean };
  readonly clock: Clock;
}

export function joinVehicle(
  settings: Settings,
  connection: Connection,
  { pretence, guiding, padObjection, resumed, clock }: Joining,
  notify: Notify,
): { telemetry: Telemetry; guidance: Guidance; source: Source } {
  const { origin, position_aiding, pad_position_m, landing_target } = settings;
  const telemetry = telemetryOn(connection, settings, clock, notify);
  const aiding = position_aiding && origin ? { origin, padNed: pad_position_m } : undefined;
  const guidance = new Guidance(
    telemetry,
    {
      landingTarget: landing_target,
      guiding,
      radiusM: settings.target_radius_m,
      aiding,
      backup: settings.gnss_backup ? { warnOnly: settings.gnss_warn_only, resumed } : undefined,
      pretence,
      padObjection,
    },
    clock,
    notify,
  );
  return { telemetry, guidance, source: { name: telemetry.name, inputs: merge(telemetry.inputs, guidance.upkeep) } };
}

export function deckAttitude(settings: Settings, address: string, clock: Clock, keeper: Keeper): Source {
  const inputs = telemetryOf(settings, address, clock, keeper).inputs.pipe(
    mapEach((input): Input[] => (input.kind === 'attitude' ? [{ ...input, kind: 'deck-attitude' }] : [])),
  );
  return { name: `ATTITUDE on ${address}`, inputs };
}

/** `latencyS` is from the air to this program. Of a fleet, every vehicle that is about is checked. */
export async function checkAutopilots(
  settings: Settings,
  latencyS: number,
  notify: Notify,
): ReturnType<typeof checkVehicle> {
  const ports = new Ports(settings, { notify });
  const options = {
    aiding: settings.position_aiding,
    backup: settings.gnss_backup,
    onDeck: settings.deck !== undefined,
    needsRangefinder: settings.height_source === 'rangefinder',
    latencyS,
  };
  const each = await Promise.all(
    (systemsOf(settings) ?? [undefined]).map(async (system) => ({
      system,
      ...(await checkVehicle(telemetryOn(ports.connectionTo(system, notify), settings, steadyClock, notify), options)),
    })),
  );
  const rows = each.flatMap((checked) => checked.rows);
  const findings = each.flatMap(({ system, rows: own, findings: found }): Fault[] => {
    if (system === undefined) return [...found];
    if (own.length === 0 && rows.length > 0) return [fault('check/away', { system })];
    return found.map((finding) => prefixed(`vehicle ${system}: `, finding));
  });
  return { rows, findings };
}
