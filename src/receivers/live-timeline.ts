import { performance } from 'node:perf_hooks';
import { BoundedMap } from '../core/bounded-map';
import { steadyClock, type Clock } from '../core/clock';
import { AirClock } from './air-clock';
import { Backlog, StallCounter, type Arrival, type BacklogOptions } from './backlog';
import type { Stated, Timeline } from './named/format';

interface Sender {
  airClock: AirClock;
  readonly backlog: Backlog;
  stated?: number;
}

/** Reports from several tags come out of order by less. A clock that goes back further has been reset. */
const RESET_S = 0.5;

/** With the time by the node's clock. */
export type TimedArrival = Arrival & { readonly time: number };

/** Stamps what arrives on a link with its time on the air, and says what has waited in a buffer. */
export class LiveTimeline implements Timeline {
  private readonly senders = new BoundedMap<string, Sender>(64);
  private readonly stalls = new StallCounter();
  private replayed?: TimedArrival;

  constructor(
    private readonly clock: Clock,
    private readonly byteTimeS: number,
    private readonly backlogs?: BacklogOptions,
  ) {}

  /** Call it every `WATCH_MS`, so that a stall of our own shows. */
  watch(): void {
    this.stalls.watch(steadyClock());
  }

  /** Of the input that is being read. */
  arrival(): TimedArrival {
    if (this.replayed) return this.replayed;
    const steadyS = steadyClock();
    const idleS = performance.eventLoopUtilization().idle / 1000;
    return { time: this.clock(), steadyS, idleS, stalls: this.stalls.watch(steadyS) };
  }

  /** Has input that was held back stamped as it would have been when it came. */
  replay(arrival: TimedArrival, read: () => void): void {
    this.replayed = arrival;
    read();
    this.replayed = undefined;
  }

  now(): number {
    return this.replayed?.time ?? this.clock();
  }

  place(stated: Stated, { text }: { readonly text: string }): { time: number; stale: boolean } {
    return this.stamp(stated, text.length);
  }

  /** `length` is that of the report's text so far, which has spent its time on the wire. */
  stamp({ sender: name, time: stated }: Stated, length: number): { time: number; stale: boolean } {
    const sender = this.senders.obtain(name, () => ({ airClock: new AirClock(), backlog: new Backlog(this.backlogs) }));
    const arrival = this.arrival();
    const arrived = arrival.time - length * this.byteTimeS;
    const waited = sender.backlog.holds(arrival);
    if (stated === undefined) return { time: arrived, stale: waited };
    if (stated < (sender.stated ?? stated) - RESET_S) sender.airClock = new AirClock();
    sender.stated = stated;
    const time = sender.airClock.stamp(stated, arrived);
    // A sender that keeps time shows each report's age itself.
    return { time, stale: waited && !sender.airClock.trusted };
  }
}
