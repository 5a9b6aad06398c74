import { common, type MavLinkData } from 'node-mavlink';
import { nedOffset, type Geodetic } from '../geometry/geodetic';
import { add, norm, subtract, ZERO, type Vec3 } from '../geometry/vector';
import type { Fix } from '../fusion/fix';
import { build } from './codec';
import { microseconds, type Vehicle } from './connection';
import { visionPosition } from './targets';
import { Telemetry } from './telemetry';

const MAV_CMD_REQUEST_MESSAGE = 512;
/** An autopilot with no origin says nothing when asked for it. So many requests, twice a second, must go unanswered. */
const SILENT_REQUESTS = 4;
const RECHECK_EVERY = 10;

export interface AidingOptions {
  readonly origin: Geodetic;
  /** The pad from the origin. */
  readonly padNed: Vec3;
}

/** Gives one boot of an autopilot its position, from whatever origin it has. It sets ours only where there is none. */
export class Aiding {
  private requests = 0;
  private told = false;
  /** Our origin from the autopilot's. */
  private originNed?: Vec3;
  private resets = 0;
  /** Takes up the difference between its height and ours, as seen at rest. */
  private downM = 0;

  constructor(
    private readonly telemetry: Telemetry,
    private readonly options: AidingOptions,
  ) {}

  hear(message: MavLinkData): void {
    if (!(message instanceof common.GpsGlobalOrigin) || (message.latitude === 0 && message.longitude === 0)) return;
    const theirs: Geodetic = [message.latitude / 1e7, message.longitude / 1e7, message.altitude / 1000];
    const originNed = nedOffset(theirs, this.options.origin);
    if (this.originNed && norm(subtract(originNed, this.originNed)) > 0.05) this.resets++;
    this.originNed = originNed;
    this.told = true;
  }

  /** Call it twice a second. */
  tend({ kind, armed, system: targetSystem, component: targetComponent }: Vehicle): void {
    const { connection, delayS, boot } = this.telemetry;
    const silent = !this.told && this.requests >= SILENT_REQUESTS + 4 * delayS;
    // PX4 takes a new origin even in flight. One that knows where it is has an origin, whatever became of our requests.
    const placed = kind === 'PX4' && armed && boot.hasGnss && boot.local && boot.global?.lat;
    if (silent && !placed && this.requests % 2 === 0) {
      const [latitude, longitude, altitude] = this.options.origin.map((part, n) =>
        Math.round(part * (n < 2 ? 1e7 : 1000)),
      );
      connection.send(
        // eslint-disable-next-line @typescript-eslint/no-deprecated -- ArduPilot 4.6 does not take its successor
        build(common.SetGpsGlobalOrigin, { targetSystem, latitude, longitude, altitude, timeUsec: microseconds() }),
      );
      this.originNed ??= ZERO;
    }
    if (silent && !this.originNed && placed)
      connection.troubles.raise(
        'no-origin',
        'error',
        'the autopilot does not say where its origin is, so it is given no position',
      );
    if (this.requests++ % RECHECK_EVERY !== 0 && this.told) return;
    const request = { command: MAV_CMD_REQUEST_MESSAGE, _param1: common.GpsGlobalOrigin.MSG_ID };
    connection.send(build(common.CommandLong, { targetSystem, targetComponent, ...request }));
  }

  send(stamp: bigint, fix: Fix): boolean {
    const { connection, boot, onGround } = this.telemetry;
    if (!this.originNed) return false;
    const [north, east, down] = add(add(this.options.padNed, this.originNed), fix.positionNed);
    // ArduPilot resets its height to ours when aiding begins, whatever its source of height, and we would read that back.
    if (onGround && boot.global) this.downM = (boot.local?.positionNed[2] ?? -boot.global.relativeAlt / 1000) - down;
    return connection.send(visionPosition(stamp, [north, east, down + this.downM], fix.covarianceNed, this.resets));
  }
}
