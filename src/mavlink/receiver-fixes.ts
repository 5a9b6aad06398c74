import type { common } from 'node-mavlink';
import { radians } from '../core/geometry/vector';
import type { GnssMeasurement } from '../core/measurement';
import { LIMITS } from '../core/possible';

const FIX_3D = 3;
const UNKNOWN = 0xffff;
/** From a fix's own moment until an autopilot passes it on. */
const USUAL_LAG_S = 0.15;
/** ArduPilot repeats its last fix for 4 s after a receiver has gone silent. */
const STUCK_S = 1.2;

/** Reads GPS_RAW_INT: the receiver's own fixes, which the autopilot's estimator has not touched. */
export class ReceiverFixes {
  hasFix = true;
  private last?: { stamp: bigint; time: number };

  /** `time` is when the autopilot sent it. Undefined unless it holds a new fix. */
  read(message: common.GpsRawInt, time: number): Omit<GnssMeasurement, 'source'> | undefined {
    const { timeUsec, lat, lon, alt, vel, cog, hAcc } = message;
    const repeated = timeUsec !== 0n && this.last?.stamp === timeUsec ? this.last : undefined;
    this.last = repeated ?? { stamp: timeUsec, time };
    this.hasFix = (message.fixType as number) >= FIX_3D && time - this.last.time < STUCK_S;
    if (!this.hasFix || repeated) return undefined;
    // A jammed receiver's speed must reach the estimator as a wild one, and not be thrown out before.
    const speed = Math.min(vel / 100, LIMITS.speed);
    const course = radians(cog / 100);
    return {
      kind: 'gnss',
      time: time - USUAL_LAG_S,
      position: [lat / 1e7, lon / 1e7, alt / 1000],
      velocityNed:
        vel === UNKNOWN || cog === UNKNOWN ? undefined : [speed * Math.cos(course), speed * Math.sin(course), 0],
      sigmaM: hAcc > 0 ? Math.min(hAcc / 1000, 1000) : undefined,
    };
  }
}
