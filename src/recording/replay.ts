import { setTimeout as sleep } from 'node:timers/promises';
import { Observable } from 'rxjs';
import { steadyClock, type Clock } from '../core/clock';
import { retimed, timeOf, type Input } from '../core/input';

/** A step in a recording's time, back or on, that is a break in it and not a pause. */
const MAX_STEP_S = { back: 1, on: 60 };
const BREAK_S = 0.1;
const POLL_S = 0.01;

/** Plays inputs at their own pace, stamped with the present. */
export function replay(read: () => AsyncIterable<Input[]> | Iterable<Input[]>, clock: Clock): Observable<Input> {
  return new Observable((subscriber) => {
    const stop = new AbortController();
    const play = async (): Promise<void> => {
      let shift = 0;
      let latest = -Infinity;
      let before = clock();
      for await (const batch of read()) {
        for (const input of batch) {
          const time = timeOf(input);
          if (time < latest - MAX_STEP_S.back || time > latest + MAX_STEP_S.on) {
            shift = clock() + BREAK_S - time;
            latest = time;
          }
          latest = Math.max(latest, time);
          for (;;) {
            // A simulated clock can pause, and jump: back, or to its first reading.
            const now = clock();
            if (now < before || (clock !== steadyClock && now > before + MAX_STEP_S.back)) shift += now - before;
            before = now;
            const waitS = Math.min(latest + shift - now, clock === steadyClock ? Infinity : POLL_S);
            if (waitS <= 0) break;
            await sleep(Math.ceil(1000 * waitS), undefined, { signal: stop.signal });
          }
          if (subscriber.closed) return;
          subscriber.next(retimed(input, time + shift));
        }
      }
      subscriber.complete();
    };
    play().catch((error: unknown) => subscriber.error(error));
    return () => stop.abort();
  });
}
