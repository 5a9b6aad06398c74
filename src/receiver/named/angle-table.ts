import { lookingAxes, lookingOut, malformedAngle, type Angle } from '../../core/angle';
import { spanned } from '../../geometry/matrix';
import type { Line } from '../text/format';
import { cellsOf } from '../text/table';
import { angleColumns, describeColumns, type Column, type Columns } from './angle-columns';
import { nameOf, placed, type NamedContext, type NamedFormat } from './format';
import { UbloxAngles, type AnchorState } from './ublox';

const SOURCE = 'angles';
const DELIMITERS = ['\t', ';', ','];
const MAX_LINE_LENGTH = 4096;
/** A longer list in a JSON record is of IQ samples. */
const MAX_LIST_LENGTH = 15;
/** Every header and record of angles has one of these, and few other lines do. */
const HINT = /az|angle.?1/i;
/** Unix times in milliseconds, microseconds and nanoseconds are greater than these, and seconds of any kind are not. */
const UNIX_TIMES = [
  { over: 1e17, factor: 1e-9 },
  { over: 1e14, factor: 1e-6 },
  { over: 1e11, factor: 1e-3 },
];

type Values = Partial<Record<string, unknown>>;

function recordIn(text: string): Values | undefined {
  try {
    return { ...(JSON.parse(text) as object) };
  } catch {
    return undefined;
  }
}

/** NaN for what is no number. A decimal comma is one. */
function numberIn(value: unknown): number {
  if (typeof value === 'number') return value;
  const isDecimal = typeof value === 'string' && /^[-+]?(\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d+)?$/i.test(value);
  return isDecimal ? Number(value.replace(',', '.')) : NaN;
}

function secondsIn(value: unknown, { factor }: Column): number {
  const number = numberIn(value);
  if (!Number.isNaN(number)) return number * (factor ?? UNIX_TIMES.find(({ over }) => number > over)?.factor ?? 1);
  const text = typeof value === 'string' ? value : '';
  const dated = /^\d\d:\d\d:\d\d(\.\d+)?$/.test(text) ? `1970-01-01T${text}Z` : text;
  return /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d/.test(dated) ? Date.parse(dated) / 1000 : NaN;
}

/** A CSV or JSON Lines file whose columns name two angles. The first header or record settles how all are read. */
export class AngleTable implements NamedFormat {
  private columns?: Columns;
  /** Undefined for JSON Lines. */
  private header?: { readonly names: readonly string[]; readonly delimiter: string };
  private readonly ublox: UbloxAngles;

  constructor(
    private readonly context: NamedContext,
    anchor: AnchorState,
  ) {
    this.ublox = new UbloxAngles(anchor, context);
  }

  read(line: Line): boolean {
    const { context } = this;
    // A first column of times would be taken for a logger's stamp, and tabs may stand for empty cells.
    const text = line.text.startsWith('{') ? line.text : line.whole.replace(/^ +| +$/g, '');
    if (!line.text || text.length > MAX_LINE_LENGTH || (!this.columns && !HINT.test(text))) return false;
    if (this.isHeader(text)) return true;
    if (!this.columns || text.startsWith('#')) return false;
    const values = this.valuesIn(text);
    const angle = values ? this.angleIn(values, this.columns, line) : 'it is cut or damaged, or is no row of the table';
    if (typeof angle === 'string') context.reject(malformedAngle(SOURCE, context.timeline.now()), angle);
    else context.emit(angle);
    return true;
  }

  /** Settles on the first line that names two angles. A JSON record names them too, and is read as well. */
  private isHeader(text: string): boolean {
    if (text.startsWith('{')) {
      const record = this.columns ? undefined : recordIn(text);
      const isFlat = (value: unknown): boolean => JSON.stringify(value).split(',').length <= MAX_LIST_LENGTH;
      if (record && Object.values(record).every(isFlat)) this.settle(angleColumns(Object.keys(record)));
      return false;
    }
    const delimiter = DELIMITERS.find((each) => text.includes(each));
    if (!delimiter || !HINT.test(text)) return false;
    const names = cellsOf(text.replace(/^# */, ''), delimiter);
    // A name in a row may be "az", but a header holds no number.
    const columns = names.every((name) => Number.isNaN(numberIn(name))) ? angleColumns(names) : undefined;
    if (!columns) return false;
    if (!this.columns) {
      this.header = { names, delimiter };
      this.settle(columns);
    } else if (this.header && names.join() !== this.header.names.join())
      this.context.refuse('a second header names other columns than the first; save each table in a file of its own');
    return true;
  }

  private settle(columns: Columns | undefined): void {
    this.columns = columns;
    if (columns) this.context.assume(describeColumns(columns));
  }

  private valuesIn(text: string): Values | undefined {
    if (!this.header) return recordIn(text);
    const { names, delimiter } = this.header;
    const cells = cellsOf(text, delimiter);
    return cells.length === names.length ? Object.fromEntries(names.map((name, n) => [name, cells[n]])) : undefined;
  }

  /** Or what is wrong with it. */
  private angleIn(values: Values, columns: Columns, line: Line): Angle | string {
    const numberOf = (column?: Column): number | undefined => {
      const number = numberIn(column && values[column.name]);
      return Number.isFinite(number) ? number : undefined;
    };
    const textOf = (column?: Column): string | undefined => {
      const value = column && values[column.name];
      return typeof value === 'string' || typeof value === 'number' ? nameOf(String(value)) : undefined;
    };
    const report = {
      tag: textOf(columns.tag),
      array: textOf(columns.array),
      rssiDbm: numberOf(columns.rssi),
      channel: numberOf(columns.channel),
      counter: numberOf(columns.counter),
    };
    const direction = this.directionIn(columns, numberOf, report.array);
    if (!direction) return 'an angle is missing, is no number, or is out of range';
    const time = columns.time && secondsIn(values[columns.time.name], columns.time);
    if (time !== undefined && !Number.isFinite(time)) return 'its time is neither a number nor a date';
    const stated = { sender: `${report.array ?? ''}\n${report.tag ?? ''}`, time };
    return placed(
      { kind: 'angle', source: SOURCE, ...report, ...direction },
      this.context.timeline.place(stated, line),
    );
  }

  private directionIn(
    columns: Columns,
    numberOf: (column?: Column) => number | undefined,
    anchor = '',
  ): Pick<Angle, 'losArray' | 'otherArray' | 'statedArray' | 'maker'> | undefined {
    if (!columns.azimuth || !columns.elevation) {
      const [firstDeg = NaN, secondDeg = NaN] = [columns.angle1, columns.angle2].map(numberOf);
      const isInRange = Math.max(Math.abs(firstDeg), Math.abs(secondDeg)) <= 90;
      return isInRange ? { maker: 'u-blox', ...this.ublox.read(anchor, firstDeg, secondDeg) } : undefined;
    }
    const angleOf = (column?: Column): number => (numberOf(column) ?? NaN) * (column?.factor ?? 1);
    const azimuth = angleOf(columns.azimuth);
    const elevation = angleOf(columns.elevation);
    if (!(Math.abs(azimuth) <= 2 * Math.PI && Math.abs(elevation) <= Math.PI / 2)) return undefined;
    const losArray = lookingOut(azimuth, elevation);
    const sideways = angleOf(columns.azimuthSigma ?? columns.sigma) * Math.cos(elevation);
    const upward = angleOf(columns.elevationSigma ?? columns.sigma);
    const isStated = sideways > 0 && upward > 0;
    const statedArray = isStated ? spanned(...lookingAxes(losArray), sideways ** 2, 0, upward ** 2) : undefined;
    return { losArray, statedArray };
  }
}
