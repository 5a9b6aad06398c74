import type { Vec3 } from '../../core/geometry/vector';
import { LOST_AFTER_S } from '../../core/pace';

const MAX_KEPT = 5;

/** A time in which a tag that had been giving bearings gave none. */
export interface Loss {
  readonly from: number;
  readonly to: number;
  /** Of the vehicle, when it began. */
  readonly positionNed?: Vec3;
  /** Why the last report in it was rejected; undefined if none came. */
  readonly reason?: string;
  /** It lasted until the recording ended. */
  readonly isFinal: boolean;
}

/** Counts the losses of one vehicle's tag, and keeps the longest. */
export class Losses {
  count = 0;
  longest: Loss[] = [];
  private last?: { from: number; positionNed?: Vec3; reason?: string };

  bearing(time: number, positionNed: Vec3 | undefined): void {
    const lately = this.last && time - this.last.from < LOST_AFTER_S ? this.last.positionNed : undefined;
    this.end(time, false);
    this.last = { from: time, positionNed: positionNed ?? lately };
  }

  rejection(reason: string): void {
    if (this.last) this.last.reason = reason;
  }

  end(time: number, isFinal: boolean): void {
    const { last } = this;
    this.last = undefined;
    if (!last || time - last.from < LOST_AFTER_S || isOnPad(last.positionNed)) return;
    this.count++;
    this.longest = [...this.longest, { ...last, to: time, isFinal }]
      .sort((a, b) => b.to - b.from - (a.to - a.from))
      .slice(0, MAX_KEPT);
  }
}

/** There a tag is expected to go from view. */
const isOnPad = (positionNed?: Vec3): boolean => positionNed !== undefined && Math.hypot(...positionNed) < 0.5;
