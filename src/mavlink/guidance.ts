import { common } from 'node-mavlink';
import { ignoreElements, merge, tap, type Observable } from 'rxjs';
import { steadyClock, type Clock } from '../clock';
import { nedOffset, type Geodetic } from '../geometry/geodetic';
import { inverse, rotate } from '../geometry/rotation';
import { add, scale, ZERO, type Vec3 } from '../geometry/vector';
import type { HealthPart } from '../health/part';
import { fixOf } from '../messages/outputs';
import { NO_FIX, type Fix } from '../navigation/locator';
import { type Notify } from '../notice';
import type { GuidedStep } from '../pipeline/navigate';
import { ticks } from '../ticks';
import { build } from './codec';
import { microseconds, type Vehicle } from './connection';
import { requestParameter } from './parameters';
import { ardupilotTarget, ORIENTATION, PadSmoother, px4Target, SENSOR_AXES, visionPosition } from './targets';
import type { Telemetry } from './telemetry';

const LOST_AFTER_S = 1.5;
/** A Rover that has not told us PLND_ORIENT by now is taken to have the default. */
const ORIENTATION_WAIT_S = 1;
const SEVERITY = { warning: 4, info: 6 };
const MAV_CMD_REQUEST_MESSAGE = 512;

export interface GuidanceOptions {
  readonly landingTarget: boolean;
  /** For position aiding: the origin, and the pad from it. */
  readonly aiding?: { readonly origin: Geodetic; readonly padNed: Vec3 };
  readonly onDeck: boolean;
  /** The fixes come from a scripted scene, which knows nothing of where a real vehicle is. */
  readonly scripted: boolean;
}

/** Turns position fixes into what this vehicle's autopilot accepts, and tells its pilot when the tag comes and goes. */
export class Guidance {
  readonly name = 'mavlink';
  /** Subscribe for as long as guidance should run. */
  readonly upkeep: Observable<never>;
  private sent = 0;
  private dropped = 0;
  private readonly smoother: PadSmoother;
  private lastStamp = 0n;
  private sentAt = -Infinity;
  private acquired = false;
  private withheld = '';
  /** What is known of this boot of the autopilot. */
  private boot?: { count: number; since: number; askedAt: number; orientation?: number; originNed?: Vec3 };

  constructor(
    private readonly telemetry: Telemetry,
    private readonly options: GuidanceOptions,
    private readonly clock: Clock,
    private readonly notify: Notify,
  ) {
    this.smoother = new PadSmoother(options.onDeck ? 0.2 : 2);
    const learn = telemetry.connection.messages.pipe(
      tap((message) => {
        const boot = this.thisBoot();
        if (message instanceof common.ParamValue && message.paramId === 'PLND_ORIENT')
          boot.orientation = message.paramValue;
        if (message instanceof common.GpsGlobalOrigin && options.aiding) {
          // An autopilot keeps the first origin of each boot, which may not be ours.
          boot.originNed = nedOffset(
            [message.latitude / 1e7, message.longitude / 1e7, message.altitude / 1000],
            options.aiding.origin,
          );
        }
      }),
    );
    this.upkeep = merge(learn, ticks.pipe(tap(() => this.tick()))).pipe(ignoreElements());
  }

  take(step: GuidedStep): void {
    const fix = fixOf(step);
    if (fix) step.target = this.guide(fix);
  }

  /** The x, y and z of the landing target, if one was sent. */
  private guide(fix: Fix): Vec3 | undefined {
    const { connection } = this.telemetry;
    const { vehicle } = connection;
    const { aiding, landingTarget, scripted } = this.options;
    if (!vehicle) return undefined;
    if (scripted && vehicle.armed) {
      this.withheld = 'the vehicle is armed, and the source is a scripted simulation; give --source';
      return undefined;
    }
    const stamp = microseconds(steadyClock() - (this.clock() - fix.time));
    this.lastStamp = stamp > this.lastStamp ? stamp : this.lastStamp + 1n;

    const target = landingTarget ? this.targetFor(vehicle, fix) : undefined;
    const delivered = typeof target === 'object' && connection.send(target);
    const aided =
      aiding &&
      connection.send(visionPosition(this.lastStamp, fix, add(aiding.padNed, this.thisBoot().originNed ?? ZERO)));
    if (delivered || aided) [this.sentAt, this.withheld] = [steadyClock(), ''];
    if (typeof target === 'string') this.withheld = target;
    if (typeof target === 'object' && !delivered) this.dropped++;
    if (!delivered) return undefined;
    this.sent++;
    return [target.x, target.y, target.z];
  }

  health(): HealthPart {
    const { connection, delayS } = this.telemetry;
    const { vehicle } = connection;
    const values = {
      'landing targets sent': this.sent,
      dropped: this.dropped,
      'link delay (ms)': Math.round(1000 * delayS),
    };
    if (!vehicle)
      return { name: 'mavlink', level: 'error', state: 'no-vehicle', message: connection.whySilent, values };
    const who = `${vehicle.kind}, system ${vehicle.system}`;
    return {
      name: 'mavlink',
      level: this.withheld ? 'warn' : 'ok',
      state: this.withheld ? 'withheld' : 'ok',
      message: this.withheld ? `no target for ${who}: ${this.withheld}` : who,
      values,
    };
  }

  /** Or why there is none. */
  private targetFor({ kind }: Vehicle, fix: Fix): common.LandingTarget | string {
    if (!fix.nedFromVehicle) return NO_FIX['no-vehicle-attitude'];
    const body = rotate(inverse(fix.nedFromVehicle), scale(fix.positionNed, -1));
    if (kind === 'PX4') {
      const local = this.telemetry.localPositionAt(fix.time);
      return local
        ? px4Target(this.lastStamp, this.smoother.update(fix, local), body)
        : 'LOCAL_POSITION_NED is missing or stale';
    }
    const { orientation, since } = this.thisBoot();
    if (kind === 'Rover' && orientation === undefined && steadyClock() - since < ORIENTATION_WAIT_S)
      return 'waiting for PLND_ORIENT';
    const sensor = SENSOR_AXES[kind === 'Rover' ? (orientation ?? ORIENTATION.forward) : ORIENTATION.down]?.(body);
    if (!sensor) return 'PLND_ORIENT must be 0, 4 or 25';
    return sensor[2] > 0
      ? ardupilotTarget(this.lastStamp, sensor)
      : `the pad is not ${kind === 'Rover' ? 'on the side that PLND_ORIENT names' : 'below the vehicle'}`;
  }

  private thisBoot(): NonNullable<Guidance['boot']> {
    if (this.boot?.count !== this.telemetry.boots)
      this.boot = { count: this.telemetry.boots, since: steadyClock(), askedAt: -Infinity };
    return this.boot;
  }

  private tick(): void {
    const { connection } = this.telemetry;
    const { vehicle } = connection;
    const now = steadyClock();
    if (this.acquired !== now - this.sentAt < LOST_AFTER_S) {
      this.acquired = !this.acquired;
      const text = this.acquired ? 'tag acquired' : 'tag lost';
      connection.send(
        build(common.StatusText, {
          severity: this.acquired ? SEVERITY.info : SEVERITY.warning,
          text: `bluebearing: ${text}`,
        }),
      );
      this.notify(this.acquired ? 'tag-acquired' : 'tag-lost', text);
    }
    if (!vehicle) return;
    const boot = this.thisBoot();
    if (now - boot.askedAt < 2) return;
    boot.askedAt = now;
    if (vehicle.kind === 'Rover') requestParameter(connection, 'PLND_ORIENT');
    if (this.options.aiding && !boot.originNed) {
      const [latitude, longitude, altitude] = this.options.aiding.origin.map((part, n) =>
        Math.round(part * (n < 2 ? 1e7 : 1000)),
      );
      const { system: targetSystem, component: targetComponent } = vehicle;
      connection.send(
        // eslint-disable-next-line @typescript-eslint/no-deprecated -- ArduPilot 4.6 does not take its successor
        build(common.SetGpsGlobalOrigin, { targetSystem, latitude, longitude, altitude, timeUsec: microseconds() }),
      );
      connection.send(
        build(common.CommandLong, {
          targetSystem,
          targetComponent,
          command: MAV_CMD_REQUEST_MESSAGE,
          _param1: common.GpsGlobalOrigin.MSG_ID,
        }),
      );
    }
  }
}
