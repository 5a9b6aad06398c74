import { common, minimal } from 'node-mavlink';
import { Observable, share, startWith } from 'rxjs';
import { BoundedMap } from '../core/bounded-map';
import { steadyClock } from '../core/clock';
import { fault, type Fault } from '../core/faults/fault';
import type { Address } from '../core/link/address';
import { keepOpen, type Keeper, type Link, type Peer } from '../core/link/link';
import { openTcp, openUdp } from '../core/link/network';
import { openSerial } from '../core/link/serial';
import { seconds } from '../core/ticks';
import { Codec, type Packet } from './codec';
import { vehicleOf, type Vehicle } from './vehicle';

const DEFAULT_BAUD = 57_600;
export const SILENCE_S = 3;
/** One that was armed, and has gone quiet, may still hear us. */
const ARMED_SILENCE_S = 30;
/** More than the longest packet. */
const JUNK_BYTES = 280;

/** Where something was heard, and so where an answer goes. Everything behind one route hears all that is sent by it. */
export interface Route {
  readonly port: Port;
  /** On a listening port. */
  readonly peer?: Peer;
  readonly name: string;
}

export interface Heard {
  readonly packet: Packet;
  readonly route: Route;
  /** If it is a vehicle's heartbeat. */
  readonly vehicle?: Vehicle;
}

/** A vehicle that has been heard on a port. */
export interface Neighbour {
  readonly system: number;
  readonly route: Route;
  /** True too until its heartbeat has said otherwise. */
  readonly mayBeArmed: boolean;
  heardAt: number;
}

/** Whoever talks to a vehicle over a port. */
export interface Listener {
  /** The only system whose packets it wants; undefined for all. */
  readonly system?: number;
  hear(heard: Heard): void;
  /** When the link opens, and each second. */
  beat(port: Port): void;
}

export function openMavlink(address: Address): Promise<Link> {
  if (address.kind === 'serial') return openSerial(address.path, address.baud ?? DEFAULT_BAUD, false);
  return address.kind === 'tcp' ? openTcp(address) : openUdp(address, address.kind === 'udpin');
}

/** One MAVLink link, which any number of vehicles may share, through any loss of it. */
export class Port {
  /** The link is open while this has a subscriber. */
  readonly open: Observable<unknown>;
  readonly listeners = new Set<Listener>();
  private readonly codec: Codec;
  private readonly routes = new BoundedMap<string, Route>(256);
  private readonly heard = new BoundedMap<string, Neighbour>(256);
  private readonly lastRoutes = Array<Route | undefined>(256).fill(undefined);
  private link?: Link;
  private failsToOpen = false;

  constructor(
    readonly name: string,
    open: () => Promise<Link>,
    private readonly options: { readonly key?: Buffer; readonly address?: Address },
    keeper: Keeper,
  ) {
    this.codec = new Codec(options.key);
    const attempt = (): Promise<Link> =>
      open().catch((error: unknown) => {
        this.failsToOpen = true;
        throw error;
      });
    this.open = keepOpen(name, attempt, (link) => this.converse(link), keeper).pipe(share());
  }

  /** The vehicles that may be listening. */
  get neighbours(): Neighbour[] {
    const now = steadyClock();
    return [...this.heard.values()].filter(
      ({ heardAt, mayBeArmed }) => now - heardAt < (mayBeArmed ? ARMED_SILENCE_S : SILENCE_S),
    );
  }

  /** It is there, and nothing is on it. The far end of a socket may be the vehicle itself, and away with it. */
  get isQuiet(): boolean {
    const isMissing = this.failsToOpen && this.options.address?.kind === 'serial';
    return !isMissing && !this.fault && this.neighbours.every(({ heardAt }) => steadyClock() - heardAt >= SILENCE_S);
  }

  /** Undefined unless what arrives is of no use. */
  get fault(): Fault | undefined {
    const { unsigned, junk } = this.codec;
    const link = this.name;
    if (unsigned > 0) return fault('mavlink/other-key', { link });
    if (junk <= JUNK_BYTES) return undefined;
    const { address } = this.options;
    if (address?.kind !== 'serial') return fault('mavlink/not-mavlink', { count: junk, link });
    const rate = address.baud ? `${address.baud} baud` : `${DEFAULT_BAUD} baud, which is assumed`;
    return fault('mavlink/wrong-baud', { count: junk, link, rate, path: address.path });
  }

  send(bytes: Buffer, peer?: Peer): boolean {
    return this.link?.send(bytes, peer) ?? false;
  }

  private converse(link: Link): Observable<unknown> {
    this.link = link;
    this.failsToOpen = false;
    return new Observable((subscriber) => {
      // A serial port or a socket can die without saying so.
      let deadline = steadyClock() + 10 * SILENCE_S;
      const beating = seconds.pipe(startWith(0)).subscribe(() => {
        if (steadyClock() > deadline) subscriber.error(new Error('nothing is arriving'));
        else for (const listener of this.listeners) listener.beat(this);
      });
      const receiving = link.received.subscribe({
        next: (bytes) => {
          deadline = steadyClock() + SILENCE_S;
          for (const packet of this.codec.push(bytes)) {
            if (packet.message instanceof minimal.Heartbeat) subscriber.next(undefined);
            this.pass(packet, this.routeOf(packet, link.sender?.()));
          }
        },
        error: (error: unknown) => subscriber.error(error),
      });
      return () => {
        beating.unsubscribe();
        receiving.unsubscribe();
        this.link = undefined;
      };
    });
  }

  private routeOf({ system, message }: Packet, sender?: Peer): Route {
    // A system nearly always sends by the same route as before. Its heartbeats alone keep that from being forgotten.
    const last = this.lastRoutes[system];
    const isSame = last && last.peer?.port === sender?.port && last.peer?.address === sender?.address;
    if (isSame && !(message instanceof minimal.Heartbeat)) return last;
    const name = sender ? `${sender.address} ${sender.port}` : '';
    const peer = sender && { address: sender.address, port: sender.port };
    const route = this.routes.obtain(name, () => ({ port: this, peer, name: `${this.name} ${name}` }));
    this.lastRoutes[system] = route;
    return route;
  }

  private pass(packet: Packet, route: Route): void {
    const { system, message } = packet;
    const vehicle =
      message instanceof minimal.Heartbeat ? vehicleOf(packet, message, this.options.key !== undefined) : undefined;
    // An autopilot's position shows that it is there before its heartbeat does.
    if (vehicle ?? message instanceof common.GlobalPositionInt) {
      const key = `${system} ${route.name}`;
      const mayBeArmed = vehicle?.armed ?? this.heard.get(key)?.mayBeArmed ?? packet.component === 1;
      this.heard.set(key, { system, route, mayBeArmed, heardAt: steadyClock() });
    }
    const heard = { packet, route, vehicle };
    for (const listener of this.listeners) if ((listener.system ?? system) === system) listener.hear(heard);
  }
}
