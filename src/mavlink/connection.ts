import { common, minimal, type MavLinkData } from 'node-mavlink';
import { ignoreElements, merge, Observable, share, Subject } from 'rxjs';
import { BoundedMap } from '../core/bounded-map';
import { steadyClock } from '../core/clock';
import { fault, type Fault } from '../core/faults/fault';
import { Faults } from '../core/faults/raised';
import type { Notify } from '../core/notice';
import { build, Codec, type Packet } from './codec';
import { Identity } from './identity';
import { SILENCE_S, type Heard, type Listener, type Neighbour, type Port, type Route } from './port';
import type { Vehicle } from './vehicle';

/** A second link can bring a packet again this much later. */
const COPY_S = 5;
const MAX_ROUTES = 4;
/** A route's time need not be written for every packet. */
const NOTED_EVERY_S = 0.2;
const MAV_TYPE_ONBOARD_CONTROLLER = 18;
const MAV_AUTOPILOT_INVALID = 8;
const MAV_STATE_ACTIVE = 4;
const HEARTBEAT = build(minimal.Heartbeat, {
  type: MAV_TYPE_ONBOARD_CONTROLLER,
  autopilot: MAV_AUTOPILOT_INVALID,
  baseMode: 0,
  systemStatus: MAV_STATE_ACTIVE,
  mavlinkVersion: 3,
});

export interface ConnectionOptions {
  /** Which vehicle, on a link with several. Otherwise the first heard. */
  readonly system?: number;
  /** Our own, within the vehicle's system. Otherwise one that is free. */
  readonly component?: number;
  readonly key?: Buffer;
  /** Another connection calls out on the same ports, so this one is silent while its vehicle is away. */
  readonly isQuiet?: boolean;
}

/** Our clock as MAVLink wants it. Every stamp that we send comes from here, as both autopilots require. */
export const microseconds = (time = steadyClock()): bigint => BigInt(Math.round(time * 1e6));

/** A conversation with one vehicle, as its onboard computer, on whichever of the ports it is heard. */
export class Connection {
  /** That vehicle's messages alone. The ports are open while this has a subscriber. */
  readonly messages: Observable<MavLinkData>;
  readonly name: string;
  /** A link keeps real time, whatever the node's clock does. */
  readonly faults = new Faults(steadyClock);
  private readonly codec: Codec;
  private readonly identity: Identity;
  /** Where the vehicle is heard; the one of those that is least delayed; and that of the message being read. */
  private readonly routes = new BoundedMap<Route, number>(MAX_ROUTES);
  private nearest?: Route;
  private latest?: Route;
  private readonly marks = new BoundedMap<number, number>(512);
  private known?: Vehicle;
  private heardAt = -Infinity;
  private toldOfOthers = false;

  constructor(
    private readonly ports: readonly Port[],
    private readonly options: ConnectionOptions,
    private readonly notify: Notify,
  ) {
    this.name = [...new Set(ports.map(({ name }) => name))].join(' or ');
    this.codec = new Codec(options.key);
    this.identity = new Identity(options.component);
    const accepted = new Subject<MavLinkData>();
    const listener: Listener = {
      system: options.system,
      hear: (heard) => this.accept(heard) && accepted.next(heard.packet.message),
      beat: (port) => this.beat(port),
    };
    const listening = new Observable<never>(() => {
      for (const port of ports) port.listeners.add(listener);
      return () => ports.forEach((port) => port.listeners.delete(listener));
    });
    this.messages = merge(accepted, listening, ...ports.map((port) => port.open.pipe(ignoreElements()))).pipe(share());
  }

  get ourComponent(): number {
    return this.identity.component;
  }

  /** Undefined until it has been heard, and while it is silent. */
  get vehicle(): Vehicle | undefined {
    return steadyClock() - this.heardAt < SILENCE_S ? this.known : undefined;
  }

  /** The other vehicles that hear what is sent to ours. */
  get sharers(): Neighbour[] {
    const { nearest, known } = this;
    return nearest?.port.neighbours.filter(({ system, route }) => route === nearest && system !== known?.system) ?? [];
  }

  get isQuiet(): boolean {
    return this.ports.every((port) => port.isQuiet);
  }

  get whySilent(): Fault {
    const ofPort = this.ports.find((port) => port.fault)?.fault;
    if (ofPort) return ofPort;
    const wanted = this.known?.system ?? this.options.system;
    const other = this.ports.flatMap((port) => port.neighbours).find(({ system }) => system !== wanted);
    if (wanted === undefined || !other) return fault('mavlink/no-vehicle', { link: this.name });
    return fault('mavlink/other-system', { wanted, link: this.name, other: other.system });
  }

  /** As a component of the vehicle's own system, which passes SYSID_ENFORCE and never feeds the ground station failsafe. */
  send(message: MavLinkData): boolean {
    return this.nearest?.port.send(this.encode(message), this.nearest.peer) ?? false;
  }

  /** To everywhere that the vehicle is heard, so that a second one with its ID shows itself. Never for guidance. */
  ask(message: MavLinkData): void {
    for (const { port, peer } of this.liveRoutes) port.send(this.encode(message), peer);
  }

  /** The message being read is the first news of its moment: guidance should go back the way that it came. */
  preferSender(): void {
    this.nearest = this.latest;
  }

  private get liveRoutes(): Route[] {
    return [...this.routes].flatMap(([route, heardAt]) => (steadyClock() - heardAt < SILENCE_S ? route : []));
  }

  /** The far end of a port may know nothing of us until it has been called. */
  private beat(port: Port): void {
    const routes = this.liveRoutes.filter((route) => route.port === port);
    for (const { peer } of routes) port.send(this.encode(HEARTBEAT), peer);
    if (routes.length === 0 && !this.options.isQuiet) port.send(this.encode(HEARTBEAT));
  }

  /** For messages that have no stamp of the autopilot's to show it. */
  private isCopy({ message, mark }: Packet): boolean {
    if ('timeBootMs' in message && !(message instanceof common.DistanceSensor)) return false;
    const copy = steadyClock() - (this.marks.get(mark) ?? -Infinity) < COPY_S;
    if (!copy) this.marks.set(mark, steadyClock());
    return copy;
  }

  private encode(message: MavLinkData): Buffer {
    const packet = this.codec.encode(message, this.known?.system ?? this.options.system ?? 1, this.ourComponent);
    this.identity.send(packet);
    return packet;
  }

  private accept({ packet, route, vehicle }: Heard): boolean {
    const { system, component, message } = packet;
    if (system !== (this.known?.system ?? system)) {
      if (vehicle) this.tellOfOther(system);
      return false;
    }
    if (component !== (this.known?.component ?? component)) {
      if (this.identity.givesWayTo(packet))
        this.notify(
          'component',
          `${this.name}: another program, such as MAVROS, is component ${component}, so we are now ${this.ourComponent}`,
        );
      return false;
    }
    if (!(vehicle ?? this.known)) return false;
    const now = steadyClock();
    if (route !== this.latest || now - (this.routes.get(route) ?? -Infinity) > NOTED_EVERY_S)
      this.routes.set(route, now);
    this.latest = route;
    if (now - this.heardAt >= SILENCE_S || !this.known) this.nearest = route;
    this.heardAt = now;
    if (this.isCopy(packet)) return false;
    this.known = vehicle ?? this.known;
    if (message instanceof common.TimeSync && message.tc1 === 0n) {
      const answer = {
        tc1: microseconds() * 1000n,
        ts1: message.ts1,
        targetSystem: system,
        targetComponent: component,
      };
      this.send(build(common.TimeSync, answer));
    }
    return true;
  }

  private tellOfOther(system: number): void {
    if (this.toldOfOthers) return;
    this.toldOfOthers = true;
    this.notify(
      'other-vehicle',
      `${this.name}: ignoring a second vehicle, system ${system}; if that is the one meant, give --mavlink-system ${system}, or list both in --vehicles`,
    );
  }
}
