import { interval, Observable } from 'rxjs';
import type { Clock } from '../core/clock';
import { UnfitDevice, type Link } from '../core/link/link';
import type { Notify } from '../core/notice';
import { AnyTextDecoder, type AnyTextOptions, type Received } from './any-text';
import { WATCH_MS } from './backlog';
import type { Sink } from './decoder';
import { LiveTimeline } from './live-timeline';

const WARNING_GAP_S = 5;

/** Tells of damage no more often than a person can read it. */
export function throttledWarning(clock: Clock, notify: Notify): (message: string) => void {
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
    const timeline = new LiveTimeline(clock, link.byteTimeS);
    const sink: Sink = {
      frame: (frame) => subscriber.next({ kind: 'frame', frame }),
      reading: (reading) => subscriber.next(reading),
      assume: (message) => notify('assumed', message),
      refuse: (message) => subscriber.error(new UnfitDevice(message)),
      warn: throttledWarning(clock, notify),
    };
    const decoder = new AnyTextDecoder(sink, options, timeline);
    subscriber.add(interval(WATCH_MS).subscribe(() => timeline.watch()));
    return link.received.subscribe({
      next: (bytes) => decoder.push(bytes),
      error: (error: unknown) => subscriber.error(error),
    });
  });
}
