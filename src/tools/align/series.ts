const FIRST_ROWS = 1 << 10;
/** At 10 Hz, seven hours. Beyond that, every other row is dropped. */
const MOST_ROWS = 1 << 18;

/** Rows of numbers in order of time, in memory that has a bound. */
export class Series {
  length = 0;
  private cells: Float64Array;
  private readonly stride: number;

  /** A row that follows within `intervalS` is left out. */
  constructor(
    width: number,
    private intervalS = 0,
  ) {
    this.stride = width + 1;
    this.cells = new Float64Array(FIRST_ROWS * this.stride);
  }

  get from(): number {
    return this.length > 0 ? this.timeAt(0) : NaN;
  }

  get to(): number {
    return this.length > 0 ? this.timeAt(this.length - 1) : NaN;
  }

  timeAt(row: number): number {
    return this.cells[row * this.stride];
  }

  valuesAt(row: number): number[] {
    return Array.from(this.cells.subarray(row * this.stride + 1, (row + 1) * this.stride));
  }

  add(time: number, values: readonly number[]): void {
    if (!Number.isFinite(time) || !values.every(Number.isFinite)) return;
    // A time that was damaged has run far ahead, and gives way.
    if (this.length > 1 && time < this.to && time > this.timeAt(this.length - 2) + this.intervalS) this.length--;
    if (time <= this.to + this.intervalS) return;
    if (this.length === MOST_ROWS) this.halve();
    if (this.length * this.stride === this.cells.length) {
      const cells = new Float64Array(2 * this.cells.length);
      cells.set(this.cells);
      this.cells = cells;
    }
    this.cells[this.length * this.stride] = time;
    this.cells.set(values, this.length++ * this.stride + 1);
  }

  /** The order of the times must stay as it is. */
  retime(timeOf: (time: number) => number): void {
    for (let row = 0; row < this.length; row++) this.cells[row * this.stride] = timeOf(this.timeAt(row));
  }

  /** How many rows are at or before a time. */
  countUpTo(time: number): number {
    let [low, high] = [0, this.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.timeAt(middle) <= time) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** Between the rows on either side. Undefined outside them, and in a gap that is longer than this. */
  at(time: number, longestS: number): number[] | undefined {
    const next = Math.min(this.countUpTo(time), this.length - 1);
    if (next < 1 || time > this.to) return undefined;
    const [from, to] = [this.timeAt(next - 1), this.timeAt(next)];
    if (to - from > longestS) return undefined;
    const later = this.valuesAt(next);
    return this.valuesAt(next - 1).map((value, n) => value + ((later[n] - value) * (time - from)) / (to - from));
  }

  private halve(): void {
    const { stride } = this;
    this.intervalS = Math.max(this.intervalS, (1.8 * (this.to - this.from)) / this.length);
    this.length >>= 1;
    for (let row = 0; row < this.length; row++)
      this.cells.copyWithin(row * stride, 2 * row * stride, (2 * row + 1) * stride);
  }
}
