import { merge } from 'rxjs';
import type { Clock } from '../../core/clock';
import { UserError } from '../../core/errors';
import type { Input, Source } from '../../core/input';
import { parseAddress, type Address } from '../../core/link/address';
import type { Keeper, Link } from '../../core/link/link';
import { mapEach } from '../../core/map-each';
import type { Notify } from '../../core/notice';
import { Connection } from '../../mavlink/connection';
import { Guidance, type GuidanceOptions } from '../../mavlink/guidance';
import { openMavlink, Port } from '../../mavlink/port';
import { readKey } from '../../mavlink/signing';
import { Telemetry } from '../../mavlink/telemetry';
import type { MavlinkPlan, VehiclePlan } from './plan';

// The MAVLink side of the wiring. Loaded only when it is used: node-mavlink is slow to import.

/** A way to an autopilot. */
export interface End {
  readonly name: string;
  readonly address?: Address;
  readonly open: () => Promise<Link>;
}

function endAt(name: string): End {
  const address = parseAddress(name);
  if (!address) throw new UserError(`bad MAVLink address "${name}"`);
  return { name, address, open: () => openMavlink(address) };
}

/** MAVLink's links, which all the vehicles share. */
export class Ports {
  private readonly ports: readonly Port[];
  private readonly key?: Buffer;
  private isCalling = false;

  constructor(
    private readonly plan: MavlinkPlan,
    keeper: Keeper,
    ends: readonly End[] = plan.links.map(endAt),
  ) {
    const key = (this.key = plan.keyFile && plan.links.length > 0 ? readKey(plan.keyFile) : undefined);
    // Among several, one that is not there yet must not keep the others from starting.
    const patient = ends.length > 1 ? { ...keeper, wait: true } : keeper;
    this.ports = ends.map(({ name, address, open }) => new Port(name, open, { key, address }, patient));
  }

  /** With no system ID, it is of the first vehicle that is heard. */
  telemetryOf({ system, follows }: Pick<VehiclePlan, 'system' | 'follows'>, clock: Clock, notify: Notify): Telemetry {
    const { component, telemetry } = this.plan;
    const options = { system: system ?? follows, component, key: this.key, isQuiet: this.isCalling };
    this.isCalling = true;
    return new Telemetry(new Connection(this.ports, options, notify), telemetry, clock, notify);
  }
}

/** Of something other than the vehicle that is guided, on a link of its own. */
export const telemetryOn = (link: MavlinkPlan, clock: Clock, keeper: Keeper): Telemetry =>
  new Ports(link, keeper).telemetryOf({}, clock, keeper.notify);

export interface Autopilot {
  readonly telemetry: Telemetry;
  readonly guidance: Guidance;
  readonly source: Source;
}

export function guided(telemetry: Telemetry, options: GuidanceOptions, clock: Clock, notify: Notify): Autopilot {
  const guidance = new Guidance(telemetry, options, clock, notify);
  return { telemetry, guidance, source: { name: telemetry.name, inputs: merge(telemetry.inputs, guidance.upkeep) } };
}

export function deckAttitude(name: string, link: MavlinkPlan, clock: Clock, keeper: Keeper): Source {
  const inputs = telemetryOn(link, clock, keeper).inputs.pipe(
    mapEach((input): Input[] => (input.kind === 'attitude' ? [{ ...input, kind: 'deck-attitude' }] : [])),
  );
  return { name, inputs };
}
