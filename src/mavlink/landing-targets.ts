import { common, type MavLinkData } from 'node-mavlink';
import { steadyClock, type Clock } from '../core/clock';
import { fault, type Fault } from '../core/faults/fault';
import { Faults, UNTIL_CLEARED } from '../core/faults/raised';
import { inverse, rotate } from '../core/geometry/rotation';
import { add, DOWN, levelPart, norm, radians, scale, subtract, type Vec3 } from '../core/geometry/vector';
import type { Estimate, Fix } from '../core/position';
import { Brake } from './brake';
import { build } from './codec';
import { Intent } from './intent';
import { Leash, STEP_M } from './leash';
import { purposeOf } from './modes';
import { requestParameter } from './parameters';
import { Pilot } from './pilot';
import { objectionToTargets } from './sharing';
import { ardupilotTarget, ORIENTATION, px4Target, SENSOR_AXES } from './targets';
import { Telemetry } from './telemetry';
import { Tether } from './tether';
import type { Vehicle } from './vehicle';

/** A Rover that has not told us PLND_ORIENT by now is taken to have the default. */
const ORIENTATION_WAIT_S = 1;
/** A target in the vehicle's own axes is turned by any error in its attitude. */
const MAX_ATTITUDE_SIGMA = radians(1.2);
/** At touchdown, the pad is taken to be at least this far below. */
const MIN_DEPTH_M = 0.05;
/** Ticks of a boot. It is only for the record, and a vehicle with no precision landing never answers. */
const LAG_ASKED_AT = [1, 6, 20];
/** With no proof, a rover is stopped so far outside its circle, and so near its dock. It then rolls on for about 0.6 m. */
const ROVER = { outsideM: 0.5, nearM: 0.5 };
const ROVER_HOLD = { command: 176, _param1: 1, _param2: 4 };

export interface TargetOptions {
  /** A landing that is aimed further from the pad is not guided. */
  readonly radiusM: number;
  /** What the fixes come from, if not from live measurements. They then say nothing of where this vehicle is. */
  readonly pretence?: string;
}

/** Whether one boot of an autopilot may be steered to the pad, and the target in the form that it takes. */
export class LandingTargets {
  /** PLND_LAG. */
  lagS?: number;
  /** False while it may follow a failing GNSS, or our own positions. It then cannot hold a landing to a place. */
  isOdometrySound = true;
  readonly intent: Intent;
  private readonly since = steadyClock();
  /** What its pilot is told of a landing. The health has it already, as the reason for each withheld target. */
  private readonly landing: Faults;
  private readonly leash = new Leash();
  private tether = new Tether();
  /** The mode, and whether it is landing. */
  private task?: string;
  /** A rover is `docking` once it has had a target in this task, and `halting` until it has taken up HOLD. */
  private rover: 'idle' | 'docking' | 'halting' = 'idle';
  private readonly brake: Brake;
  private ticks = 0;
  private orientation?: number;

  /** `padObjection` says why one of a fleet may not have the pad. */
  constructor(
    private readonly telemetry: Telemetry,
    private readonly pilot: Pilot,
    private readonly options: TargetOptions,
    clock: Clock,
    private readonly padObjection?: () => Fault | undefined,
  ) {
    this.intent = new Intent(telemetry, options.radiusM, clock);
    this.landing = new Faults(clock, UNTIL_CLEARED);
    this.brake = new Brake(clock);
  }

  hear(message: MavLinkData): void {
    if (message instanceof common.ParamValue && message.paramId === 'PLND_ORIENT')
      this.orientation = message.paramValue;
    if (message instanceof common.ParamValue && message.paramId === 'PLND_LAG') this.lagS = message.paramValue;
    this.intent.hear(message);
  }

  /** Call it twice a second. */
  tend(vehicle: Vehicle): void {
    const { kind } = vehicle;
    this.followTask(vehicle);
    if (this.rover === 'halting') this.halt(vehicle);
    const { connection } = this.telemetry;
    if (this.intent.isLandingElsewhere)
      this.pilot.raise(fault('withheld/landing-elsewhere', { radius: this.options.radiusM }), this.landing);
    else this.landing.clear('withheld/landing-elsewhere');
    const tick = this.ticks++;
    if (kind === 'Rover' && tick % 4 === 0) requestParameter(connection, 'PLND_ORIENT');
    if (kind !== 'PX4' && this.lagS === undefined && LAG_ASKED_AT.includes(tick))
      requestParameter(connection, 'PLND_LAG');
  }

  /** Or why there is none. */
  targetFor(vehicle: Vehicle, fix: Fix, estimate: Estimate, stamp: bigint): common.LandingTarget | Fault {
    const { padObjection, options } = this;
    if (options.pretence && vehicle.armed) return fault('withheld/not-live', { source: options.pretence });
    const objection =
      objectionToTargets(this.telemetry.connection, padObjection !== undefined) ??
      this.intent.objectionAt(vehicle, estimate.positionNed) ??
      (vehicle.armed ? padObjection?.() : undefined);
    const standing =
      vehicle.kind === 'Copter' && this.telemetry.isStanding ? this.telemetry.boot.touchdown.toPadNed : undefined;
    if (objection ?? standing) this.brake.release();
    if (objection) return objection;
    return standing ? this.formOf(vehicle, fix, standing, stamp) : this.earnedBy(vehicle, fix, estimate, stamp);
  }

  /** A fault has been established, so no target will follow. */
  abandon(vehicle: Vehicle): void {
    this.followTask(vehicle);
    if (this.rover === 'docking') this.halt(vehicle);
    this.brake.apply();
  }

  /** Call it whenever there is no target. */
  stop(stamp: () => bigint): common.LandingTarget | undefined {
    return this.brake.takeTurn() ? ardupilotTarget(stamp(), DOWN) : undefined;
  }

  private followTask({ mode, armed }: Vehicle): void {
    const task = `${mode} ${armed} ${this.intent.isLanding}`;
    if (task === this.task) return;
    this.task = task;
    this.rover = 'idle';
    this.leash.renew();
    this.tether = new Tether();
  }

  /** With no more targets, Rover would drive on to the last one, and report a docking 3 m short of it. */
  private halt({ system, component }: Vehicle): void {
    this.rover = 'halting';
    const hold = { targetSystem: system, targetComponent: component, ...ROVER_HOLD };
    this.telemetry.connection.send(build(common.CommandLong, hold));
    this.pilot.raise(fault('mavlink/halted'));
  }

  /** The whole way to the pad, unless the vehicle is armed and the proof is pending. */
  private earnedBy(vehicle: Vehicle, fix: Fix, estimate: Estimate, stamp: bigint): common.LandingTarget | Fault {
    const { leash } = this;
    const { kind, armed } = vehicle;
    this.followTask(vehicle);
    const here = this.telemetry.boot.odometer.at(fix.time);
    const { proof } = fix.integrity;
    // PX4 steers straight for each target that it is sent, so it gets the smoothed position.
    const wholeNed = scale((kind === 'PX4' ? estimate : fix).positionNed, -1);
    const isTethered = here && armed && kind !== 'Rover' && this.intent.isLanding && this.isOdometrySound;
    if (!this.isOdometrySound) this.tether = new Tether();
    const toPadNed = isTethered ? this.tether.limit(wholeNed, estimate, here) : wholeNed;
    if (kind === 'Rover' && armed && purposeOf(vehicle) === 'seek' && this.rover === 'idle') this.rover = 'docking';
    if (here && proof === 'proven') leash.prove(estimate, here);
    if (!armed || proof !== 'pending')
      return this.lead(vehicle, fix, this.formOf(vehicle, fix, toPadNed, stamp), false);
    if (!here) return fault('withheld/no-local-position');

    const outsideM = leash.doubt(estimate, here, kind === 'Rover');
    // Rover would take the end of a step for the dock. So it has the true distance, and is stopped when the budget is spent.
    if (kind === 'Rover') {
      const mayGoOn = outsideM < ROVER.outsideM && norm(levelPart(toPadNed)) > ROVER.nearM;
      if (this.rover === 'idle' || (mayGoOn && this.rover === 'docking'))
        return this.formOf(vehicle, fix, toPadNed, stamp);
      this.abandon(vehicle);
      return fault('withheld/unproven');
    }
    const step = leash.stepToward(toPadNed, here);
    if (!step) {
      this.abandon(vehicle);
      return fault('withheld/unproven');
    }
    const isShort = norm(subtract(levelPart(toPadNed), step)) > STEP_M / 2;
    return this.lead(vehicle, fix, this.formOf(vehicle, fix, [step[0], step[1], toPadNed[2]], stamp), isShort);
  }

  private lead(
    { kind, armed }: Vehicle,
    { time }: Fix,
    target: common.LandingTarget | Fault,
    isShort: boolean,
  ): common.LandingTarget | Fault {
    if (!(target instanceof common.LandingTarget)) return target;
    if (armed && kind !== 'Rover' && kind !== 'PX4') this.brake.noteTarget(this.telemetry.boot.odometer, time, isShort);
    else this.brake.release();
    return target;
  }

  private formOf({ kind }: Vehicle, fix: Fix, toPadNed: Vec3, stamp: bigint): common.LandingTarget | Fault {
    const { telemetry } = this;
    const { nedFromVehicle, attitudeSigma = 0, covarianceNed } = fix;
    if (!nedFromVehicle || (kind !== 'PX4' && attitudeSigma > MAX_ATTITUDE_SIGMA))
      return fault('position/no-vehicle-attitude');
    const body = rotate(inverse(nedFromVehicle), toPadNed);
    if (kind === 'PX4') {
      const local = telemetry.boot.odometer.inOwnFrame(fix.time);
      if (!local) return fault('withheld/no-local-position');
      return px4Target(stamp, add(local, toPadNed), body);
    }
    const { orientation, since } = this;
    if (
      kind === 'Rover' &&
      orientation === undefined &&
      steadyClock() - since < ORIENTATION_WAIT_S + 2 * telemetry.delayS
    )
      return fault('withheld/orientation-unknown');
    const sensor = SENSOR_AXES[kind === 'Rover' ? (orientation ?? ORIENTATION.forward) : ORIENTATION.down]?.(body);
    if (!sensor) return fault('withheld/wrong-orientation');
    const touching = kind !== 'Rover' && norm(body) < 1 && sensor[2] > -3 * Math.sqrt(covarianceNed[2][2]);
    if (touching) return ardupilotTarget(stamp, [sensor[0], sensor[1], Math.max(sensor[2], MIN_DEPTH_M)]);
    return sensor[2] > 0
      ? ardupilotTarget(stamp, sensor)
      : fault(kind === 'Rover' ? 'withheld/other-side' : 'withheld/not-below');
  }
}
