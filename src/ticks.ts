import { filter, interval, share, type Observable } from 'rxjs';

/** Twice a second, for all upkeep. Waking up costs more than most of what is then done, so everything wakes together. */
export const ticks: Observable<number> = interval(500).pipe(share());

export const seconds: Observable<number> = ticks.pipe(filter((count) => count % 2 === 1));
