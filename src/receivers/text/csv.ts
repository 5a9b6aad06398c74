import { Parser, type ParseResult } from 'papaparse';
import type { TableForm } from './layout';

export type Delimiter = TableForm['delimiter'];

/** Short lines are split faster by a pattern than by a string. */
const SEPARATORS = { ',': /,/, ';': /;/, '\t': /\t/, '|': /\|/, ' ': / +/ };

/** What standard CSV lacks: a spreadsheet's `="5"`, padding round quotes, and a list with no quotes round it. */
const looseCell = (mark: string): RegExp =>
  new RegExp(
    String.raw`(?<=^|[${mark}]) *(?:=?("[^"]*(?:""[^"]*)*"?) *|(?:\[\[.*?(?:\]\]|$)|\[[^\]]*)[^${mark}]*)`,
    'g',
  );
const looseCells: Partial<Record<Delimiter, RegExp>> = {};

/** The cells of one line of CSV, without their quotes and padding. A line whose quotes are damaged has none. */
export function cellsOf(line: string, delimiter: Delimiter): string[] {
  if (delimiter === ' ') return line.trim().split(SEPARATORS[delimiter]);
  // A report may have a row for each sample, and setting the parser going for each slows the reading by a third.
  if (!/["'[ ]/.test(line)) return line.split(SEPARATORS[delimiter]);
  const loose = (looseCells[delimiter] ??= looseCell(delimiter));
  const standard = line.replace(loose, (cell, quoted?: string) => quoted ?? `"${cell.replaceAll('"', '""')}"`);
  const { data, errors } = new Parser({ delimiter, newline: '\n' }).parse(standard, 0, false) as ParseResult<string[]>;
  return errors.length > 0 ? [] : data[0].map((cell) => cell.trim().replace(/^'(.*)'$/, '$1'));
}

/** A spreadsheet may have a decimal comma, and may write −5 as (5) or 5-. */
export const plainDecimal = (cell: string): string =>
  cell.replace(/^\(([\d.,]+)\)$|^([\d.,]+)-$/, '-$1$2').replace(/^([^,]*\d),(\d+(e[+-]?\d+)?)$/i, '$1.$2');
