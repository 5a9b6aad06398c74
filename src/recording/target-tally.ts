import { BoundedMap } from '../core/bounded-map';
import { sum } from '../core/statistics';
import type { Note } from './notes';

/** One reason for which landing targets were withheld. */
interface Withholding {
  readonly reason: string;
  readonly from: number;
  to: number;
  /** Zero in a recording from before each target was accounted for, which has only the health of each second. */
  count: number;
}

/** What became of the landing targets while a recording was made. */
export class TargetTally {
  sent = 0;
  readonly withheld = new BoundedMap<string, Withholding>(32);
  private hasTraces = false;

  /** Gives a reason that has not been met before. */
  take(note: Note): string | undefined {
    if (note.kind === 'target') this.sent++;
    if (note.kind === 'trace') {
      this.hasTraces = true;
      return this.withhold(note.trace.report?.withheld, note.time, 1);
    }
    if (note.kind !== 'health' || this.hasTraces) return undefined;
    const part = note.parts.find(({ name, message }) => name === 'mavlink' && message.startsWith('no target for'));
    return this.withhold(part?.message.replace(/^[^:]*: /, ''), note.time, 0);
  }

  /** Undefined unless some were withheld. */
  get summary(): string | undefined {
    const all = [...this.withheld.values()].sort((a, b) => b.count - a.count);
    if (all.length === 0) return undefined;
    const count = sum(all.map((each) => each.count)) || 'some';
    const reason = `${all.length > 1 ? 'mostly ' : ''}because ${all[0].reason}`;
    return `${this.sent || 'no'} landing targets were sent while it was recorded, and ${count} were withheld, ${reason}`;
  }

  private withhold(reason: string | undefined, time: number, count: number): string | undefined {
    if (reason === undefined) return undefined;
    const isNew = !this.withheld.has(reason);
    const entry = this.withheld.obtain(reason, () => ({ reason, from: time, to: time, count: 0 }));
    entry.to = time;
    entry.count += count;
    return isNew ? reason : undefined;
  }
}
