import { common, type MavLinkData } from 'node-mavlink';
import { ignoreElements, merge, Observable, tap } from 'rxjs';
import { BoundedMap } from '../core/bounded-map';
import { steadyClock, type Clock } from '../core/clock';
import { fault } from '../core/faults/fault';
import { MAX_LAG_S } from '../core/faults/lag';
import { fromEuler, rotationBetween, type Quaternion } from '../core/geometry/rotation';
import { norm, radians } from '../core/geometry/vector';
import type { Input, Source } from '../core/input';
import { mapEach } from '../core/map-each';
import type { OdometryMeasurement, VehicleMeasurement } from '../core/measurement';
import type { Notify } from '../core/notice';
import { isPossible } from '../core/possible';
import { sum } from '../core/statistics';
import { ticks } from '../core/ticks';
import { Odometer } from '../fusion/odometer';
import { BootClock } from './boot-clock';
import { build } from './codec';
import { Connection, microseconds } from './connection';
import { Heights, LANDED_STATE, type HeightOptions } from './heights';
import { requestParameter } from './parameters';
import { RECEIVER_PARAMETERS, ReceiverFixes } from './receiver-fixes';
import { Streams } from './streams';
import { ECHO_HZ, judgeEcho } from './target-echo';
import { Timeline } from './timeline';
import { DEMAND_HZ, Touchdown } from './touchdown';

/** Of every measurement that an autopilot gives. */
export const SOURCE = 'mavlink';

/** Of a plane, by MAV_VTOL_STATE. It is in transition in any other. */
const PLANE_MOTIONS: Partial<Record<number, VehicleMeasurement['motion']>> = { 0: 'plane', 3: 'copter', 4: 'plane' };
/** Not every sender wraps its yaw to half a turn. */
const MAX_ANGLE = 4 * Math.PI;
const NO_ROTATION: Quaternion = { w: 0, x: 0, y: 0, z: 0 };
/** Seconds from first hearing the vehicle: for a second one with its ID to show, and for TIMESYNC to be answered. */
const SETTLING_S = { twin: 0.2, answer: 4 };
const SILENT_FOR_S = 3;
/** An unknown delay does no harm while the attitude stays within this. */
const STILL = radians(1);
/** By which two messages of one moment disagree. */
const DISAGREE = { angle: radians(3), metres: 0.7 };
const METRES_A_UNIT = 0.011;

/** What is known of one boot of the autopilot. */
class Boot {
  readonly clock = new BootClock();
  first?: { at: number; attitude: Quaternion };
  turned = false;
  tiltCosine = 0;
  readonly fixes = new ReceiverFixes();
  readonly touchdown = new Touchdown();
  landedState = 0;
  vtolState = 0;
  global?: common.GlobalPositionInt;
  local?: OdometryMeasurement;
  /** Its local position, which is followed even while the estimator is not given it. */
  readonly odometer = new Odometer();
  rangeMs = 0;
}

function valuesOf(message: MavLinkData): number[] | undefined {
  const { angle, metres } = DISAGREE;
  if (message instanceof common.Attitude) {
    const { roll, pitch, yaw } = message;
    return [Math.sin(roll) / angle, pitch / angle, Math.sin(yaw) / angle, Math.cos(yaw) / angle];
  }
  if (message instanceof common.GlobalPositionInt) {
    const { lat, lon, relativeAlt } = message;
    return [(lat * METRES_A_UNIT) / metres, (lon * METRES_A_UNIT) / metres, relativeAlt / 1000 / metres];
  }
  if (message instanceof common.LocalPositionNed) return [message.x / metres, message.y / metres, message.z / metres];
  return undefined;
}

export interface TelemetryOptions extends HeightOptions {
  /** The receiver's own fixes can be watched for failure. Without the estimator's, a model of the vehicle needs its state. */
  readonly gnssFrom?: 'estimator' | 'receiver';
}

/** A vehicle's attitude, height and motion, with its own time stamps, on our clock. */
export class Telemetry implements Source {
  readonly inputs: Observable<Input>;
  readonly streams: Streams;
  boot = new Boot();
  private readonly heights: Heights;
  private readonly timeline = new Timeline();
  /** When each TIMESYNC was sent. */
  private readonly asked = new BoundedMap<bigint, number>(32);
  private unanswered = -1;

  constructor(
    readonly connection: Connection,
    private readonly options: TelemetryOptions,
    private readonly clock: Clock,
    private readonly notify: Notify,
  ) {
    this.heights = new Heights(options, connection.faults);
    const streams = (this.streams = new Streams(connection));
    streams.want(common.Attitude, 50, true);
    streams.want(common.GlobalPositionInt, 10, true);
    streams.want(common.LocalPositionNed, 10);
    streams.want(common.DistanceSensor, 10);
    streams.want(common.ExtendedSysState, 4);
    // Twice a receiver's usual rate, so that no fix is missed.
    if (options.gnssFrom === 'receiver') streams.want(common.GpsRawInt, 10, true);
    else streams.want(common.GpsRawInt, 1);
    streams.want(common.Gps2Raw, options.gnssFrom === 'receiver' ? 10 : 1);
    this.inputs = merge(
      connection.messages.pipe(mapEach((message) => this.read(message))),
      ticks.pipe(
        tap(() => this.tend()),
        ignoreElements(),
      ),
    );
  }

  get name(): string {
    return this.connection.name;
  }

  get delayS(): number {
    return this.boot.clock.delayS;
  }

  /** Whether it has answered lately, or has not yet had time to. */
  get answers(): boolean {
    return this.unanswered / 2 < SILENT_FOR_S + 2 * this.delayS;
  }

  get onGround(): boolean {
    return this.boot.landedState === LANDED_STATE.onGround;
  }

  /** A copter stands on the ground for a second or two before it says so. */
  get isStanding(): boolean {
    return this.boot.landedState === LANDED_STATE.landing && this.boot.touchdown.toPadNed !== undefined;
  }

  get twinned(): boolean {
    return this.timeline.twinned(steadyClock());
  }

  private tend(): void {
    const { connection, delayS } = this;
    const { vehicle, faults } = connection;
    if (!vehicle) {
      this.unanswered = -1;
      return;
    }
    const stamp = microseconds() * 1000n;
    this.asked.set(stamp, this.clock());
    this.unanswered++;
    connection.ask(
      build(common.TimeSync, { tc1: 0n, ts1: stamp, targetSystem: vehicle.system, targetComponent: vehicle.component }),
    );
    if (vehicle.kind === 'PX4') this.streams.want(common.LocalPositionNed, 30, true);
    if (vehicle.kind === 'PX4') this.streams.want(common.LandingTarget, ECHO_HZ);
    if (this.options.gnssFrom === 'receiver' && this.motion === 'plane') this.streams.want(common.VfrHud, 5, true);
    if (vehicle.kind === 'Copter' || (vehicle.kind === 'PX4' && this.options.gnssFrom !== 'estimator'))
      this.streams.want(common.AttitudeTarget, DEMAND_HZ);
    this.streams.tend(vehicle);
    const { fixes } = this.boot;
    if (fixes.hasSecond && vehicle.kind !== 'PX4')
      for (const name of RECEIVER_PARAMETERS) if (!fixes.parameters.has(name)) requestParameter(connection, name);

    if (!this.answers) faults.hold(fault(vehicle.signs ? 'mavlink/unsigned' : 'mavlink/unanswered'));
    if (delayS > MAX_LAG_S) faults.hold(fault('mavlink/slow-link', { delay: delayS.toFixed(2), limit: MAX_LAG_S }));
    if (this.twinned) faults.hold(fault('mavlink/same-id', { system: vehicle.system }));
  }

  private read(message: MavLinkData): Input[] {
    if (this.unanswered < 0) this.tend();
    const id = (message.constructor as typeof MavLinkData).MSG_ID;
    const values = valuesOf(message);
    if (!values) {
      this.streams.count(id);
      return this.readUnstamped(message);
    }
    if (!Number.isFinite(sum(values))) return [];
    const bootS = (message as MavLinkData & { timeBootMs: number }).timeBootMs / 1000;
    const place = this.timeline.place(id, { bootS, values }, steadyClock());
    if (place === 'stale') return [];
    if (place === 'reboot' && !this.twinned)
      this.notify('reboot', `${this.connection.name}: the autopilot has rebooted`);
    if (place === 'reboot') {
      this.boot = new Boot();
      this.streams.forget();
    }
    this.streams.count(id);
    this.connection.preferSender();
    if (this.twinned) return [];
    const inputs = this.readStamped(message, this.boot.clock.stamp(bootS, this.clock()));
    return this.settled ? inputs : [];
  }

  private get settled(): boolean {
    const { first, turned, clock } = this.boot;
    const ageS = steadyClock() - (first?.at ?? -Infinity);
    return ageS > SETTLING_S.twin && (clock.synchronised || !turned || ageS > SETTLING_S.answer);
  }

  private readStamped(message: MavLinkData, time: number): Input[] {
    const { boot, options } = this;
    if (message instanceof common.Attitude) {
      // Any angle at all would make a rotation, and so pass for an attitude.
      if (Math.max(Math.abs(message.roll), Math.abs(message.pitch), Math.abs(message.yaw)) > MAX_ANGLE)
        return [{ kind: 'attitude', source: SOURCE, time, nedFromBody: NO_ROTATION }];
      const nedFromBody = fromEuler(message.roll, message.pitch, message.yaw);
      boot.tiltCosine = Math.cos(message.roll) * Math.cos(message.pitch);
      boot.first ??= { at: steadyClock(), attitude: nedFromBody };
      if (!boot.clock.synchronised) boot.turned ||= norm(rotationBetween(boot.first.attitude, nedFromBody)) > STILL;
      return [{ kind: 'attitude', source: SOURCE, time, nedFromBody }];
    }
    if (message instanceof common.LocalPositionNed) {
      const { x, y, z, vx, vy, vz } = message;
      const sample: OdometryMeasurement = {
        kind: 'odometry',
        source: SOURCE,
        time,
        positionNed: [x, y, z],
        velocityNed: [vx, vy, vz],
      };
      if (isPossible(sample) && boot.odometer.add(sample).verdict !== 'gated') boot.local = sample;
      // At rest, all that it shows is the estimator's wander.
      return options.restsOnUs || this.onGround ? [] : [sample];
    }
    if (!(message instanceof common.GlobalPositionInt)) return [];
    const { lat, lon, alt } = (boot.global = message);
    const armed = this.connection.vehicle?.armed ?? false;
    const heightM = this.heights.altitude(time, message, armed, boot.landedState, this.settled);
    const inputs: Input[] = heightM === undefined ? [] : [{ kind: 'height', source: SOURCE, time, heightM }];
    if (boot.fixes.hasFix && options.gnssFrom === 'estimator' && (lat !== 0 || lon !== 0))
      inputs.push({ kind: 'gnss', source: SOURCE, time, position: [lat / 1e7, lon / 1e7, alt / 1000] });
    return inputs;
  }

  get motion(): VehicleMeasurement['motion'] {
    const { kind, armed, isPlane } = this.connection.vehicle ?? {};
    if (kind === 'Rover' || !armed) return 'surface';
    const flying = isPlane ? (PLANE_MOTIONS[this.boot.vtolState] ?? 'unknown') : 'copter';
    if (!this.onGround && !(this.isStanding && flying === 'copter')) return flying;
    // A plane on its runway gathers speed quickly.
    return flying === 'copter' ? 'surface' : 'unknown';
  }

  /** What a model of the vehicle needs, where its own navigation cannot be relied on. */
  private readState(message: MavLinkData, time: number): Input[] {
    const { boot, options } = this;
    const state = (): Input[] => {
      const armed = this.connection.vehicle?.armed ?? false;
      return [{ kind: 'vehicle', source: SOURCE, time, motion: this.motion, armed, hasGnss: boot.fixes.hasFix }];
    };
    if (message instanceof common.ExtendedSysState) {
      boot.landedState = message.landedState;
      boot.vtolState = message.vtolState;
      return options.gnssFrom === 'estimator' ? [] : state();
    }
    if (message instanceof common.GpsRawInt || message instanceof common.Gps2Raw) {
      const fix = boot.fixes.read(message, time);
      if (options.gnssFrom !== 'receiver') return [];
      if (fix) return [{ ...fix, source: SOURCE }];
      return boot.fixes.hasFix ? [] : state();
    }
    if (message instanceof common.VfrHud && options.gnssFrom === 'receiver' && this.motion === 'plane')
      return [{ kind: 'airspeed', source: SOURCE, time, speed: message.airspeed }];
    return [];
  }

  private readUnstamped(message: MavLinkData): Input[] {
    const { boot } = this;
    boot.fixes.hear(message);
    boot.touchdown.hear(message);
    const askedAt = message instanceof common.TimeSync && message.tc1 !== 0n ? this.asked.get(message.ts1) : undefined;
    if (message instanceof common.TimeSync && askedAt !== undefined) {
      this.asked.delete(message.ts1);
      this.unanswered = 0;
      this.connection.faults.clear('mavlink/unanswered', 'mavlink/unsigned');
      boot.clock.synchronise(askedAt, Number(message.tc1) / 1e9, this.clock());
    }
    if (message instanceof common.LandingTarget && this.connection.vehicle?.kind === 'PX4')
      judgeEcho(Number(message.timeUsec) / 1e6, boot.clock, this.connection.faults);
    if (!(message instanceof common.DistanceSensor)) {
      const inputs = this.readState(message, this.clock() - this.delayS);
      return this.settled && !this.twinned ? inputs : [];
    }
    // Stamped on arrival: another computer's rangefinder, passed on by the autopilot, keeps its own time.
    const late = message.timeBootMs < boot.rangeMs && message.timeBootMs > boot.rangeMs - 10_000;
    if (late || this.twinned) return [];
    boot.rangeMs = message.timeBootMs;
    const time = this.clock() - this.delayS;
    const heightM = this.heights.range(time, message, boot.tiltCosine, this.onGround);
    return heightM !== undefined && this.settled
      ? [{ kind: 'height', source: SOURCE, time, heightM, ranged: true }]
      : [];
  }
}
