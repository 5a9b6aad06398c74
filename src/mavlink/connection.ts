import { common, minimal, type MavLinkData } from 'node-mavlink';
import { Observable, share, startWith } from 'rxjs';
import { BoundedMap } from '../core/bounded-map';
import { steadyClock } from '../core/clock';
import type { Address } from '../link/address';
import { keepOpen, type Keeper, type Link, type Peer } from '../link/link';
import { openTcp, openUdp } from '../link/network';
import { openSerial } from '../link/serial';
import { seconds } from '../core/ticks';
import { build, Codec, OUR_COMPONENT, type Packet } from './codec';
import { Troubles } from './trouble';

const DEFAULT_BAUD = 57_600;
const SILENCE_S = 3;
/** A second link can bring a packet again this much later. */
const COPY_S = 5;
/** More than the longest packet. */
const JUNK_BYTES = 280;
const MAX_PEERS = 4;
const MAV_TYPE_ONBOARD_CONTROLLER = 18;
const MAV_AUTOPILOT = { ardupilot: 3, invalid: 8, px4: 12 };
const MAV_STATE_ACTIVE = 4;
const ARMED_FLAG = 128;
/** By MAV_TYPE. */
const ARDUPILOT_VEHICLES = {
  Copter: [0, 2, 3, 4, 13, 14, 15, 29, 35, 43],
  QuadPlane: [1, 19, 20, 21, 22, 23, 24, 25],
  Rover: [10, 11],
};

export interface Vehicle {
  readonly kind: keyof typeof ARDUPILOT_VEHICLES | 'PX4';
  readonly system: number;
  readonly component: number;
  readonly armed: boolean;
  readonly mode: number;
  /** It has wings. */
  readonly isPlane: boolean;
  /** It signs its packets, and we have no key. */
  readonly signs: boolean;
}

export interface ConnectionOptions {
  /** Which vehicle, on a link with several. Otherwise the first heard. */
  readonly system?: number;
  /** Our own, within the vehicle's system. */
  readonly component?: number;
  readonly key?: Buffer;
  readonly address?: Address;
}

export function openMavlink(address: Address): Promise<Link> {
  if (address.kind === 'serial') return openSerial(address.path, address.baud ?? DEFAULT_BAUD, false);
  return address.kind === 'tcp' ? openTcp(address) : openUdp(address, address.kind === 'udpin');
}

/** Our clock as MAVLink wants it. Every stamp that we send comes from here, as both autopilots require. */
export const microseconds = (time = steadyClock()): bigint => BigInt(Math.round(time * 1e6));

function kindOf({ autopilot, type }: { autopilot: number; type: number }): Vehicle['kind'] | undefined {
  if (autopilot === MAV_AUTOPILOT.px4) return 'PX4';
  if (autopilot !== MAV_AUTOPILOT.ardupilot) return undefined;
  return (['Copter', 'QuadPlane', 'Rover'] as const).find((kind) => ARDUPILOT_VEHICLES[kind].includes(type));
}

/** A conversation with one vehicle, as its onboard computer, through any loss of the link. */
export class Connection {
  /** That vehicle's messages alone. The link is open while this has a subscriber. */
  readonly messages: Observable<MavLinkData>;
  readonly troubles = new Troubles();
  private readonly codec: Codec;
  /** On a listening port: where the vehicle is heard, and the one of those that is least delayed. */
  private readonly peers = new BoundedMap<string, Peer & { heardAt: number }>(MAX_PEERS);
  private nearest?: Peer;
  private readonly marks = new BoundedMap<number, number>(512);
  private link?: Link;
  private known?: Vehicle;
  private heardAt = -Infinity;
  private toldOfOthers = false;

  constructor(
    readonly name: string,
    open: () => Promise<Link>,
    private readonly options: ConnectionOptions,
    private readonly keeper: Keeper,
  ) {
    this.codec = new Codec(options.key);
    this.messages = keepOpen(name, open, (link) => this.converse(link), keeper).pipe(share());
  }

  get ourComponent(): number {
    return this.options.component ?? OUR_COMPONENT;
  }

  /** Undefined until it has been heard, and while it is silent. */
  get vehicle(): Vehicle | undefined {
    return steadyClock() - this.heardAt < SILENCE_S ? this.known : undefined;
  }

  get whySilent(): string {
    if (this.codec.unsigned > 0)
      return `packets on ${this.name} are unsigned or have another key; check --mavlink-key-file`;
    if (this.codec.junk > JUNK_BYTES) {
      const { address } = this.options;
      const advice =
        address?.kind === 'serial'
          ? `at ${address.baud ?? DEFAULT_BAUD} baud${address.baud ? '' : ', which is assumed'}; give the autopilot's own rate, as in ${address.path},921600`
          : "; check the baud rate at the far end, and the port's protocol";
      return `${this.codec.junk} bytes on ${this.name} are not MAVLink${address?.kind === 'serial' ? ' ' : ''}${advice}`;
    }
    return `waiting for the heartbeat of an ArduPilot or PX4 vehicle on ${this.name}`;
  }

  /** As a component of the vehicle's own system, which passes SYSID_ENFORCE and never feeds the ground station failsafe. */
  send(message: MavLinkData): boolean {
    return this.link?.send(this.encode(message), this.nearest) ?? false;
  }

  /** To everywhere that the vehicle is heard, so that a second one with its ID shows itself. Never for guidance. */
  ask(message: MavLinkData): void {
    if (this.peers.size === 0) this.send(message);
    for (const peer of this.peers.values())
      if (steadyClock() - peer.heardAt < SILENCE_S) this.link?.send(this.encode(message), peer);
  }

  /** The message being read is the first news of its moment: guidance should go back the way that it came. */
  preferSender(): void {
    this.nearest = this.link?.sender?.();
  }

  /** For messages that have no stamp of the autopilot's to show it. */
  private isCopy({ message, mark }: Packet): boolean {
    if ('timeBootMs' in message && !(message instanceof common.DistanceSensor)) return false;
    const copy = steadyClock() - (this.marks.get(mark) ?? -Infinity) < COPY_S;
    if (!copy) this.marks.set(mark, steadyClock());
    return copy;
  }

  private encode(message: MavLinkData): Buffer {
    return this.codec.encode(message, this.known?.system ?? this.options.system ?? 1, this.ourComponent);
  }

  private converse(link: Link): Observable<MavLinkData> {
    this.link = link;
    const heartbeat = build(minimal.Heartbeat, {
      type: MAV_TYPE_ONBOARD_CONTROLLER,
      autopilot: MAV_AUTOPILOT.invalid,
      baseMode: 0,
      systemStatus: MAV_STATE_ACTIVE,
      mavlinkVersion: 3,
    });
    return new Observable((subscriber) => {
      // A serial port or a socket can die without saying so.
      let deadline = steadyClock() + 10 * SILENCE_S;
      const beating = seconds.pipe(startWith(0)).subscribe(() => {
        if (steadyClock() > deadline) subscriber.error(new Error('nothing is arriving'));
        else this.ask(heartbeat);
      });
      const receiving = link.received.subscribe({
        next: (bytes) => {
          deadline = steadyClock() + SILENCE_S;
          for (const packet of this.codec.push(bytes)) if (this.accept(packet)) subscriber.next(packet.message);
        },
        error: (error: unknown) => subscriber.error(error),
      });
      return () => {
        beating.unsubscribe();
        receiving.unsubscribe();
        this.link = undefined;
        const closed = link.close();
        this.keeper.onClosing?.(closed);
      };
    });
  }

  private accept(packet: Packet): boolean {
    const { system, component, message, signed } = packet;
    const sender = this.link?.sender?.();
    const from = sender ? `${sender.address} ${sender.port}` : '';
    const wanted = this.known?.system ?? this.options.system ?? system;
    const heartbeat = message instanceof minimal.Heartbeat ? message : undefined;
    const kind = heartbeat && kindOf(heartbeat);
    if (kind && system !== wanted && this.options.system === undefined && !this.toldOfOthers) {
      this.toldOfOthers = true;
      this.keeper.notify(
        'other-vehicle',
        `${this.name}: ignoring a second vehicle, system ${system}; if that is the one meant, give --mavlink-system ${system}`,
      );
    }
    if (kind && system !== wanted && this.known && (!sender || this.peers.has(from)))
      this.troubles.raise(
        'shared-link',
        'warn',
        `system ${system} is behind the same address as ours. A landing target has no addressee, so it may obey ours too; give each vehicle its own port`,
      );
    if (system !== wanted || component !== (this.known?.component ?? component) || !(kind ?? this.known)) return false;
    if (sender) this.peers.set(from, { address: sender.address, port: sender.port, heardAt: steadyClock() });
    if (!this.vehicle) this.nearest = sender;
    this.heardAt = steadyClock();
    if (this.isCopy(packet)) return false;
    if (kind) {
      const armed = (heartbeat.baseMode & ARMED_FLAG) !== 0;
      const isPlane = ARDUPILOT_VEHICLES.QuadPlane.includes(heartbeat.type);
      const signs = signed && !this.options.key;
      this.known = { kind, system, component, armed, mode: heartbeat.customMode, isPlane, signs };
    }
    if (message instanceof common.TimeSync && message.tc1 === 0n) {
      this.send(
        build(common.TimeSync, {
          tc1: microseconds() * 1000n,
          ts1: message.ts1,
          targetSystem: system,
          targetComponent: component,
        }),
      );
    }
    return true;
  }
}
