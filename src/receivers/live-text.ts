import { interval, Observable } from 'rxjs';
import type { Clock } from '../core/clock';
import { UnfitDevice, type Link } from '../core/link/link';
import type { Notify } from '../core/notice';
import { AnyTextDecoder, type AnyTextOptions, type Received } from './any-text';
import { WATCH_MS } from './backlog';
import { LiveTimeline } from './live-timeline';

const WARNING_GAP_S = 5;

/** Tells of damage no more often than a person can read it. */
export function seldomWarning(clock: Clock, notify: Notify): (message: string) => void {
  let warnedAt = -Infinity;
  return (message) => {
    if (clock() - warnedAt < WARNING_GAP_S) return;
    warnedAt = clock();
    notify('unreadable-input', message);
  };
}

/** What a receiver prints on a link, in any text format. */
export function liveText(
  link: Pick<Link, 'received' | 'byteTimeS'>,
  options: AnyTextOptions,
  clock: Clock,
  notify: Notify,
): Observable<Received> {
  return new Observable((subscriber) => {
    const frames = new LiveTimeline(clock, link.byteTimeS);
    const readings = new LiveTimeline(clock, link.byteTimeS);
    let waited = false;
    const decoder = new AnyTextDecoder(
      {
        frame: (frame) =>
          subscriber.next({
            kind: 'frame',
            frame: waited && !frame.fault ? { ...frame, fault: 'stale-frame' } : frame,
          }),
        reading: (reading) => subscriber.next(reading),
        assume: (message) => notify('assumed', message),
        refuse: (message) => subscriber.error(new UnfitDevice(message)),
        warn: seldomWarning(clock, notify),
      },
      options,
      {
        readings,
        frames(statedTime, length) {
          const { time, stale } = frames.stamp({ sender: '', time: statedTime }, length);
          waited = stale;
          return time;
        },
      },
    );
    subscriber.add(interval(WATCH_MS).subscribe(() => [frames, readings].forEach((each) => each.watch())));
    return link.received.subscribe({
      next: (bytes) => decoder.push(bytes),
      error: (error: unknown) => subscriber.error(error),
    });
  });
}
