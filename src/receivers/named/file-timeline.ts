import { BoundedMap } from '../../core/bounded-map';
import { round } from '../../core/statistics';
import type { Line } from '../text/lines';
import type { Stated, Timeline } from './format';

/** Saved text that gives no times is taken to hold ten readings a second from each sender. */
const ASSUMED_INTERVAL_S = 0.1;
/** Lines from several tags or anchors come out of order by less. */
const SAME_MOMENT_S = 0.5;
/** Stands for a reset, whose true length the file does not show. */
const RESET_S = 0.05;

interface BootClock {
  /** What it last stated, and what to add to that. */
  readonly stated: number;
  readonly offset: number;
}

/** Puts the readings of a file on one clock, across several senders and their resets. */
export class FileTimeline implements Timeline {
  private latest?: number;
  private readonly clocks = new BoundedMap<string, { current: BootClock; earlier?: BootClock }>(64);
  private readonly untimed = new BoundedMap<string, number>(64);

  constructor(private readonly assume: (what: string) => void) {}

  now(): number {
    return this.latest ?? 0;
  }

  place(stated: Stated, line: Line): { time: number } {
    const time = round(this.timeOf(stated, line), 6);
    this.latest = stated.sinceBoot ? Math.max(time, this.latest ?? time) : time;
    return { time };
  }

  private timeOf({ sender, time, sinceBoot, intervalS }: Stated, line: Line): number {
    if (time !== undefined) return sinceBoot ? this.sinceBoot(sender, time, line.time) : time;
    if (line.time !== undefined) return line.time;
    if (intervalS === undefined) this.assume('it gives no times, so ten readings a second are assumed');
    const next = Math.max((this.untimed.get(sender) ?? -Infinity) + (intervalS ?? ASSUMED_INTERVAL_S), this.now());
    this.untimed.set(sender, next);
    return next;
  }

  private sinceBoot(sender: string, stated: number, logged?: number): number {
    const { current, earlier } = this.clocks.get(sender) ?? {};
    const goesOn = (clock: BootClock): boolean => stated > clock.stated - SAME_MOMENT_S;
    if (earlier && goesOn(earlier) && current && stated > current.stated + SAME_MOMENT_S) {
      // What looked like a reset was one line whose time had been cut short.
      this.clocks.set(sender, { current: { stated, offset: earlier.offset } });
      return stated + earlier.offset;
    }
    if (current && goesOn(current)) {
      this.clocks.set(sender, { current: { stated, offset: current.offset } });
      return stated + current.offset;
    }
    const offset = this.startOf(stated, logged, current !== undefined) - stated;
    this.clocks.set(sender, { current: { stated, offset }, earlier: current });
    return stated + offset;
  }

  /** The time of the first line on a new clock: the logger's, or else that of the lines round it. */
  private startOf(stated: number, logged: number | undefined, isReset: boolean): number {
    const { latest } = this;
    if (latest === undefined) return logged ?? stated;
    if (logged !== undefined && logged > latest) return logged;
    if (isReset) return latest + RESET_S;
    return Math.abs(stated - latest) < RESET_S ? stated : latest;
  }
}
