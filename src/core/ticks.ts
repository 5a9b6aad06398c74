import { filter, first, interval, map, pairwise, scan, share, timer, type Observable } from 'rxjs';
import { steadyClock, type Clock } from './clock';

/** Twice a second, for all upkeep. Waking up costs more than most of what is then done, so everything wakes together. */
export const ticks: Observable<number> = interval(500).pipe(share());

export const seconds: Observable<number> = ticks.pipe(filter((count) => count % 2 === 1));

const MAX_TIMER_MS = 2 ** 31 - 1;
/** A longer step of a simulated clock is a jump, as to its first reading, and no time spent. */
const MAX_STEP_S = 60;

/** Emits once so much time has passed on a clock, which may pause or be put back. */
export function after(spanS: number, clock: Clock): Observable<unknown> {
  if (clock === steadyClock) return timer(Math.min(MAX_TIMER_MS, 1000 * spanS));
  return interval(50).pipe(
    map(clock),
    pairwise(),
    scan(
      (spentS, [before, now]) => spentS + (before > 0 && now > before && now - before < MAX_STEP_S ? now - before : 0),
      0,
    ),
    first((spentS) => spentS >= spanS),
  );
}
