import { norm } from '../../core/geometry/vector';
import type { Position } from '../../core/position';

/**
 * Low over the ground, its reflection can put a range out by many times, and the filter then grows sure of that. So while
 * nothing else shows the range, no change in it is relied on.
 */
export class RangeHold {
  /** The bearing is steep, or something else shows the range. */
  isShown = true;
  private shown?: { readonly rangeM: number; readonly levelM: number };

  /** The protection level of a position, of which this is what it would otherwise be. */
  levelOf({ positionNed }: Position, levelM: number): number {
    const rangeM = norm(positionNed);
    if (this.isShown || !this.shown) this.shown = { rangeM, levelM };
    return Math.max(levelM, Math.abs(rangeM - this.shown.rangeM) + this.shown.levelM);
  }
}
