import { cellsOf, plainDecimal } from '../csv';
import { fieldsIn, namesSamples, partNamed, plainName, rolesOf } from '../facts';
import type { Line } from '../lines';
import { MAX_COLUMNS, MAX_WORDING_LENGTH, type TableForm } from '../layout';
import { namesOneValue, Table } from '../table';

/** A line that names columns, and its table, as yet with no fields. */
export interface Heading {
  readonly text: string;
  readonly bare: TableForm;
}

/** Counted from 1. `given` are the columns of I and Q, whatever their names. */
function sampleColumns(names: readonly string[], given?: readonly number[]): number[] | undefined {
  const numberIn = (column: number): number => Number(names[column - 1].replace(/\D/g, ''));
  const where = (test: (name: string) => boolean): number[] =>
    names.flatMap((name, n) => (test(name) ? n + 1 : [])).sort((a, b) => numberIn(a) - numberIn(b));
  const [is, qs] = ['i', 'q'].map((part) => where((name) => partNamed(name) === part));
  if (is.length === 1 && given) return [...given];
  if (is.length > 0 && is.length === qs.length) return is.flatMap((i, n) => [i, qs[n]]);
  const list = where(namesOneValue).at(0) ?? where(namesSamples).at(-1);
  const namesMore = names.some((name, n) => n + 1 !== list && rolesOf(name).length > 0);
  return list !== undefined && namesMore ? [list] : undefined;
}

/** The table that this line would head, if it names the samples' columns. */
export function headingIn(line: Line, given?: readonly number[]): Heading | undefined {
  const stamped = line.time !== undefined;
  const text = stamped ? line.text : line.whole;
  if (!/[a-z]/i.test(text) || /(^|[,;\t|:=]) *"?-?\d/.test(text)) return undefined;
  const delimiter = ([';', '\t', ',', '|'] as const).find((each) => text.includes(each)) ?? ' ';
  const heading = cellsOf(text, delimiter).map((name) => name.slice(0, MAX_WORDING_LENGTH));
  const columns = heading.length > MAX_COLUMNS ? undefined : sampleColumns(heading, given);
  if (!columns || (columns.length === 1 && delimiter === ' ')) return undefined;
  const qFirst = columns.length === 1 && plainName(heading[columns[0] - 1]).includes('qi');
  const form = { delimiter, heading, iq_columns: columns, q_first: qFirst, stamped } as const;
  return { text: line.text, bare: { kind: 'table', ...form, fields: {} } };
}

/** Adds the facts that its rows among these lines have. Undefined if none of them fills all of its columns. */
export function withFields(form: TableForm, lines: readonly Line[]): TableForm | undefined {
  const { heading, iq_columns: columns } = form;
  const table = new Table(form);
  const rows = lines.filter((each) => table.read(each)).map((each) => table.cellsIn(each));
  // A heading with a column for every value may have more of them than a report needs.
  const needed = columns.length > 2 ? 0 : heading.findLastIndex(Boolean);
  if (!rows.some((cells) => cells.length > needed)) return undefined;
  const others = [...heading.keys()].filter((n) => !columns.includes(n + 1) && rolesOf(heading[n]).length > 0);
  const fields = fieldsIn(
    others.flatMap((n) => rows.map((cells) => [heading[n], plainDecimal(cells[n] ?? '')] as const)),
  );
  // A column of faults shows none in a good report.
  const fault = heading.find((name) => rolesOf(name).includes('fault'));
  return { ...form, fields: { ...fields, ...(fault && { fault }) } };
}
