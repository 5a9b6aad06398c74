import { common } from 'node-mavlink';
import { ignoreElements, merge, Observable, tap } from 'rxjs';
import { steadyClock, type Clock } from '../core/clock';
import { fault, type Fault } from '../core/faults/fault';
import { MAX_LAG_S } from '../core/faults/lag';
import { Faults, UNTIL_CLEARED } from '../core/faults/raised';
import { inverse, rotate } from '../core/geometry/rotation';
import { norm, radians, scale, subtract } from '../core/geometry/vector';
import { partOf, type HealthPart } from '../core/health-part';
import type { Notify } from '../core/notice';
import type { Output } from '../core/output';
import type { Aid, Estimate, Fix } from '../core/position';
import { round } from '../core/statistics';
import { ticks } from '../core/ticks';
import { arrayBearingOf, fixOf, type Guided, type Update } from '../core/update';
import { Aiding, type AidingOptions } from './aiding';
import { microseconds, STAND_IN } from './connection';
import { HandOver } from './hand-over';
import { LANDED_STATE } from './heights';
import { Intent } from './intent';
import { modeNameOf } from './modes';
import { requestParameter } from './parameters';
import { Pilot } from './pilot';
import { objectionToPositions, objectionToTargets } from './sharing';
import { ardupilotTarget, ORIENTATION, px4Target, SENSOR_AXES } from './targets';
import { SOURCE, Telemetry } from './telemetry';
import type { Vehicle } from './vehicle';

/** A Rover that has not told us PLND_ORIENT by now is taken to have the default. */
const ORIENTATION_WAIT_S = 1;
/** A target in the vehicle's own axes is turned by any error in its attitude. */
const MAX_ATTITUDE_SIGMA = radians(1.2);
/** At touchdown, the pad is taken to be at least this far below. */
const MIN_DEPTH_M = 0.05;
const AIDED_WITHIN_S = 0.5;
/** Ticks of a session. It is only for the record, and a vehicle with no precision landing never answers. */
const LAG_ASKED_AT = [1, 6, 20];
/** A landing vehicle that has been this low for this long is standing. */
const STANDING = { metres: 0.08, seconds: 1 };

export interface GuidanceOptions {
  readonly landingTarget: boolean;
  /** False while guidance is switched off. */
  readonly guiding: () => boolean;
  /** A landing that is aimed further from the pad is not guided. */
  readonly radiusM: number;
  readonly aiding?: AidingOptions;
  /** With the GNSS backup. `resumed` says what a run that ended in this flight had done about a failure. */
  readonly backup?: { readonly warnOnly: boolean; readonly resumed?: { readonly handedOver: boolean } };
  /** What the fixes come from, if not from live measurements. They then say nothing of where this vehicle is. */
  readonly pretence?: string;
  /** In a fleet: why this vehicle may not have the pad. */
  readonly padObjection?: () => Fault | undefined;
}

interface Session {
  readonly boot: object;
  readonly since: number;
  readonly intent: Intent;
  readonly aiding?: Aiding;
  readonly handOver?: HandOver;
  ticks: number;
  orientation?: number;
  /** PLND_LAG. */
  lagS?: number;
  /** When it was last seen to be in the air. */
  airborneAt?: number;
  /** What its pilot is told of a landing. The health has it already, as the reason for each withheld target. */
  readonly landing: Faults;
}

const isFault = (value: object): value is Fault => 'remedy' in value;

/** Turns position fixes into what this vehicle's autopilot accepts. */
export class Guidance implements Output {
  readonly name = 'mavlink';
  /** Subscribe for as long as guidance should run. */
  readonly upkeep: Observable<never>;
  readonly pilot: Pilot;
  private sent = 0;
  private dropped = 0;
  private lastStamp = 0n;
  /** Why the latest position gave no target. */
  private withheld?: Fault;
  private aidedAt = -Infinity;
  private known?: Session;

  constructor(
    private readonly telemetry: Telemetry,
    private readonly options: GuidanceOptions,
    private readonly clock: Clock,
    notify: Notify,
  ) {
    this.pilot = new Pilot(telemetry, clock, notify);
    if (options.landingTarget) {
      telemetry.streams.want(common.PositionTargetGlobalInt, 2);
      telemetry.streams.want(common.HomePosition, 1);
    }
    const learn = telemetry.connection.messages.pipe(
      tap((message) => {
        if (message instanceof common.Attitude) return;
        if (message instanceof common.ParamValue && message.paramId === 'PLND_ORIENT')
          this.session.orientation = message.paramValue;
        if (message instanceof common.ParamValue && message.paramId === 'PLND_LAG')
          this.session.lagS = message.paramValue;
        this.session.intent.hear(message);
        this.session.aiding?.hear(message);
        this.session.handOver?.hear(message);
        this.pilot.hear(message);
      }),
    );
    this.upkeep = merge(learn, ticks.pipe(tap(() => this.tend()))).pipe(ignoreElements());
  }

  get isHandedOver(): boolean {
    return this.session.handOver?.isOurs ?? false;
  }

  get isLandingOnPad(): boolean {
    return this.telemetry.connection.vehicle !== undefined && this.session.intent.isLandingOnPad;
  }

  /** The run that `resumed` tells of was another vehicle's, or another flight's. */
  disownHandOver(): void {
    const { session } = this;
    this.known = { ...session, handOver: session.handOver && new HandOver(this.telemetry.connection, this.pilot) };
  }

  guide(update: Update): Guided | undefined {
    const { step } = update;
    const { vehicle } = this;
    const fix = fixOf(step);
    const guided = this.options.landingTarget ? this.sendTarget(update) : undefined;
    // A vehicle that does not say how it moves has no model, and is given each fix as it is.
    if (fix && !fix.filter && vehicle && this.options.aiding) this.aid(fix.time, fix, true);
    const aided = fix !== undefined && Math.abs(fix.time - this.aidedAt) < AIDED_WITHIN_S;
    if (step && arrayBearingOf(step)) this.pilot.note(guided?.target !== undefined || aided, step.frame);
    return guided;
  }

  take(update: Update): void {
    const { time, aid, backup } = update;
    const vehicle = (aid ?? backup) ? this.vehicle : undefined;
    if (vehicle && backup) this.backUp(vehicle, update, backup.failure !== undefined);
    else if (vehicle && aid) this.aid(time, aid, true);
    this.watchRangefinder(update);
  }

  private watchRangefinder({ input, status }: Update): void {
    if (input?.kind !== 'height' || input.source !== SOURCE || !input.ranged || status?.verdict !== 'gated') return;
    const expectedM = input.heightM - status.innovation[0];
    this.telemetry.connection.faults.hold(
      fault('mavlink/false-range', { range: input.heightM.toFixed(1), altitude: expectedM.toFixed(1) }),
    );
  }

  health(): HealthPart {
    const { connection, delayS } = this.telemetry;
    const { vehicle, faults } = connection;
    const { lagS } = this.session;
    const values = {
      'landing targets sent': this.sent,
      dropped: this.dropped,
      'link delay (ms)': Math.round(1000 * delayS),
      ...(this.options.backup && { 'handed over': this.isHandedOver ? 'yes' : 'no' }),
      ...(vehicle &&
        connection.name !== STAND_IN && { mode: modeNameOf(vehicle), armed: vehicle.armed ? 'yes' : 'no' }),
      ...(lagS !== undefined && { PLND_LAG: round(lagS, 3) }),
    };
    if (!vehicle) return partOf(this.name, [connection.whySilent], values);
    const who = `${vehicle.kind}, system ${vehicle.system}`;
    const withheld = this.withheld ? [fault('mavlink/withheld', { vehicle: who, why: this.withheld.text })] : [];
    return partOf(this.name, [...faults.raised, ...withheld], values, who);
  }

  /** Or why nothing may be sent to it. */
  private get addressee(): Vehicle | Fault {
    const { connection, twinned, delayS } = this.telemetry;
    const { vehicle } = connection;
    if (!vehicle) return fault('withheld/no-heartbeat');
    if (twinned) return fault('withheld/same-id');
    if (delayS > MAX_LAG_S) return fault('withheld/slow-link', { limit: MAX_LAG_S });
    return vehicle;
  }

  private get vehicle(): Vehicle | undefined {
    const { addressee } = this;
    return isFault(addressee) ? undefined : addressee;
  }

  /** Each is later than the last. */
  private stamp(time: number): bigint {
    const stamp = microseconds(steadyClock() - (this.clock() - time));
    this.lastStamp = stamp > this.lastStamp ? stamp : this.lastStamp + 1n;
    return this.lastStamp;
  }

  private aid(time: number, aid: Aid, inUse: boolean): void {
    if (this.telemetry.connection.sharers.length > 0) return;
    if (this.session.aiding?.send(this.stamp(time), time, aid, inUse)) this.aidedAt = time;
  }

  private backUp(vehicle: Vehicle, { time, aid }: Update, hasFailed: boolean): void {
    const { handOver } = this.session;
    const warnOnly = this.options.backup?.warnOnly;
    if (vehicle.kind === 'PX4') {
      // It has no switch: it fuses whatever arrives.
      if (aid && hasFailed && !warnOnly) this.aid(time, aid, false);
      return;
    }
    if (aid) this.aid(time, aid, handOver?.isInUse ?? false);
    if (!warnOnly) handOver?.follow(vehicle, hasFailed, Math.abs(time - this.aidedAt) < AIDED_WITHIN_S);
  }

  /** Undefined for a report that gave no bearing. */
  private sendTarget({ step, estimate }: Update): Guided | undefined {
    const { addressee, telemetry } = this;
    if (step?.status !== 'ok') return undefined;
    const { fix } = step;
    if (isFault(addressee)) return { withheld: addressee.text };
    if (typeof fix === 'string') return { withheld: fault(`position/${fix}`).text };
    if (!estimate) return undefined;
    this.stamp(fix.time);
    this.session.intent.see(estimate);
    this.withheld = undefined;
    if (!this.options.guiding()) return { withheld: fault('withheld/off').text };
    const target = this.objectionTo(addressee, estimate) ?? this.targetFor(addressee, fix, estimate);
    if (isFault(target)) {
      this.withheld = target;
      return { withheld: target.text };
    }
    const delivered = telemetry.connection.send(target);
    this[delivered ? 'sent' : 'dropped']++;
    if (!delivered) return { withheld: fault('withheld/link-down').text };
    return { target: [target.x, target.y, target.z], sentAfterS: this.clock() - fix.time + telemetry.delayS };
  }

  /** Why this vehicle may not be steered to the pad now. */
  private objectionTo(vehicle: Vehicle, { positionNed }: Estimate): Fault | undefined {
    const { pretence, padObjection } = this.options;
    if (pretence && vehicle.armed) return fault('withheld/not-live', { source: pretence });
    return (
      objectionToTargets(this.telemetry.connection, padObjection !== undefined) ??
      this.session.intent.objectionAt(vehicle, positionNed) ??
      (vehicle.armed ? padObjection?.() : undefined)
    );
  }

  /** Or why there is none. */
  private targetFor({ kind }: Vehicle, fix: Fix, estimate: Estimate): common.LandingTarget | Fault {
    const { telemetry, session } = this;
    const { nedFromVehicle, attitudeSigma = 0, positionNed, covarianceNed } = fix;
    if (!nedFromVehicle || (kind !== 'PX4' && attitudeSigma > MAX_ATTITUDE_SIGMA))
      return fault('position/no-vehicle-attitude');
    const body = rotate(inverse(nedFromVehicle), scale(positionNed, -1));
    if (kind === 'PX4') {
      const local = telemetry.boot.odometer.inOwnFrame(fix.time);
      if (!local) return fault('withheld/no-local-position');
      // PX4 steers straight for each target that it is sent, so it gets the smoothed position.
      return px4Target(this.lastStamp, subtract(local, estimate.positionNed), body);
    }
    const { orientation, since } = session;
    if (
      kind === 'Rover' &&
      orientation === undefined &&
      steadyClock() - since < ORIENTATION_WAIT_S + 2 * telemetry.delayS
    )
      return fault('withheld/orientation-unknown');
    const sensor = SENSOR_AXES[kind === 'Rover' ? (orientation ?? ORIENTATION.forward) : ORIENTATION.down]?.(body);
    if (!sensor) return fault('withheld/wrong-orientation');
    const touching = kind !== 'Rover' && norm(body) < 1 && sensor[2] > -3 * Math.sqrt(covarianceNed[2][2]);
    if (!touching || -positionNed[2] > STANDING.metres || telemetry.boot.landedState !== LANDED_STATE.landing)
      session.airborneAt = fix.time;
    // It can no longer move across. Told to, it would lean ever further, and ArduPilot would never see that it has landed.
    if (fix.time - (session.airborneAt ??= fix.time) > STANDING.seconds)
      return ardupilotTarget(this.lastStamp, [0, 0, MIN_DEPTH_M]);
    if (touching) return ardupilotTarget(this.lastStamp, [sensor[0], sensor[1], Math.max(sensor[2], MIN_DEPTH_M)]);
    return sensor[2] > 0
      ? ardupilotTarget(this.lastStamp, sensor)
      : fault(kind === 'Rover' ? 'withheld/other-side' : 'withheld/not-below');
  }

  /** What belongs to this boot of the autopilot. */
  private get session(): Session {
    const { telemetry } = this;
    const { aiding, backup, pretence, radiusM } = this.options;
    // A reboot puts the autopilot back on GNSS.
    const resumed = this.known ? undefined : backup?.resumed;
    if (this.known?.boot !== telemetry.boot)
      this.known = {
        boot: telemetry.boot,
        since: steadyClock(),
        ticks: 0,
        landing: new Faults(this.clock, UNTIL_CLEARED),
        intent: new Intent(telemetry, radiusM, this.clock),
        // Every position, origin and switch of source goes through these two.
        ...(!pretence && {
          aiding: (aiding ?? backup) && new Aiding(telemetry, aiding),
          handOver:
            backup && new HandOver(telemetry.connection, this.pilot, resumed?.handedOver, resumed !== undefined),
        }),
      };
    return this.known;
  }

  private watchSharers(): void {
    const { connection } = this.telemetry;
    const positions = this.session.aiding && objectionToPositions(connection);
    const objection = objectionToTargets(connection, false) ?? positions;
    if (!objection) return;
    const { faults, vehicle } = connection;
    if (vehicle?.armed) this.pilot.raise(objection);
    else faults.hold(objection);
  }

  private watchLanding(): void {
    const { intent, landing } = this.session;
    if (intent.isLandingElsewhere)
      this.pilot.raise(fault('withheld/landing-elsewhere', { radius: this.options.radiusM }), landing);
    else landing.clear('withheld/landing-elsewhere');
  }

  private tend(): void {
    const { connection } = this.telemetry;
    const { vehicle } = connection;
    this.pilot.tend();
    if (!vehicle || this.telemetry.twinned) return;
    this.watchSharers();
    this.watchLanding();
    const { pretence, aiding, backup } = this.options;
    if (pretence && (aiding ?? backup)) connection.faults.hold(fault('mavlink/not-live', { source: pretence }));
    const { session } = this;
    const tick = session.ticks++;
    if (vehicle.kind === 'Rover' && tick % 4 === 0) requestParameter(connection, 'PLND_ORIENT');
    const wantsLag = vehicle.kind !== 'PX4' && this.options.landingTarget && session.lagS === undefined;
    if (wantsLag && LAG_ASKED_AT.includes(tick)) requestParameter(connection, 'PLND_LAG');
    session.aiding?.tend(vehicle);
  }
}
