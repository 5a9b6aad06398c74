import { BoundedMap } from '../../core/bounded-map';
import { pathOf, type Report } from '../../core/measurement';
import { sum } from '../../core/statistics';

/** A longer jump is another sync or another beacon, not loss. */
const MAX_GAP = 1000;

/** Counts periodic events, from the event counter. */
export class EventCounter {
  private readonly last = new BoundedMap<string, number>(64);

  /** How many events have passed since this tag's last report: 0 for another tone of the same one, over 1 after loss. */
  since(frame: Report): number {
    if (frame.counter === undefined) return 0;
    const gap = (frame.counter - (this.last.get(pathOf(frame)) ?? frame.counter - 1)) & 0xffff;
    this.last.set(pathOf(frame), frame.counter);
    return gap > MAX_GAP ? 1 : gap;
  }
}

/** The share of events missed, unless the reports have no counter. */
export function lossOf(gaps: readonly number[]): number | undefined {
  const events = sum(gaps);
  return events > 0 ? 1 - gaps.filter((gap) => gap > 0).length / events : undefined;
}
