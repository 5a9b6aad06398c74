import { lookingAxes, lookingOut, malformedAngle, type Angle } from '../../core/angle';
import { BoundedMap } from '../../core/bounded-map';
import { spanned } from '../../core/geometry/matrix';
import type { Line } from '../text/lines';
import { plainDecimal } from '../text/csv';
import { PER_SECOND, unixUnitOf } from '../text/time-unit';
import { WrittenTimes } from '../text/written-times';
import { angleColumns, describeColumns, isMeasured, ownerOf, type Column, type Columns } from './angle-columns';
import { nameOf, placed, type NamedContext } from './format';
import { UbloxAngles, type AnchorState } from './ublox';

const SOURCE = 'angles';
/** A spreadsheet's day numbers for the years 2000 to 2099. As seconds, they would step faster than any tag sends. */
const DAY_NUMBERS = { least: 36_526, most: 73_051, mostStep: 2e-4 };

type ValueOf = (name: string) => unknown;

/** The columns of one pair of angles, and whose they are by their prefix. */
interface Pair {
  readonly columns: Columns;
  readonly owner: ReturnType<typeof ownerOf>;
  readonly description: string;
}

const DECIMAL = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;

/** NaN for what is no number. */
export function numberIn(value: unknown): number {
  if (typeof value !== 'string') return typeof value === 'number' ? value : NaN;
  if (DECIMAL.test(value)) return Number(value);
  return DECIMAL.test(plainDecimal(value)) ? Number(plainDecimal(value)) : NaN;
}

/** Makes angles of the rows of a table, or the objects of some JSON. Each is read by its own names. */
export class AngleRecords {
  private readonly ublox: UbloxAngles;
  private readonly times: WrittenTimes;
  private readonly known = new BoundedMap<string, Pair[]>(64);
  private latest?: { readonly names: readonly string[]; readonly pairs: Pair[] };
  private isTimed = false;
  /** Of the times that are numbers with no unit. */
  private readonly bare = { least: Infinity, most: -Infinity, count: 0 };

  constructor(
    private readonly context: NamedContext,
    anchor: AnchorState,
  ) {
    this.ublox = new UbloxAngles(anchor, context);
    this.times = new WrittenTimes(context);
  }

  hasAngles(names: readonly string[]): boolean {
    return this.pairsIn(names).length > 0;
  }

  /** Whether it was a record of measured angles. `list` is the key of the list that it is in. */
  read(names: readonly string[], valueOf: ValueOf, line: Line, list?: string): boolean {
    const pairs = list && !isMeasured(list) ? [] : this.pairsIn(names);
    const isFilled = ({ columns: { azimuth, elevation, angle1, angle2 } }: Pair): boolean =>
      [azimuth, elevation, angle1, angle2].some((column) => column && !/^(nan)?$/i.test(String(valueOf(column.name))));
    // Of several arrays, not all hear every packet.
    const filled = pairs.length > 1 ? pairs.filter(isFilled) : pairs;
    for (const { columns, owner, description } of filled.length > 0 ? filled : pairs.slice(0, 1)) {
      this.context.assume(description);
      const angle = this.angleIn(valueOf, columns, list ? { ...ownerOf(list), ...owner } : owner, line);
      if (typeof angle === 'string') this.reject(angle);
      else this.context.emit(angle);
    }
    return pairs.length > 0;
  }

  reject(why: string): void {
    this.context.reject(malformedAngle(SOURCE, this.context.timeline.now()), why);
  }

  end(): void {
    const { least, most, count } = this.bare;
    const isCrowded = count > 2 && most > least && most - least < DAY_NUMBERS.mostStep * count;
    if (isCrowded && least > DAY_NUMBERS.least && most < DAY_NUMBERS.most)
      this.context.refuse(
        `times such as ${least} seem to be a spreadsheet's day numbers; save them as dates with seconds, or name the column time_s`,
      );
  }

  private pairsIn(names: readonly string[]): Pair[] {
    const { latest } = this;
    if (latest?.names.length === names.length && names.every((name, n) => name === latest.names[n]))
      return latest.pairs;
    const pairs = this.known.obtain(names.join('\n'), () =>
      angleColumns(names).map((columns, _, all) => {
        const { prefix, tag, array } = columns;
        const named = ownerOf(prefix);
        const owner = all.length > 1 && !named.tag ? { array: prefix } : named;
        // A column that several pairs share cannot tell them apart.
        const isShared = (column?: Column): boolean => all.length > 1 && !column?.name.startsWith(prefix);
        const own = {
          tag: owner.tag && isShared(tag) ? undefined : tag,
          array: owner.array && isShared(array) ? undefined : array,
        };
        return { columns: { ...columns, ...own }, owner, description: describeColumns(columns) };
      }),
    );
    this.latest = { names, pairs };
    return pairs;
  }

  /** Or what is wrong with it. */
  private angleIn(valueOf: ValueOf, columns: Columns, owner: Pair['owner'], line: Line): Angle | string {
    const numberOf = (column?: Column): number | undefined => {
      const number = numberIn(column && valueOf(column.name));
      return Number.isFinite(number) ? number : undefined;
    };
    const textOf = (column?: Column): string | undefined => {
      const value = column && valueOf(column.name);
      return typeof value === 'string' || typeof value === 'number' ? nameOf(String(value)) : undefined;
    };
    const report = {
      tag: textOf(columns.tag) ?? nameOf(owner.tag),
      array: textOf(columns.array) ?? nameOf(owner.array),
      rssiDbm: numberOf(columns.rssi),
      channel: numberOf(columns.channel),
      counter: numberOf(columns.counter),
    };
    const direction = this.directionIn(columns, numberOf, report.array);
    if (!direction) return 'an angle is missing, is no number, or is out of range';
    const timeColumn = columns.time ?? (textOf(columns.date)?.includes(':') ? columns.date : undefined);
    const time = timeColumn && this.secondsIn(valueOf(timeColumn.name), timeColumn);
    if (time === undefined && this.isTimed) return 'it has no time, as those before it do';
    if (time !== undefined && !Number.isFinite(time))
      return `its time, "${textOf(timeColumn) ?? ''}", is neither a number nor a date with a time of day`;
    this.isTimed = time !== undefined;
    const stated = { sender: `${report.array ?? ''}\n${report.tag ?? ''}`, time };
    return placed(
      { kind: 'angle', source: SOURCE, ...report, ...direction },
      this.context.timeline.place(stated, line),
    );
  }

  private secondsIn(value: unknown, { factor }: Column): number {
    const number = numberIn(value);
    if (Number.isNaN(number)) return typeof value === 'string' ? this.times.seconds(value) : NaN;
    if (factor !== undefined) return number * factor;
    const { bare } = this;
    bare.least = Math.min(bare.least, number);
    bare.most = Math.max(bare.most, number);
    bare.count++;
    return number * (1 / PER_SECOND[unixUnitOf(number) ?? 's']);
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
