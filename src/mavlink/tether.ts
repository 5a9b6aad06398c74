import { add, levelPart, norm, subtract, within, type Vec3 } from '../core/geometry/vector';
import type { Estimate } from '../core/position';
import type { OdometryPose } from '../fusion/odometer';
import { BUDGET_M } from './leash';

/** A vehicle is over the pad when it is this near, or this share of its height. */
const OVER = { metres: 1, share: 0.12 };
/** A slower pad is taken to be still. */
const STILL_M_PER_S = 0.15;

/**
 * A proof takes a moment to fail when an array is knocked round, and a whole target would give the vehicle speed meanwhile.
 * But the distance from the pad is the same at any heading. So a landing is never aimed much further from where it came
 * nearest to a still pad, than it then was.
 */
export class Tether {
  private nearest?: { readonly here: OdometryPose; readonly asideM: number };

  /** Call it with each position of a landing. Returns as much of the way to the pad as may be given. */
  limit(toPadNed: Vec3, { positionNed, padVelocityNed }: Estimate, here: OdometryPose): Vec3 {
    const asideM = norm(levelPart(positionNed));
    const isOver = asideM < Math.max(OVER.metres, OVER.share * Math.abs(positionNed[2]));
    const isKept = this.nearest?.here.leg === here.leg && !isOver && norm(padVelocityNed) < STILL_M_PER_S;
    if (!this.nearest || !isKept || asideM < this.nearest.asideM) this.nearest = { here, asideM };
    const aim = levelPart(add(subtract(here.positionNed, this.nearest.here.positionNed), toPadNed));
    return add(toPadNed, subtract(within(aim, this.nearest.asideM + BUDGET_M), aim));
  }
}
