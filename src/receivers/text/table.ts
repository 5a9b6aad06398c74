import { cellsOf, plainDecimal } from './csv';
import { factsAmong, factsIn, joinedFacts, plainName, rolesBeyond, rolesOf, type Facts, type Role } from './facts';
import type { Line } from './lines';
import type { TableForm } from './layout';
import { interleaved, numbersIn, swapped } from './numbers';
import type { Row } from './rows';
import { wholeCells } from './whole-numbers';

/** Names one of many columns that together are a list of samples. */
export const namesOneValue = (name: string): boolean => /^(iq|samples?|s|v)\d+$/.test(plainName(name));

function numberOf(cell = ''): number {
  if (cell === '') return NaN;
  const plain = Number(cell);
  return Number.isNaN(plain) ? Number(plainDecimal(cell)) : plain;
}

const listIn = (cell = ''): readonly number[] | undefined =>
  cell.includes('NaN') ? undefined : numbersIn(cell)?.values;

/** Reads the rows under a heading: a sample a row, or a report a row. */
export class Table {
  /** Of I, Q, I, Q, ...; or of a list of Is and a list of Qs; or the one at which a list of both starts. */
  private readonly columns: number[];
  private readonly indexColumn: number;
  private readonly factColumns: number[];
  /** What the layout has no column for, and the columns that may yet give it: their first cells may have been empty. */
  private readonly spareRoles: Role[];
  private readonly spareNames: string[];
  /** The rows of a report say the same of it, so their facts are read only when a cell changes. */
  private previous: { cells: readonly string[]; numbers?: readonly number[]; facts: Facts } = { cells: [], facts: {} };

  constructor(private readonly form: TableForm) {
    const { index, ...others } = form.fields;
    this.columns = form.iq_columns.map((column) => column - 1);
    this.indexColumn = index === undefined ? -1 : form.heading.indexOf(index);
    this.spareRoles = rolesBeyond(form.fields);
    this.spareNames = form.heading.filter(
      (name) => !Object.values(others).includes(name) && rolesOf(name).some((role) => this.spareRoles.includes(role)),
    );
    this.factColumns = [...Object.values(others), ...this.spareNames].map((name) => form.heading.indexOf(name));
  }

  /** One for each name of the heading, with a list that has spilt over its cell put back in it. */
  cellsIn(line: Line): string[] {
    const { heading, delimiter, stamped } = this.form;
    const cells = cellsOf(stamped ? line.text : line.whole, delimiter);
    if (this.columns.length > 1) return cells;
    const [first] = this.columns;
    const later = heading.slice(first + 1).filter((name) => name && !namesOneValue(name)).length;
    const list = cells.splice(first, cells.length - first - later).filter(Boolean);
    const padding = Array<string>(Math.max(0, heading.length - first - later - 1)).fill('');
    return cells.toSpliced(first, 0, list.length > 1 ? list.map(numberOf).join(' ') : list.join(), ...padding);
  }

  /** Undefined if the line is no row of this table. */
  read(line: Line): Row | undefined {
    const { heading, fields, q_first, delimiter, stamped } = this.form;
    const text = stamped ? line.text : line.whole;
    const numbers = wholeCells(text, delimiter);
    if (this.columns.length === 2 && numbers?.length === heading.length && this.goesOn(numbers)) {
      const pair = [numbers[this.columns[q_first ? 1 : 0]], numbers[this.columns[q_first ? 0 : 1]]];
      return {
        iq: pair,
        index: this.indexColumn < 0 ? undefined : numbers[this.indexColumn],
        facts: this.previous.facts,
      };
    }
    // A list that ends the row need not be made text again.
    const [first] = this.columns;
    const endsInList =
      numbers && this.columns.length === 1 && first === heading.length - 1 && numbers.length > first + 1;
    const cells = endsInList ? text.split(delimiter, first) : this.cellsIn(line);
    if (cells.length > heading.length && cells.slice(heading.length).some(Boolean)) return undefined;
    const iq = endsInList ? numbers.slice(first) : this.samplesIn(cells);
    if (!iq?.every(Number.isFinite)) return undefined;
    if (this.hasNewFacts(cells)) {
      const cellOf = (name: string): string => cells[heading.indexOf(name)] ?? '';
      const facts = factsIn(fields, (name) => (name === fields.pattern ? cellOf(name) : plainDecimal(cellOf(name))));
      const spare = this.spareNames.map((name) => [name, cellOf(name)] as const);
      this.previous = { cells, numbers, facts: joinedFacts(factsAmong(spare, this.spareRoles), facts) };
    }
    const index = this.indexColumn < 0 ? undefined : numberOf(cells[this.indexColumn]);
    return { iq: q_first ? swapped(iq) : iq, index, facts: this.previous.facts };
  }

  /** Whether the line heads another table, with the same columns in another order. */
  isReordered({ text }: Line): boolean {
    const { heading, delimiter } = this.form;
    const names = cellsOf(text, delimiter);
    return heading.length > 2 && names.join() !== heading.join() && names.sort().join() === heading.toSorted().join();
  }

  /** Whether a row of whole numbers says the same of its report as the one before. */
  private goesOn(numbers: readonly number[]): boolean {
    for (const column of this.factColumns) if (numbers[column] !== this.previous.numbers?.[column]) return false;
    return true;
  }

  private hasNewFacts(cells: readonly string[]): boolean {
    for (const column of this.factColumns) if (cells[column] !== this.previous.cells[column]) return true;
    return false;
  }

  private samplesIn(cells: readonly string[]): readonly number[] | undefined {
    const { columns } = this;
    if (columns.length === 1) return listIn(cells[columns[0]]);
    if (columns.length > 2) {
      const filled = columns.findLastIndex((column) => cells[column]);
      return columns.slice(0, Math.max(2, filled + 1)).map((column) => numberOf(cells[column]));
    }
    const pair = [numberOf(cells[columns[0]]), numberOf(cells[columns[1]])];
    if (!Number.isNaN(pair[0])) return pair;
    const [is, qs] = columns.map((column) => listIn(cells[column]));
    return is && qs && interleaved(is, qs);
  }
}
