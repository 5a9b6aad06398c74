import { interval, Observable } from 'rxjs';
import { malformedAngle, type Angle } from '../core/angle';
import type { Clock } from '../core/clock';
import { keepOpen, type Keeper } from '../core/link/link';
import { openBroker, type Broker, type BrokerLink } from '../core/link/mqtt';
import { about } from '../core/notice';
import { ticks } from '../core/ticks';
import { WATCH_MS } from './backlog';
import { throttledWarning } from './live-text';
import { LiveTimeline } from './live-timeline';
import { placed } from './named/format';
import { ANGLE_TOPIC, MAX_MESSAGE_LENGTH, OTHER_TOPIC, SILABS, silabsAngle } from './named/silabs';

/**
 * The messages carry no time, and the first on a topic may have been queued anywhere on their way. So each topic's are
 * stale until they come at the pace of a tag, which is 50 a second at most.
 */
const BACKLOG = { assumedWaitS: 0.02, startsBehind: true };

/** The angles that Silicon Labs' host program publishes, through any loss of the broker. */
export function brokerAngles(name: string, broker: Broker, clock: Clock, keeper: Keeper): Observable<Angle> {
  const warn = throttledWarning(clock, about(name, keeper.notify));
  const session = (link: BrokerLink): Observable<Angle> =>
    new Observable((subscriber) => {
      const timeline = new LiveTimeline(clock, 0, BACKLOG);
      subscriber.add(interval(WATCH_MS).subscribe(() => timeline.watch()));
      // The client's own keep-alive ends the session if the broker stops answering.
      subscriber.add(ticks.subscribe(() => keeper.onAnswer?.(name)));
      return link.messages(broker.topic ?? `${ANGLE_TOPIC}#`).subscribe({
        next({ topic, payload, retained }) {
          if (OTHER_TOPIC.test(topic)) return;
          const angle = silabsAngle(topic, payload.toString('utf8', 0, MAX_MESSAGE_LENGTH + 1));
          if (typeof angle === 'string') {
            warn(angle);
            subscriber.next(malformedAngle(SILABS, clock()));
          } else if (retained) subscriber.next(placed(angle, { time: clock(), stale: true }));
          else subscriber.next(placed(angle, timeline.stamp({ sender: topic }, 0)));
        },
        error: (error: unknown) => subscriber.error(error),
      });
    });
  return keepOpen(name, () => openBroker(name, broker), session, keeper);
}
