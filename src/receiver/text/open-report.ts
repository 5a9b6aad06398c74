import { REFERENCE_SAMPLES } from '../../array/schedule';
import { wrapAngle } from '../../geometry/vector';
import type { Facts } from './facts';
import type { Row } from './rows';
import { FULL_COUNTS, referenceIn, STEADY_MISFIT } from './samples';

/** So many numbers on a line could be a whole report. */
export const WIDE_ROW = 2 * (REFERENCE_SAMPLES + 1);
/** So many rows that count up evenly are numbered. */
const NUMBERED_ROWS = 4;
const SAME_TURN = 0.5;

/** An unlabelled first column may be one too. */
const indexOf = ({ index, values, labelled }: Row): number | undefined =>
  index ?? (!labelled && values.length > 2 && values.length < WIDE_ROW ? values[0] : undefined);

/** The rows of one report so far, and the signs by which it ends. */
export class OpenReport {
  readonly rows: Row[] = [];
  numbers = 0;
  private length?: number;
  private turn?: number;
  /** From one row's number to the next, where they are numbered. */
  private step?: number;
  /** Between its rows, as when a terminal doubles every line ending. */
  private blanks = Infinity;

  constructor(
    readonly facts: Facts,
    readonly time: number,
    /** By a line that says something of it. */
    private readonly headed: boolean,
    /** Where a table has its samples. */
    readonly origin?: string,
  ) {}

  get numbered(): boolean {
    return this.step !== undefined;
  }

  /** More samples are sure to come, so a line of words is only an interruption. */
  get unfinished(): boolean {
    return this.facts.count !== undefined;
  }

  /** Too few numbers to be a report, with nothing to say that they are one. */
  get scraps(): boolean {
    return this.facts.count === undefined && this.numbers < WIDE_ROW;
  }

  add(row: Row, blanksBefore: number): void {
    const { rows } = this;
    if (rows.length > 0) this.blanks = Math.min(this.blanks, blanksBefore);
    this.numbers += row.values.length;
    if (rows.push(row) !== NUMBERED_ROWS) return;
    const [first = NaN, ...later] = rows.map(indexOf);
    const step = (later[0] ?? NaN) - first;
    const even = later.every((index, n) => index === first + (n + 1) * step);
    if (even && (row.index === undefined ? step === 1 : step > 0)) this.step = step;
  }

  endsAtBlank(blanks: number): boolean {
    return !this.unfinished && blanks > this.blanks;
  }

  /** Whether this row is the first of another report. */
  isFollowedBy(row: Row, facts: Facts): boolean {
    const { rows } = this;
    const changed = (['packet', 'frequencyMhz', 'address'] as const).some(
      (role) => facts[role] !== undefined && this.facts[role] !== undefined && facts[role] !== this.facts[role],
    );
    if (changed || (this.origin !== undefined && row.values.length >= WIDE_ROW)) return true;
    const [index = NaN, last = NaN] = [row, rows[rows.length - 1]].map(indexOf);
    // Some number the reference samples apart from the rest.
    if (this.numbered) return index <= 1 && index < last && this.numbers !== 2 * REFERENCE_SAMPLES;
    if (this.unfinished || Math.min(row.values.length, rows[0].values.length) < WIDE_ROW) return false;
    const own = referenceIn(rows[0].values);
    const next = referenceIn(row.values);
    return next.misfit < STEADY_MISFIT && Math.abs(wrapAngle(next.turn - own.turn)) < SAME_TURN;
  }

  surelyWhole(iq: readonly number[]): boolean {
    return (
      this.facts.count !== undefined ||
      FULL_COUNTS.includes(iq.length / 2) ||
      (this.numbered && (indexOf(this.rows[0]) ?? 0) <= 1)
    );
  }

  /** Why these samples, read from its rows, are not the whole report. */
  problemWith(iq: readonly number[], previous?: OpenReport): string | undefined {
    const { rows, step } = this;
    const { count } = this.facts;
    const length = (this.length = iq.length / 2);
    // Where samples are lost unseen, the rest go to the wrong antennas. So only a length that is usual is believed.
    const usual = FULL_COUNTS.includes(length) ? length : (previous?.length ?? length);
    if (length !== (count ?? usual)) return `expected ${count ?? usual} samples, found ${length}`;
    const marked = this.headed || this.numbered || rows.length === 1;
    const { turn, misfit } = referenceIn(iq);
    this.turn = misfit < STEADY_MISFIT ? turn : undefined;
    const turned = previous?.length !== length && Math.abs(wrapAngle(turn - (previous?.turn ?? turn))) > SAME_TURN;
    if (!marked && (misfit > 2 * STEADY_MISFIT || turned))
      return 'these samples do not start with the reference tone; if they are out of step, print a line between reports';
    const first = rows[0].index;
    if (step === undefined || first === undefined) return undefined;
    const from = (n: number): number =>
      n >= REFERENCE_SAMPLES && rows[REFERENCE_SAMPLES].index === first ? REFERENCE_SAMPLES : 0;
    const gap = rows.findIndex(({ index }, n) => index !== first + (n - from(n)) * step);
    if (gap >= 0)
      return `expected sample ${first + gap * step}, found ${rows[gap].index ?? 'another line'}; lines were lost`;
    const runsOn = first === (previous?.rows.at(-1)?.index ?? NaN) + step;
    return first > 1 && previous && !runsOn && count === undefined
      ? `the report starts at sample ${first}; lines were lost`
      : undefined;
  }
}
