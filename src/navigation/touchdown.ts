import { median } from '../core/statistics';
import type { Height, Slant } from './position';

/** So many curved waves within so long are no accident, unless the height is further off than a barometer drifts. */
const NEEDED = { count: 2, withinS: 1, heightM: 4.5 };
/** A board's own phase errors can pass for the curve of a tag this far off or more, at any true range. */
const FURTHEST_M = 0.4;
const KEPT = 5;
const SIGMA_SHARE = 0.3;

/** In the last 40 cm the wave's curve gives a rough range, where an altitude can be wrong by ten times that. */
export class Touchdown {
  private recent: { time: number; rangeM: number }[] = [];

  update(time: number, nearM: number | undefined, height: Height | undefined): Slant | undefined {
    if (nearM === undefined && this.recent.length === 0) return undefined;
    this.recent = this.recent.filter((each) => Math.abs(time - each.time) < NEEDED.withinS).slice(-KEPT);
    if (nearM !== undefined && nearM < FURTHEST_M) this.recent.push({ time, rangeM: nearM });
    if (this.recent.length < NEEDED.count || !height || height.ranged || height.heightM > NEEDED.heightM)
      return undefined;
    const rangeM = median(this.recent.map((each) => each.rangeM));
    return { rangeM, sigmaM: SIGMA_SHARE * rangeM };
  }
}
