import { cellsOf, type Delimiter } from '../text/csv';
import { isBlank, type Line } from '../text/lines';
import { numberIn, type AngleRecords } from './angle-records';
import type { NamedContext, NamedFormat } from './format';

const DELIMITERS = ['\t', ';', ',', '|'] as const;
const MAX_LINE_LENGTH = 4096;
/** Every header of angles has one of these, and few other lines do. */
const HINT = /az|angle.?1/i;
const UNIT = /^[([]?(deg|degrees|°|rad|radians|s|sec|seconds|[mnuµ]s)[)\]]?$/i;
/** What a spreadsheet writes in a cell that it cannot compute. It starts as a comment does. */
const COMMENT = /^#(?!N\/A|[A-Z/\d]+[!?]|##)/;

/** The name, with the unit that a row under the header gives it. */
function withUnit(name: string, cell: string): string {
  const unit = UNIT.exec(cell)?.[1] ?? '';
  return unit && !/(deg|degrees|rad|radians|sec|seconds|[\W_mnuµ]s)\W*$/i.test(name) ? `${name} (${unit})` : name;
}

/** A CSV file whose columns name two angles. The first header settles how all rows are read. */
export class AngleTable implements NamedFormat {
  private header?: { readonly names: readonly string[]; readonly delimiter: Delimiter };
  /** The header's names, with their units. Known from the line that follows it. */
  private names?: readonly string[];

  constructor(
    private readonly context: NamedContext,
    private readonly records: AngleRecords,
  ) {}

  read(line: Line): boolean {
    if (!this.header && line.text.startsWith('{')) return false;
    // A first column of times would be taken for a logger's stamp, and tabs may stand for empty cells.
    const text = line.whole.replace(/^ +| +$/g, '');
    if (text.length <= MAX_LINE_LENGTH && this.isHeader(text)) return true;
    if (!this.header) return false;
    if (isBlank(text) || COMMENT.test(text)) return true;
    const cells = text.length <= MAX_LINE_LENGTH ? cellsOf(text, this.header.delimiter) : [];
    const isUnits = !this.names && cells.some((cell) => UNIT.test(cell)) && !cells.some((cell) => /\d/.test(cell));
    const names = (this.names ??= this.header.names.map((name, n) => withUnit(name, isUnits ? (cells[n] ?? '') : '')));
    if (isUnits) return true;
    if (cells.length === names.length) this.records.read(names, (name) => cells[names.indexOf(name)], line);
    else this.records.reject('it is cut or damaged, or is no row of the table');
    return true;
  }

  private isHeader(text: string): boolean {
    // Some lines of JSON have commas and names too.
    if (!HINT.test(text) || /[{}]|["']\s*:/.test(text)) return false;
    const delimiter = DELIMITERS.find((each) => text.includes(each));
    if (!delimiter) return false;
    const names = cellsOf(text.replace(/^# */, ''), delimiter);
    // A name in a row may be "az", but a header holds no number.
    if (!names.every((name) => Number.isNaN(numberIn(name))) || !this.records.hasAngles(names)) return false;
    this.header ??= { names, delimiter };
    if (names.join() !== this.header.names.join())
      this.context.refuse('a second header names other columns than the first; save each table in a file of its own');
    return true;
  }
}
