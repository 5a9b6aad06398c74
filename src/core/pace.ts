import { BoundedMap } from './bounded-map';
import { pathOf, type Report } from './measurement';
import { median, sum } from './statistics';

/** A tag that has given nothing for this long is said to be lost. */
export const LOST_AFTER_S = 1.5;

/** Seconds between a tag's packets: too many for ArduPilot's landing filter to lock on, and too many to steer by at all. */
export const SLOW_S = { note: 0.25, fault: 1.5 };
const WAITS_KEPT = 16;

/** The long waits, if most of the time goes in them. By time, so that a slow beacon's bursts do not hide it. */
export function longWaits(waits: readonly number[], overS: number): number[] {
  const long = waits.filter((wait) => wait > overS);
  return sum(long) > sum(waits) / 2 ? long : [];
}

/** The interval of a beacon that is slower than this. Its waits are alike; those of a fading signal are not. */
export function slowInterval(waits: readonly number[], overS: number): number | undefined {
  const long = longWaits(waits, overS);
  if (long.length === 0 || (long.length === 1 && waits.length > 10)) return undefined;
  const intervalS = median(long);
  return long.filter((wait) => Math.abs(wait / intervalS - 1) < 0.15).length >= long.length / 2 ? intervalS : undefined;
}

/** The recent waits between each tag's reports, whatever became of them. */
export class Pace {
  private readonly paths = new BoundedMap<string, { time: number; waits: number[] }>(64);

  hear(frame: Report): void {
    const path = this.paths.obtain(pathOf(frame), () => ({ time: NaN, waits: [] }));
    if (frame.time >= path.time && path.waits.push(frame.time - path.time) > WAITS_KEPT) path.waits.shift();
    path.time = frame.time;
  }

  tooSlow(frame: Report): boolean {
    const waits = this.paths.get(pathOf(frame))?.waits ?? [];
    return longWaits(waits, SLOW_S.fault).length > 1 && slowInterval(waits, SLOW_S.fault) !== undefined;
  }
}
