import { common, minimal, type MavLinkData } from 'node-mavlink';
import { Observable, share, startWith } from 'rxjs';
import { steadyClock } from '../clock';
import type { Address } from '../link/address';
import { keepOpen, type Keeper, type Link } from '../link/link';
import { openTcp, openUdp } from '../link/network';
import { openSerial } from '../link/serial';
import { seconds } from '../ticks';
import { build, Codec, type Packet } from './codec';

const DEFAULT_BAUD = 57_600;
const SILENCE_S = 3;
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
}

export interface ConnectionOptions {
  /** Which vehicle, on a link with several. Otherwise the first heard. */
  readonly system?: number;
  readonly key?: Buffer;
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
  private readonly codec: Codec;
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

  /** Undefined until it has been heard, and while it is silent. */
  get vehicle(): Vehicle | undefined {
    return steadyClock() - this.heardAt < SILENCE_S ? this.known : undefined;
  }

  get whySilent(): string {
    if (this.codec.unsigned > 0)
      return `packets on ${this.name} are unsigned or have another key; check --mavlink-key-file`;
    return `waiting for the heartbeat of an ArduPilot or PX4 vehicle on ${this.name}`;
  }

  /** As a component of the vehicle's own system, which passes SYSID_ENFORCE and never feeds the ground station failsafe. */
  send(message: MavLinkData): boolean {
    return this.link?.send(this.codec.encode(message, this.known?.system ?? this.options.system ?? 1)) ?? false;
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
        else this.send(heartbeat);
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

  private accept({ system, component, message }: Packet): boolean {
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
    if (system !== wanted || component !== (this.known?.component ?? component)) return false;
    if (kind) this.known = { kind, system, component, armed: (heartbeat.baseMode & ARMED_FLAG) !== 0 };
    if (!this.known) return false;
    this.heardAt = steadyClock();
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
