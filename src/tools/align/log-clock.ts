import { median } from '../../core/statistics';
import type { Entry } from '../../logs/entry';
import { Series } from './series';

/** Over less than this, the stamps' jitter hides a crystal's drift. */
const DRIFT_SHOWS_S = 300;
const MAX_BOOTS = 64;

interface Boot {
  readonly from: number;
  /** Unix time less the log's own: by the vehicle's receiver, and by a ground station. */
  readonly utc: Series;
  readonly received: Series;
}

/** What to add to the log's time in one boot. */
interface Line {
  readonly from: number;
  readonly middleS: number;
  readonly offsetS: number;
  readonly drift: number;
}

const bootFrom = (from: number): Boot => ({ from, utc: new Series(1), received: new Series(1) });

/** Through the typical offsets of its two halves. */
function lineThrough(series: Series, from: number, typical: (offsets: number[]) => number): Line {
  const rows = Array.from({ length: series.length }, (_, row) => row);
  const middleOf = (some: number[]): [number, number] => [
    median(some.map((row) => series.timeAt(row))),
    typical(some.map((row) => series.valuesAt(row)[0])),
  ];
  const [middleS, offsetS] = middleOf(rows);
  if (series.to - series.from < DRIFT_SHOWS_S) return { from, middleS, offsetS, drift: 0 };
  const [early, late] = [rows.slice(0, rows.length >> 1), rows.slice(rows.length >> 1)].map(middleOf);
  const drift = (late[1] - early[1]) / (late[0] - early[0]);
  return { from, middleS: early[0], offsetS: early[1], drift };
}

/** Messages are only ever late. */
const quickest = (offsets: number[]): number => offsets.sort((a, b) => a - b)[Math.floor(offsets.length / 20)];

/** Ties a log's own clock to UTC, if the log allows that. */
export class LogClock {
  private readonly boots = [bootFrom(-Infinity)];

  take(entry: Entry): void {
    const { boots } = this;
    if (entry.kind === 'reboot' && boots.length < MAX_BOOTS) boots.push(bootFrom(entry.time - 1));
    if (entry.kind === 'utc' || entry.kind === 'received')
      boots[boots.length - 1][entry.kind].add(entry.time, [entry.unixS - entry.time]);
  }

  /** The autopilot learns the time `fixLagS` late. Undefined if the log has no date. */
  toUnix(fixLagS: number): ((logS: number) => number) | undefined {
    const lines = this.boots.flatMap(({ from, utc, received }) => {
      if (utc.length > 0) return lineThrough(utc, from, (offsets) => median(offsets) + fixLagS);
      return received.length > 0 ? lineThrough(received, from, quickest) : [];
    });
    if (lines.length === 0) return undefined;
    return (logS) => {
      const { middleS, offsetS, drift } = lines.findLast(({ from }) => from <= logS) ?? lines[0];
      return logS + offsetS + drift * (logS - middleS);
    };
  }
}
