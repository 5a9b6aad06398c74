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

/**
 * Tells which reports have waited in a buffer, where they carry no time of their own. After a stall, ours or the
 * link's, the backlog comes in a rush; reports are fresh again once one of them has had to be waited for.
 */
export class Backlog {
  private readonly waits: number[] = [];
  private awakeAt?: number;
  private reportAt?: number;
  private idleS = 0;
  private behind: boolean;

  constructor(private readonly options: BacklogOptions = { assumedWaitS: 0.1, startsBehind: false }) {
    this.behind = options.startsBehind;
  }

  /** Call it every {@link WATCH_MS}. */
  watch(now: number): void {
    const stalled = now - (this.awakeAt ?? now) > STALL_S;
    this.awakeAt = now;
    // The time spent stalled is no wait for a report.
    if (stalled) {
      this.behind = true;
      this.reportAt = undefined;
    }
  }

  /** Whether the report that arrives now is one of a backlog. `idleS` is all the time spent so far with nothing to read. */
  holds(now: number, idleS: number): boolean {
    this.watch(now);
    const { waits, reportAt } = this;
    const awaitedS = idleS - this.idleS;
    this.reportAt = now;
    this.idleS = idleS;
    if (reportAt === undefined) return this.behind;
    const wait = now - reportAt;
    // The third longest, so that a beacon's bursts are usual and a stall or two is not.
    const usual = waits.toSorted((a, b) => b - a).at(2) ?? this.options.assumedWaitS;
    if (wait > 2 * usual + SLACK_S) this.behind = true;
    else if (awaitedS > (waits.length > 0 ? Math.min(usual, mean(waits)) : usual) / 2) this.behind = false;
    else if (this.behind) return true;
    if (waits.push(wait) > WAITS_KEPT) waits.shift();
    return this.behind;
  }
}
