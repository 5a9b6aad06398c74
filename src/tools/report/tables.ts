/** In all the tables of a report together. Each takes up to 8 bytes of the page. */
const MAX_NUMBERS = 380_000;
const MAX_TABLES = 400;

/** Rows of numbers in order of time, of which only one in `stride` is kept. */
export class Table {
  /** The first is of the times. */
  readonly columns: number[][];
  stride = 1;
  private added = 0;

  /** With `keepsPeaks`, the row that is kept is the one with the greatest value, and not the first. */
  constructor(
    width: number,
    private readonly keepsPeaks: boolean,
    private readonly onGrowth: (numbers: number) => void,
  ) {
    this.columns = Array.from({ length: width + 1 }, () => []);
  }

  get length(): number {
    return this.columns[0].length;
  }

  get size(): number {
    return this.length * this.columns.length;
  }

  rowAt(index: number): number[] {
    return this.columns.map((column) => column[index]);
  }

  add(time: number, values: readonly (number | undefined)[]): void {
    const row = this.columns.map((_, n) => (n === 0 ? time : (values[n - 1] ?? NaN)));
    if (this.added++ % this.stride === 0) {
      this.put(this.length, row);
      this.onGrowth(row.length);
    } else if (this.outranks(row, this.length - 1)) this.put(this.length - 1, row);
  }

  /** Keeps one row of each two. */
  halve(): void {
    const { length } = this;
    for (let n = 0; n < length; n += 2) {
      const takesSecond = n + 1 < length && this.outranks(this.rowAt(n + 1), n);
      this.put(n / 2, this.rowAt(takesSecond ? n + 1 : n));
    }
    for (const column of this.columns) column.length = Math.ceil(length / 2);
    this.stride *= 2;
  }

  private put(index: number, row: readonly number[]): void {
    this.columns.forEach((column, n) => (column[index] = row[n]));
  }

  private outranks(row: readonly number[], index: number): boolean {
    return this.keepsPeaks && peakOf(row) > peakOf(this.rowAt(index));
  }
}

const peakOf = (row: readonly number[]): number => Math.max(...row.slice(1).map((value) => Math.abs(value) || 0));

/** Keeps a report's tables within one size, however long the recording is, by thinning the largest. */
export class Tables {
  private readonly all: Table[] = [];
  private numbers = 0;

  get isThinned(): boolean {
    return this.all.some(({ stride }) => stride > 1);
  }

  /** Undefined once there are too many. */
  create(width: number, keepsPeaks: boolean): Table | undefined {
    if (this.all.length >= MAX_TABLES) return undefined;
    const table = new Table(width, keepsPeaks, (numbers) => this.grow(numbers));
    this.all.push(table);
    return table;
  }

  private grow(numbers: number): void {
    this.numbers += numbers;
    if (this.numbers <= MAX_NUMBERS) return;
    const largest = this.all.reduce((a, b) => (b.size > a.size ? b : a));
    this.numbers -= largest.size;
    largest.halve();
    this.numbers += largest.size;
  }
}
