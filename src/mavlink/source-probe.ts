import { add, levelPart, norm, scale, subtract, ZERO, type Vec3 } from '../core/geometry/vector';
import type { Odometry } from '../core/measurement';

/** Our position is moved east and back, this often: by so many metres, and so many seconds of the vehicle's speed. */
const MARK = { everyS: 2, metres: 0.6, seconds: 0.1 };
/** The autopilot has followed a mark if it steps by this share of it, within so long. It takes so many in a row. */
const FOLLOWED = { share: 0.55, withinS: 1, inARow: 3 };
/** It has left our position if it stays so far from that, through so many resets. */
const LEFT = { metres: 2.5, resets: 4, seconds: 4 };

/**
 * ArduPilot says nothing when a ground station switches its source. But only an autopilot that flies by our position steps
 * when that is reset, and it takes such a step without moving the vehicle. So that is how the source is told.
 */
export class SourceProbe {
  /** Added to a position that is thought to be unused. */
  markNed = ZERO;
  private mark?: { readonly time: number; readonly eastM: number; isFollowed: boolean };
  private followed = 0;
  private own?: Odometry;
  private away?: { readonly since: number; readonly resets: number };
  private isAway = false;

  /** Whether it has been seen to fly by our position, or not to. Undefined while nothing has shown either. */
  get isInUse(): boolean | undefined {
    return this.followed >= FOLLOWED.inARow || (this.isAway ? false : undefined);
  }

  /** For as long as our position is thought to be unused. Says whether the mark has changed, which needs a reset. */
  probe(time: number, own: Odometry): boolean {
    this.away = undefined;
    this.isAway = false;
    this.watchSteps(own);
    const { mark } = this;
    if (mark && Math.abs(time - mark.time) < MARK.everyS) return false;
    if (!mark?.isFollowed) this.followed = 0;
    const markNed: Vec3 = this.markNed === ZERO ? [0, MARK.metres + MARK.seconds * norm(own.velocityNed), 0] : ZERO;
    this.mark = { time, eastM: markNed[1] - this.markNed[1], isFollowed: false };
    this.markNed = markNed;
    return true;
  }

  /** Ends any probing. Says whether the mark has changed. */
  rest(): boolean {
    const wasMarked = this.markNed !== ZERO;
    this.markNed = ZERO;
    this.mark = undefined;
    this.followed = 0;
    return wasMarked;
  }

  /** For as long as it is thought to be used: how far the autopilot is from it, unless it has just stepped; and our resets. */
  watchLag(time: number, lagNed: Vec3 | undefined, resets: number): void {
    this.away = norm(levelPart(lagNed ?? ZERO)) > LEFT.metres ? (this.away ?? { since: time, resets }) : undefined;
    const { away } = this;
    this.isAway = away !== undefined && time - away.since > LEFT.seconds && resets - away.resets >= LEFT.resets;
  }

  private watchSteps(own: Odometry): void {
    const { own: before, mark } = this;
    this.own = own;
    if (!before || !mark || mark.isFollowed || own.time - mark.time > FOLLOWED.withinS) return;
    const flown = scale(add(before.velocityNed, own.velocityNed), (own.time - before.time) / 2);
    const [, eastM] = subtract(subtract(own.positionNed, before.positionNed), flown);
    mark.isFollowed = eastM / mark.eastM > FOLLOWED.share;
    if (mark.isFollowed) this.followed++;
  }
}
