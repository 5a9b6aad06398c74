import { common, type MavLinkData } from 'node-mavlink';
import { FIX_3D, USUAL_LAG_S } from '../core/autopilot-sensors';
import { radians } from '../core/geometry/vector';
import type { GnssMeasurement } from '../core/measurement';
import { LIMITS } from '../core/possible';
import { clamp } from '../core/statistics';

const UNKNOWN = 0xffff;
/** ArduPilot repeats its last fix for 4 s after a receiver has gone silent. */
const STUCK_S = 1.2;
/** ArduPilot's GPS_AUTO_SWITCH. Any other value chooses the better receiver, as PX4 does. */
const SWITCH = { never: 0, ifPrimaryFails: 4 };
/** By how many more satellites it has: after so long on the other, ArduPilot changes to a receiver. */
const CHANGED_AFTER_S = [Infinity, 20, 5];

export const RECEIVER_PARAMETERS = ['GPS_AUTO_SWITCH', 'GPS_PRIMARY'];

type Raw = common.GpsRawInt | common.Gps2Raw;

/** The last that was heard of one receiver. `time` is when its stamp was new. */
interface Heard {
  readonly stamp: bigint;
  readonly time: number;
  readonly fixType: number;
  readonly satellites: number;
}

function fixOf({ lat, lon, alt, vel, cog, hAcc }: Raw, time: number): Omit<GnssMeasurement, 'source'> {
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

/**
 * Reads each receiver's own fixes, which the autopilot's estimator has not touched. No message says which of two it flies
 * by, so that is worked out as it does.
 */
export class ReceiverFixes {
  hasFix = true;
  readonly parameters = new Map<string, number>();
  private readonly heard: [Heard?, Heard?] = [];
  private used = 0;
  private changedAt = -Infinity;

  get hasSecond(): boolean {
    return this.heard[1] !== undefined;
  }

  hear(message: MavLinkData): void {
    if (message instanceof common.ParamValue && RECEIVER_PARAMETERS.includes(message.paramId))
      this.parameters.set(message.paramId, message.paramValue);
  }

  /** `time` is when the autopilot sent it. Undefined unless it holds a new fix, of the receiver that is in use. */
  read(message: Raw, time: number): Omit<GnssMeasurement, 'source'> | undefined {
    const { timeUsec: stamp, fixType, satellitesVisible: satellites } = message;
    const own = message instanceof common.Gps2Raw ? 1 : 0;
    const last = this.heard[own];
    const isRepeated = stamp !== 0n && last?.stamp === stamp;
    this.heard[own] = { stamp, time: isRepeated ? last.time : time, fixType, satellites };
    const used = this.choiceAt(time);
    if (used !== this.used) this.changedAt = time;
    this.used = used;
    this.hasFix = this.fixTypeOf(used, time) >= FIX_3D;
    return this.hasFix && own === used && !isRepeated ? fixOf(message, time) : undefined;
  }

  private fixTypeOf(receiver: number, time: number): number {
    const heard = this.heard[receiver];
    return heard && time - heard.time < STUCK_S ? heard.fixType : 0;
  }

  private choiceAt(time: number): number {
    const { parameters, used, heard } = this;
    if (!heard[0] || !heard[1]) return 0;
    const rule = parameters.get('GPS_AUTO_SWITCH');
    const primary = parameters.get('GPS_PRIMARY') === 1 ? 1 : 0;
    if (rule === SWITCH.never || (rule === SWITCH.ifPrimaryFails && this.fixTypeOf(primary, time) >= FIX_3D))
      return primary;
    const other = 1 - used;
    const better = this.fixTypeOf(other, time) - this.fixTypeOf(used, time);
    const more = clamp((heard[other]?.satellites ?? 0) - (heard[used]?.satellites ?? 0), 0, 2);
    return better > 0 || (better === 0 && time - this.changedAt > CHANGED_AFTER_S[more]) ? other : used;
  }
}
