import { mean } from '../core/statistics';

export const WATCH_MS = 200;
/** A watch that is this late shows that the program itself was stalled. */
const STALL_S = 0.4;
const WAITS_KEPT = 32;
/** A wait may be twice the usual one, and this much more, and still be no stall. */
const SLACK_S = 0.1;

export interface BacklogOptions {
  /** Between reports, before a sender has shown its pace. */
  readonly assumedWaitS: number;
  /** Even the first reports may be old. */
  readonly startsBehind: boolean;
}

/** The state of this program when some input came. */
export interface Arrival {
  /** By the steady clock. */
  readonly steadyS: number;
  /** All the time spent so far with nothing to read. */
  readonly idleS: number;
  readonly stalls: number;
}

/** Counts the times that this program has stood still. */
export class StallCounter {
  private awakeAt?: number;
  private stalls = 0;

  /** Call it every {@link WATCH_MS}. Gives the count so far. */
  watch(now: number): number {
    if (now - (this.awakeAt ?? now) > STALL_S) this.stalls++;
    this.awakeAt = now;
    return this.stalls;
  }
}

/**
 * Tells which reports have waited in a buffer, where they carry no time of their own. After a stall, ours or the
 * link's, the backlog comes in a rush; reports are fresh again once one of them has had to be waited for.
 */
export class Backlog {
  private readonly waits: number[] = [];
  private previous?: Arrival;
  private behind: boolean;

  constructor(private readonly options: BacklogOptions = { assumedWaitS: 0.1, startsBehind: false }) {
    this.behind = options.startsBehind;
  }

  /** Whether the report that came then is one of a backlog. */
  holds(arrival: Arrival): boolean {
    const { waits, previous } = this;
    this.previous = arrival;
    if (!previous) return this.behind;
    // The time spent stalled is no wait for a report.
    if (arrival.stalls > previous.stalls) return (this.behind = true);
    const wait = arrival.steadyS - previous.steadyS;
    const awaitedS = arrival.idleS - previous.idleS;
    // The third longest, so that a beacon's bursts are usual and a stall or two is not.
    const usual = waits.toSorted((a, b) => b - a).at(2) ?? this.options.assumedWaitS;
    if (wait > 2 * usual + SLACK_S) this.behind = true;
    else if (awaitedS > (waits.length > 0 ? Math.min(usual, mean(waits)) : usual) / 2) this.behind = false;
    else if (this.behind) return true;
    if (waits.push(wait) > WAITS_KEPT) waits.shift();
    return this.behind;
  }
}
