import { UserError } from '../core/errors';
import { radians } from '../core/geometry/vector';
import { decoderFor } from '../core/text';
import { cellsOf, plainDecimal, type Delimiter } from '../receivers/text/csv';
import { WrittenTimes } from '../receivers/text/written-times';

// A CSV file whose columns are named, with a time in each row.

const DEG = radians(1);
const MAX_LINE = 1 << 16;

const angle = (name: string): Record<string, number> => ({ [`${name}deg`]: DEG, [`${name}rad`]: 1 });
const each = (...names: string[]): Record<string, number> => Object.fromEntries(names.map((name) => [name, 1]));
const speed = (axis: string): Record<string, number> =>
  each(`v${axis}`, `v${axis[0]}`, `v${axis}ms`, `v${axis[0]}ms`, `velocity${axis}`, `velocity${axis}ms`);

/** For each quantity: its names, in small letters and digits alone, and what to multiply each by. */
const COLUMNS = {
  time: { ...each('times', 'time', 't', 'timestamp', 'utc', 'datetime'), timems: 1e-3, timeus: 1e-6 },
  latitude: each('latitudedeg', 'latitude', 'latdeg', 'lat'),
  longitude: each('longitudedeg', 'longitude', 'londeg', 'lon', 'lng'),
  altitude: each('altitudem', 'altitude', 'altm', 'alt'),
  height: each('heightm', 'height'),
  north: each('northm', 'north'),
  east: each('eastm', 'east'),
  down: each('downm', 'down'),
  northward: speed('north'),
  eastward: speed('east'),
  downward: speed('down'),
  roll: angle('roll'),
  pitch: angle('pitch'),
  yaw: { ...angle('yaw'), ...angle('heading') },
  qw: each('qw'),
  qx: each('qx'),
  qy: each('qy'),
  qz: each('qz'),
  airspeed: each('airspeedms', 'airspeed'),
  azimuth: angle('azimuth'),
  elevation: angle('elevation'),
};
/** These could be in either unit. */
const UNITLESS = ['roll', 'pitch', 'yaw', 'heading', 'azimuth', 'elevation'];

export type Quantity = keyof typeof COLUMNS;
/** NaN for a cell that is empty, and for a column that the file lacks. */
export type TableRow = Readonly<Record<Quantity, number>>;

const QUANTITIES = Object.keys(COLUMNS) as Quantity[];
const DELIMITERS: readonly Delimiter[] = ['\t', ';', ','];

export const isBlank = (line: string): boolean => /^[\s,;]*$|^sep=.$|^#[^,;\t]*$/.test(line);

export function headerOf(line: string): { delimiter: Delimiter; names: string[] } {
  const delimiter = DELIMITERS.find((mark) => line.includes(mark)) ?? ',';
  const names = cellsOf(line, delimiter).map((name) =>
    name
      .replace('°', 'deg')
      .toLowerCase()
      .replace(/[^a-z\d]/g, ''),
  );
  return { delimiter, names };
}

export const quantityOf = (name: string): Quantity | undefined =>
  QUANTITIES.find((quantity) => Object.hasOwn(COLUMNS[quantity], name));

/** A title may stand above the header, on so many lines. */
export const MAX_TITLE_LINES = 5;
export const isTitle = (line: string): boolean => {
  const { names } = headerOf(line);
  return names.length < 2 || !names.some(quantityOf);
};

/** A bare number is seconds, unless only a smaller unit makes a date of it. */
function inSeconds(time: number): number {
  if (time > 1e17) return time / 1e9;
  if (time > 1e14) return time / 1e6;
  return time > 1e11 ? time / 1e3 : time;
}

export class TableReader {
  private text?: TextDecoder;
  private rest = '';
  private lineNumber = 0;
  private lastTime = -Infinity;
  private header?: { delimiter: Delimiter; count: number; columns: [Quantity, at: number, factor: number][] };
  private readonly times = new WrittenTimes();

  push(chunk: Buffer): TableRow[] {
    this.text ??= decoderFor(chunk);
    const lines = (this.rest + this.text.decode(chunk, { stream: true })).split(/\r\n?(?!$)|\r?\n/);
    this.rest = lines.pop() ?? '';
    if (this.rest.length > MAX_LINE)
      throw new UserError(`line ${this.lineNumber + 1} is over ${MAX_LINE} characters long`);
    return lines.flatMap((line) => this.rowOf(line, false));
  }

  /** The last line may have been cut short. */
  end(): TableRow[] {
    return this.rowOf(this.rest.trimEnd(), true);
  }

  private rowOf(line: string, mayBeCut: boolean): TableRow[] {
    this.lineNumber++;
    if (isBlank(line)) return [];
    if (!this.header) return this.lineNumber <= MAX_TITLE_LINES && isTitle(line) ? [] : this.readHeader(line);
    const cells = cellsOf(line, this.header.delimiter);
    if (mayBeCut && cells.length < this.header.count) return [];
    const row = Object.fromEntries(QUANTITIES.map((quantity) => [quantity, NaN])) as Record<Quantity, number>;
    for (const [quantity, at, factor] of this.header.columns)
      row[quantity] = factor * this.numberIn(cells[at], quantity);
    row.time = inSeconds(row.time);
    if (!(row.time >= this.lastTime - 1))
      throw new UserError(
        `line ${this.lineNumber} has no time, or one that is before the line above; sort the rows by time`,
      );
    this.lastTime = row.time;
    return [row];
  }

  private numberIn(cell: string | undefined, quantity: Quantity): number {
    if (!cell || /^(nan|null|none|n\/?a)$/i.test(cell)) return NaN;
    const plain = Number(plainDecimal(cell));
    const value = Number.isNaN(plain) && quantity === 'time' ? this.times.seconds(cell) : plain;
    if (!Number.isFinite(value)) throw new UserError(`line ${this.lineNumber}: its ${quantity} is not a number`);
    return value;
  }

  private readHeader(line: string): [] {
    const { delimiter, names } = headerOf(line);
    const unitless = names.find((name) => UNITLESS.includes(name));
    if (unitless) throw new UserError(`the column ${unitless} has no unit; name it ${unitless}_deg or ${unitless}_rad`);
    const columns = QUANTITIES.flatMap((quantity): [Quantity, number, number][] => {
      const at = names.findIndex((name) => quantityOf(name) === quantity);
      return at < 0 ? [] : [[quantity, at, (COLUMNS[quantity] as Record<string, number>)[names[at]]]];
    });
    if (columns.at(0)?.[0] !== 'time') throw new UserError('it has no column of times; name one time_s');
    this.header = { delimiter, count: names.length, columns };
    return [];
  }
}
