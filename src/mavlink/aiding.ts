import { common, type MavLinkData } from 'node-mavlink';
import { fault } from '../core/faults/fault';
import { nedOffset, type Geodetic } from '../core/geometry/geodetic';
import { addMatrices, apply, diagonal, invert, type Mat3 } from '../core/geometry/matrix';
import { add, levelPart, norm, radians, scale, subtract, ZERO, type Vec3 } from '../core/geometry/vector';
import type { Aid } from '../core/position';
import { build } from './codec';
import { microseconds } from './connection';
import { SourceProbe } from './source-probe';
import { visionPosition, visionSpeed } from './targets';
import { Telemetry } from './telemetry';
import type { Vehicle } from './vehicle';

const MAV_CMD_REQUEST_MESSAGE = 512;
/** An autopilot with no origin says nothing when asked for it. So many requests, twice a second, must go unanswered. */
const SILENT_REQUESTS = 4;
const RECHECK_EVERY = 10;
/** An autopilot that stays this far from our position, for so long, is told to jump to it. */
const LAGGING = { metres: 2.5, seconds: 1 };
/** For so long, an autopilot's own accelerometers reckon better than our model of the vehicle. */
const INERTIAL_S = 15;
const SWITCHING_S = 1;
/** A velocity that is further from its own (m/s) would be refused, and bring on its failsafe. */
const GREATEST_NUDGE = 2;
/** ArduPilot trusts each velocity as if it were GNSS's. So a plane gets one only while it is this level, and this often; or while its own is so far astray. */
const PLANE = { levelCosine: Math.cos(radians(15)), everyS: 1.45, astraySpeed: 8 };
/** About how well an autopilot knows its own velocity, in m/s. */
const OWN_SPEED_SIGMA = 1;

/** Where the pad is, for flight with no GNSS at all. */
export interface AidingOptions {
  readonly origin: Geodetic;
  /** The pad from the origin. */
  readonly padNed: Vec3;
}

/** North and east, along the axis where it is least. */
function leastSigmaM([[nn, ne], [, ee]]: Mat3): number {
  return Math.sqrt(Math.max(0, (nn + ee) / 2 - Math.hypot((nn - ee) / 2, ne)));
}

/** ArduPilot takes no covariance with a velocity, and fuses all three parts. So it gets its own, moved toward ours along the level axes where ours is sure. */
function nudged(own: Vec3, { ned, covarianceNed }: NonNullable<Aid['velocity']>): Vec3 {
  const weight = invert(addMatrices(covarianceNed, diagonal(OWN_SPEED_SIGMA ** 2))) ?? diagonal(0);
  const [north, east] = scale(apply(weight, subtract(ned, own)), OWN_SPEED_SIGMA ** 2);
  return add(own, scale([north, east, 0], Math.min(1, GREATEST_NUDGE / Math.hypot(north, east))));
}

/**
 * Gives one boot of an autopilot its position, from whatever origin it has. With `given`, it sets ours where there is
 * none. Without, it serves the GNSS backup, whose positions say where on the earth they are from.
 */
export class Aiding {
  readonly probe = new SourceProbe();
  private requests = 0;
  private told = false;
  /** The autopilot's. */
  private origin?: Geodetic;
  private resets = 0;
  private unusedAt = -Infinity;
  private spedAt = -Infinity;
  private closeAt = Infinity;
  /** When it last flew by a position of ours that had been measured, and agreed with it. */
  private guidedAt = -Infinity;
  /** Takes up the difference between its height and ours, as seen at rest. */
  private downM = 0;

  constructor(
    private readonly telemetry: Telemetry,
    private readonly given?: AidingOptions,
  ) {}

  hear(message: MavLinkData): void {
    if (!(message instanceof common.GpsGlobalOrigin) || (message.latitude === 0 && message.longitude === 0)) return;
    const origin: Geodetic = [message.latitude / 1e7, message.longitude / 1e7, message.altitude / 1000];
    if (this.origin && norm(nedOffset(this.origin, origin)) > 0.05) this.resets++;
    this.origin = origin;
    this.told = true;
  }

  /** Call it twice a second. */
  tend(vehicle: Vehicle): void {
    const { connection, delayS } = this.telemetry;
    if (this.given && !this.told && this.requests >= SILENT_REQUESTS + 4 * delayS)
      this.offerOrigin(vehicle, this.given);
    if (this.requests++ % RECHECK_EVERY !== 0 && this.told) return;
    const request = { command: MAV_CMD_REQUEST_MESSAGE, _param1: common.GpsGlobalOrigin.MSG_ID };
    connection.send(
      build(common.CommandLong, { targetSystem: vehicle.system, targetComponent: vehicle.component, ...request }),
    );
  }

  /** `inUse` says that the autopilot flies by it. */
  send(stamp: bigint, time: number, aid: Aid, inUse: boolean): boolean {
    const { connection, boot, onGround, motion } = this.telemetry;
    const { origin, given } = this;
    const from = given?.origin ?? aid.from;
    if (!origin || !from) return false;
    const [north, east, down] = add(
      nedOffset(origin, from),
      given ? add(given.padNed, aid.positionNed) : aid.positionNed,
    );
    // ArduPilot resets its height to ours when aiding begins, whatever its source of height, and we would read that back.
    if ((onGround || !given) && boot.global)
      this.downM = (boot.local?.positionNed[2] ?? -boot.global.relativeAlt / 1000) - down;
    const ours: Vec3 = [north, east, down + this.downM];
    const theirs = inUse ? boot.odometer.inOwnFrame(time) : undefined;
    if (!inUse) this.unusedAt = time;
    this.probeAt(time, inUse);
    // Its own position changes nothing, but keeps its estimator from giving up.
    const echo = aid.isReckoned && !given && time - this.guidedAt < INERTIAL_S ? theirs : undefined;
    if (echo || !theirs) this.closeAt = time;
    else this.watchLag(time, subtract(theirs, ours), aid);
    // A plane's range is often tens of metres out. Fused, its corrections would tilt the autopilot's horizon; as resets, they cannot.
    if (motion === 'plane' && inUse && !echo) this.resets++;
    if (!given) this.sendVelocity(stamp, time, echo ? undefined : aid.velocity);
    if (inUse && !given) this.probe.watchLag(time, theirs && subtract(theirs, echo ?? ours), this.resets);
    const positionNed = add(echo ?? ours, this.probe.markNed);
    return connection.send(visionPosition(stamp, positionNed, this.statedOf(aid), this.resets));
  }

  private probeAt(time: number, inUse: boolean): void {
    const { connection, boot, onGround } = this.telemetry;
    const isProbed = !inUse && connection.vehicle?.armed && connection.vehicle.kind !== 'PX4' && !onGround;
    if (isProbed && boot.local ? this.probe.probe(time, boot.local) : this.probe.rest()) this.resets++;
  }

  /** ArduPilot makes one figure of all three variances, and uses that only on the level. */
  private statedOf({ covarianceNed }: Aid): Mat3 {
    if (this.telemetry.connection.vehicle?.kind === 'PX4') return covarianceNed;
    return [levelPart(covarianceNed[0]), levelPart(covarianceNed[1]), ZERO];
  }

  /**
   * Just after a switch it gets a velocity even if we have none: its own. Otherwise the last wild one of a jammed
   * receiver would stand in ArduPilot's checks, and bring on its failsafe.
   */
  private sendVelocity(stamp: bigint, time: number, velocity: Aid['velocity']): void {
    const { connection, boot, motion } = this.telemetry;
    const own = boot.local?.velocityNed;
    if (!own || connection.vehicle?.kind === 'PX4' || (!velocity && time - this.unusedAt > SWITCHING_S)) return;
    // Its attitude is corrected by our velocity, which is made from that attitude. In a turn, the two run away together.
    const isDue = boot.tiltCosine > PLANE.levelCosine && time - this.spedAt > PLANE.everyS;
    const isAstray = norm(levelPart(subtract(velocity?.ned ?? own, own))) > PLANE.astraySpeed;
    if (motion === 'plane' && time - this.unusedAt > SWITCHING_S && !isDue && !isAstray) return;
    this.spedAt = time;
    connection.send(visionSpeed(stamp, velocity ? nudged(own, velocity) : own, this.resets));
  }

  private offerOrigin({ kind, armed, system: targetSystem }: Vehicle, { origin }: AidingOptions): void {
    const { connection, boot } = this.telemetry;
    // PX4 takes a new origin even in flight. One that knows where it is has an origin, whatever became of our requests.
    if (kind === 'PX4' && armed && boot.fixes.hasFix && boot.local && boot.global?.lat) {
      if (!this.origin) connection.faults.hold(fault('mavlink/no-origin'));
    } else if (this.requests % 2 === 0) {
      const [latitude, longitude, altitude] = origin.map((part, n) => Math.round(part * (n < 2 ? 1e7 : 1000)));
      connection.send(
        // eslint-disable-next-line @typescript-eslint/no-deprecated -- ArduPilot 4.6 does not take its successor
        build(common.SetGpsGlobalOrigin, { targetSystem, latitude, longitude, altitude, timeUsec: microseconds() }),
      );
      this.origin ??= origin;
    }
  }

  /**
   * ArduPilot weighs our position by the accuracy that its receiver last stated, so after jamming it hardly follows; and
   * it refuses a position that has stepped. A reset is the one kind of jump that its estimator and controllers take calmly.
   */
  private watchLag(time: number, [north, east]: Vec3, { covarianceNed, isReckoned }: Aid): void {
    const lagM = Math.hypot(north, east);
    if (lagM > Math.max(LAGGING.metres, leastSigmaM(covarianceNed))) {
      if (time - this.closeAt < LAGGING.seconds) return;
      this.resets++;
    } else if (!isReckoned) this.guidedAt = time;
    this.closeAt = time;
  }
}
