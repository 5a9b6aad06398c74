import { common, type MavLinkData } from 'node-mavlink';
import { ignoreElements, merge, tap, type Observable } from 'rxjs';
import { steadyClock, type Clock } from '../clock';
import { fromEuler } from '../geometry/rotation';
import { add, scale, type Vec3 } from '../geometry/vector';
import { mapEach } from '../map-each';
import type { Input } from '../navigation/input';
import { type Notify } from '../notice';
import { ticks } from '../ticks';
import { BootClock } from './boot-clock';
import { build } from './codec';
import { microseconds, type Connection } from './connection';

/** ArduPilot refuses a rate near its loop rate, which is 50 Hz on a Rover, and on a Plane until it is made a QuadPlane. */
const SLOW_LOOP_MAX_HZ = 25;
const MAV_CMD_SET_MESSAGE_INTERVAL = 511;
const FACING_DOWN = 25;
const INVALID_SIGNAL = 1;
const FIX_3D = 3;
const MAX_POSITION_AGE_S = 0.3;
/** A rangefinder tilted further than about 45° says little about height. */
const MIN_TILT_COSINE = 0.7;

export interface TelemetryOptions {
  readonly heightSource: 'auto' | 'rangefinder' | 'altitude';
  /** The pad above the vehicle's home. */
  readonly padAltitudeM: number;
}

interface Stream {
  readonly rateHz: number;
  /** Every vehicle has it, so its silence means that the request was lost. */
  readonly essential: boolean;
  heardAt: number;
  bootMs: number;
}

/** Asks a vehicle for its attitude and height, and keeps asking; gives them with its own time stamps, on our clock. */
export class Telemetry {
  readonly inputs: Observable<Input>;
  /** Goes up at each reboot. */
  boots = 0;
  private bootClock = new BootClock();
  private readonly streams = new Map<number, Stream>();
  private askedAt = -Infinity;
  private timeSync?: { stamp: bigint; asked: number };
  private tiltCosine = 0;
  private hasGnss = true;
  private local?: { time: number; position: Vec3; velocity: Vec3 };

  constructor(
    readonly connection: Connection,
    private readonly options: TelemetryOptions,
    private readonly clock: Clock,
    private readonly notify: Notify,
  ) {
    this.want(common.Attitude.MSG_ID, 50, true);
    this.want(common.GlobalPositionInt.MSG_ID, 10, true);
    this.want(common.DistanceSensor.MSG_ID, 10, false);
    this.want(common.GpsRawInt.MSG_ID, 1, false);
    this.inputs = merge(
      connection.messages.pipe(mapEach((message) => this.read(message))),
      ticks.pipe(
        tap(() => this.ask()),
        ignoreElements(),
      ),
    );
  }

  get delayS(): number {
    return this.bootClock.delayS;
  }

  want(messageId: number, rateHz: number, essential: boolean): void {
    this.streams.set(messageId, { rateHz, essential, heardAt: -Infinity, bootMs: -1 });
  }

  /** The vehicle in its estimator's own NED frame. */
  localPositionAt(time: number): Vec3 | undefined {
    const { local } = this;
    return local && Math.abs(time - local.time) < MAX_POSITION_AGE_S
      ? add(local.position, scale(local.velocity, time - local.time))
      : undefined;
  }

  private ask(): void {
    const { connection, streams } = this;
    const { vehicle } = connection;
    if (!vehicle) return;
    const to = { targetSystem: vehicle.system, targetComponent: vehicle.component };
    this.timeSync = { stamp: microseconds() * 1000n, asked: this.clock() };
    connection.send(build(common.TimeSync, { tc1: 0n, ts1: this.timeSync.stamp, ...to }));

    if (vehicle.kind === 'PX4' && !streams.has(common.LocalPositionNed.MSG_ID))
      this.want(common.LocalPositionNed.MSG_ID, 30, true);
    // A reboot forgets the requests while heartbeats carry on, and may leave a stream running at a slower rate.
    const now = steadyClock();
    const silent = [...streams.values()].some(({ essential, heardAt }) => essential && now - heardAt > 1);
    if (now - this.askedAt < (silent ? 0.9 : 10)) return;
    this.askedAt = now;
    const maxHz = vehicle.kind === 'Rover' || vehicle.kind === 'QuadPlane' ? SLOW_LOOP_MAX_HZ : Infinity;
    for (const [messageId, { rateHz }] of streams) {
      connection.send(
        build(common.CommandLong, {
          ...to,
          command: MAV_CMD_SET_MESSAGE_INTERVAL,
          _param1: messageId,
          _param2: Math.round(1e6 / Math.min(rateHz, maxHz)),
        }),
      );
    }
  }

  /** Undefined for a stamp that has not moved on: frozen, repeated or out of order. */
  private timeOf(stream: Stream, bootMs: number): number | undefined {
    if (bootMs < stream.bootMs - 500) {
      this.notify('reboot', `${this.connection.name}: the autopilot has rebooted`);
      [this.bootClock, this.askedAt, this.local] = [new BootClock(), -Infinity, undefined];
      this.boots++;
      for (const other of this.streams.values()) other.bootMs = -1;
    }
    if (bootMs <= stream.bootMs) return undefined;
    stream.bootMs = bootMs;
    return this.bootClock.stamp(bootMs / 1000, this.clock());
  }

  private read(message: MavLinkData): Input[] {
    if (this.askedAt === -Infinity) this.ask();
    if (message instanceof common.TimeSync && message.tc1 !== 0n && message.ts1 === this.timeSync?.stamp) {
      this.bootClock.synchronise(this.timeSync.asked, Number(message.tc1) / 1e9, this.clock());
    }
    if (message instanceof common.GpsRawInt) this.hasGnss = (message.fixType as number) >= FIX_3D;
    const stream = this.streams.get((message.constructor as typeof MavLinkData).MSG_ID);
    if (!stream) return [];
    stream.heardAt = steadyClock();
    if (message instanceof common.DistanceSensor) return this.readRange(message);
    const time = 'timeBootMs' in message ? this.timeOf(stream, message.timeBootMs as number) : undefined;
    if (time === undefined) return [];

    if (message instanceof common.Attitude) {
      const { roll, pitch, yaw } = message;
      if (!Number.isFinite(roll + pitch + yaw)) return [];
      this.tiltCosine = Math.cos(roll) * Math.cos(pitch);
      return [{ kind: 'attitude', origin: 'mavlink', time, nedFromBody: fromEuler(roll, pitch, yaw) }];
    }
    if (message instanceof common.LocalPositionNed) {
      const { x, y, z, vx, vy, vz } = message;
      if (Number.isFinite(x + y + z + vx + vy + vz)) this.local = { time, position: [x, y, z], velocity: [vx, vy, vz] };
    }
    if (!(message instanceof common.GlobalPositionInt)) return [];
    const { lat, lon, alt, relativeAlt } = message;
    const inputs: Input[] = [];
    if (this.options.heightSource !== 'rangefinder') {
      inputs.push({
        kind: 'height',
        origin: 'altitude',
        time,
        heightM: relativeAlt / 1000 - this.options.padAltitudeM,
      });
    }
    if (this.hasGnss && (lat !== 0 || lon !== 0))
      inputs.push({ kind: 'gnss', origin: 'mavlink', time, position: [lat / 1e7, lon / 1e7, alt / 1000] });
    return inputs;
  }

  /** Stamped on arrival: another computer's rangefinder, passed on by the autopilot, keeps its own time. */
  private readRange({
    orientation,
    currentDistance,
    minDistance,
    maxDistance,
    signalQuality,
  }: common.DistanceSensor): Input[] {
    const { heightSource, padAltitudeM } = this.options;
    // Until it is over a raised or sunken pad, a rangefinder measures to some other ground.
    const wanted = heightSource === 'rangefinder' || (heightSource === 'auto' && padAltitudeM === 0);
    const valid = currentDistance > minDistance && currentDistance < maxDistance && signalQuality !== INVALID_SIGNAL;
    if (!wanted || !valid || (orientation as number) !== FACING_DOWN || this.tiltCosine < MIN_TILT_COSINE) return [];
    return [
      {
        kind: 'height',
        origin: 'rangefinder',
        time: this.clock() - this.delayS,
        heightM: (currentDistance / 100) * this.tiltCosine,
      },
    ];
  }
}
