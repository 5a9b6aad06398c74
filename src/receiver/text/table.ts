import { note, plainName, rolesOf, type Facts, type Role } from './facts';
import { isQ, rowIn, swapped, type Row } from './rows';

const PART = /^(?:(?:sample|iq|s)?(\d*)(i|q|re|im|real|imag)|(i|q|re|im|real|imag)(?:sample|val|value|data)?s?(\d*))$/;
/** Of all a report's samples together. */
export const SAMPLES = /^(?=.)(raw|cte|aoa)?(iq|qi)?(raw)?(samples?|data|values|pairs|buffer|list|array|b64)?(iq)?$/;
const NUMBERED = /^(iq|samples?|s|v)\d+$/;

/** The label, if this names I or Q. */
export function partNamed(name: string): string | undefined {
  const found = PART.exec(plainName(name)) as (string | undefined)[] | null;
  return found?.[2] ?? found?.[3];
}

function cellsOf(line: string, delimiter: string): string[] {
  if (delimiter === ' ') return line.trim().split(/ +/);
  const cells = [];
  let closer = '';
  for (const piece of line.split(delimiter)) {
    const opener = closer ? undefined : /^ *(?:=?(")|(\[+))/.exec(piece);
    if (closer) cells[cells.length - 1] += delimiter + piece;
    else cells.push(piece);
    if (opener) closer = opener[1] ? '"' : ']'.repeat(opener[2].length);
    if (piece.slice(opener?.[0].length).trimEnd().endsWith(closer)) closer = '';
  }
  return cells.map((cell) =>
    cell
      .trim()
      .replace(/^=?["']|["']$/g, '')
      .trim(),
  );
}

/** A spreadsheet may have a decimal comma, and may write −5 as (5) or 5-. */
const pointed = (cell: string): string =>
  cell.replace(/^\(([\d.,]+)\)$|^([\d.,]+)-$/, '-$1$2').replace(/^([^,]*\d),(\d+(e[+-]?\d+)?)$/i, '$1.$2');
const numberOf = (cell: string): number => (cell === '' ? NaN : Number(pointed(cell)));

/** Columns under a heading that names the samples' own: a sample a row, or a report a row. */
export class Table {
  private readonly roles: Role[][];

  private constructor(
    private readonly delimiter: string,
    private readonly names: readonly string[],
    /** Of I, Q, I, Q, ...; or the one column at which a list of them starts. */
    private readonly columns: readonly number[],
  ) {
    this.roles = names.map((name, n) => (columns.includes(n) ? [] : rolesOf(name)));
  }

  /** `given` are the columns of I and Q, counted from 1, whatever their names. */
  static headedBy(line: string, given?: readonly number[]): Table | undefined {
    if (/(^|[,;\t|:=]) *"?-?\d/.test(line)) return undefined;
    const delimiter = [';', '\t', ',', '|'].find((each) => line.includes(each)) ?? ' ';
    const names = cellsOf(line, delimiter);
    if (names.some((name) => /^-?\d/.test(name))) return undefined;
    const numberIn = (column: number): number => Number(names[column].replace(/\D/g, ''));
    const where = (test: (name: string) => boolean): number[] =>
      names.flatMap((name, n) => (test(name) ? n : [])).sort((a, b) => numberIn(a) - numberIn(b));
    const [is, qs] = [false, true].map((q) =>
      where((name) => partNamed(name) !== undefined && isQ(partNamed(name) ?? '') === q),
    );
    if (is.length === 1 && given)
      return new Table(
        delimiter,
        names,
        given.map((column) => column - 1),
      );
    if (is.length > 0 && is.length === qs.length)
      return new Table(
        delimiter,
        names,
        is.flatMap((i, n) => [i, qs[n]]),
      );
    const list =
      where((name) => NUMBERED.test(plainName(name))).at(0) ?? where((name) => SAMPLES.test(plainName(name))).at(-1);
    const known = names.some((name, n) => n !== list && rolesOf(name).length > 0);
    return list !== undefined && known && delimiter !== ' ' ? new Table(delimiter, names, [list]) : undefined;
  }

  get described(): string {
    const [first, second] = this.columns.map((column) => `"${(this.names.at(column) ?? '').slice(0, 40)}"`);
    return second
      ? `I and Q from columns ${first} and ${second}${this.columns.length > 2 ? ' onward' : ''}`
      : `samples from column ${first}`;
  }

  /** Undefined if the line is no row of this table. */
  read(line: string): { facts: Facts; row: Row } | undefined {
    const { columns, names } = this;
    const cells = cellsOf(line, this.delimiter);
    const values = this.samplesIn(cells);
    if (!values || values.length < 2 || !values.every(Number.isFinite)) return undefined;
    const facts: Facts = {};
    // A list that spills over its cell moves the columns after it.
    const spilt = columns.length === 1 && cells.length > names.length ? cells.length - names.length : 0;
    this.roles.forEach((roles, n) => {
      const cell = cells.at(n > columns[0] ? n + spilt : n) ?? '';
      note(facts, names[n], roles.includes('pattern') ? cell : pointed(cell), roles);
    });
    return { facts, row: { values, labelled: true, index: facts.index } };
  }

  private samplesIn(cells: readonly string[]): readonly number[] | undefined {
    const { columns, names } = this;
    const listIn = (cell = ''): readonly number[] | undefined =>
      Number.isNaN(numberOf(cell)) ? rowIn(cell, 2)?.values : undefined;
    const lists = columns.length > 2 ? [] : columns.map((column) => listIn(cells[column]));
    const [first, second] = lists;
    if (first && second) return first.length === second.length ? first.flatMap((i, n) => [i, second[n]]) : undefined;
    if (columns.length > 1) {
      if (cells.slice(names.length).some(Boolean)) return undefined;
      const filled = columns.findLastIndex((column) => cells.at(column));
      return columns.slice(0, Math.max(2, filled + 1)).map((column) => numberOf(cells.at(column) ?? ''));
    }
    const after = names.slice(columns[0] + 1).filter((name) => name && !NUMBERED.test(plainName(name))).length;
    const own = cells.slice(columns[0], cells.length - after).filter(Boolean);
    const values = first ?? own.map(numberOf);
    return plainName(names[columns[0]]).includes('qi') ? swapped(values) : values;
  }
}
