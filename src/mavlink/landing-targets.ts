import { common, type MavLinkData } from 'node-mavlink';
import { steadyClock, type Clock } from '../core/clock';
import { fault, type Fault } from '../core/faults/fault';
import { Faults, UNTIL_CLEARED } from '../core/faults/raised';
import { inverse, rotate } from '../core/geometry/rotation';
import { norm, radians, scale, subtract } from '../core/geometry/vector';
import type { Estimate, Fix } from '../core/position';
import { LANDED_STATE } from './heights';
import { Intent } from './intent';
import { requestParameter } from './parameters';
import { Pilot } from './pilot';
import { objectionToTargets } from './sharing';
import { ardupilotTarget, ORIENTATION, px4Target, SENSOR_AXES } from './targets';
import { Telemetry } from './telemetry';
import type { Vehicle } from './vehicle';

/** A Rover that has not told us PLND_ORIENT by now is taken to have the default. */
const ORIENTATION_WAIT_S = 1;
/** A target in the vehicle's own axes is turned by any error in its attitude. */
const MAX_ATTITUDE_SIGMA = radians(1.2);
/** At touchdown, the pad is taken to be at least this far below. */
const MIN_DEPTH_M = 0.05;
/** Ticks of a boot. It is only for the record, and a vehicle with no precision landing never answers. */
const LAG_ASKED_AT = [1, 6, 20];
/** A landing vehicle that has been this low for this long is standing. */
const STANDING = { metres: 0.08, seconds: 1 };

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
  readonly intent: Intent;
  private readonly since = steadyClock();
  /** What its pilot is told of a landing. The health has it already, as the reason for each withheld target. */
  private readonly landing: Faults;
  private ticks = 0;
  private orientation?: number;
  /** When it was last seen to be in the air. */
  private airborneAt?: number;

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
  }

  hear(message: MavLinkData): void {
    if (message instanceof common.ParamValue && message.paramId === 'PLND_ORIENT')
      this.orientation = message.paramValue;
    if (message instanceof common.ParamValue && message.paramId === 'PLND_LAG') this.lagS = message.paramValue;
    this.intent.hear(message);
  }

  /** Call it twice a second. */
  tend({ kind }: Vehicle): void {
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
    return (
      objectionToTargets(this.telemetry.connection, padObjection !== undefined) ??
      this.intent.objectionAt(vehicle, estimate.positionNed) ??
      (vehicle.armed ? padObjection?.() : undefined) ??
      this.formOf(vehicle, fix, estimate, stamp)
    );
  }

  private formOf({ kind }: Vehicle, fix: Fix, estimate: Estimate, stamp: bigint): common.LandingTarget | Fault {
    const { telemetry } = this;
    const { nedFromVehicle, attitudeSigma = 0, positionNed, covarianceNed } = fix;
    if (!nedFromVehicle || (kind !== 'PX4' && attitudeSigma > MAX_ATTITUDE_SIGMA))
      return fault('position/no-vehicle-attitude');
    const body = rotate(inverse(nedFromVehicle), scale(positionNed, -1));
    if (kind === 'PX4') {
      const local = telemetry.boot.odometer.inOwnFrame(fix.time);
      if (!local) return fault('withheld/no-local-position');
      // PX4 steers straight for each target that it is sent, so it gets the smoothed position.
      return px4Target(stamp, subtract(local, estimate.positionNed), body);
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
    if (!touching || -positionNed[2] > STANDING.metres || telemetry.boot.landedState !== LANDED_STATE.landing)
      this.airborneAt = fix.time;
    // It can no longer move across. Told to, it would lean ever further, and ArduPilot would never see that it has landed.
    if (fix.time - (this.airborneAt ??= fix.time) > STANDING.seconds)
      return ardupilotTarget(stamp, [0, 0, MIN_DEPTH_M]);
    if (touching) return ardupilotTarget(stamp, [sensor[0], sensor[1], Math.max(sensor[2], MIN_DEPTH_M)]);
    return sensor[2] > 0
      ? ardupilotTarget(stamp, sensor)
      : fault(kind === 'Rover' ? 'withheld/other-side' : 'withheld/not-below');
  }
}
