import type { Facts } from './facts';
import type { TextForm } from './layout';
import { interleaved, type Numbers } from './numbers';
import { factsOf, hasForm, type Phrase } from './phrase';

/** The samples on one line, as I, Q, I, Q, ..., the number of the first, and what else the line says. */
export interface Row {
  readonly iq: readonly number[];
  readonly index?: number;
  readonly facts: Facts;
}
export type SampleColumns = Pick<TextForm, 'numbers' | 'iq_columns' | 'per_line'>;

/** With more numbers a line, a list may have been wrapped at some width. */
const MOST_UNWRAPPED = 8;
const PACKET_ROLES = ['packet', 'channel', 'address'] as const;

/** The samples among numbers that have no labels. Without `per_line` they are a list, whose lines may differ in length. */
export function samplesAmong(values: readonly number[], form: SampleColumns): number[] | undefined {
  const [i, q] = form.iq_columns;
  const count = form.per_line ?? (values.length - Math.min(i, q) + 1) / 2;
  const isWrapped = form.per_line === undefined && form.numbers > MOST_UNWRAPPED;
  // Such a list may be broken anywhere, even between an I and its Q.
  if (isWrapped && i === 1 && q === 2) return [...values];
  const fits = form.per_line ? values.length === form.numbers : isWrapped || values.length <= form.numbers;
  if (!fits || !Number.isInteger(count) || count < 1) return undefined;
  return Array.from({ length: 2 * count }, (_, n) => values[(n % 2 === 0 ? i - 1 : q - 2) + n]);
}

/** Reads lines of samples. Where I and Q have a line each, the first of the form's lines comes first. */
export class TextRows {
  private half?: { numbers: Numbers; facts: Facts };

  constructor(private readonly form: TextForm) {}

  /** Undefined for a line of any other kind. */
  read(phrase: Phrase): Row | 'half' | 'damaged' | undefined {
    const { form, half } = this;
    const { numbers } = phrase;
    const line = form.lines.find((each) => hasForm(phrase, each));
    if (!line) return undefined;
    const facts = factsOf(phrase, line.fields);
    if (!numbers) return facts.count === 0 ? { iq: [], facts } : undefined;
    const { values, labelled, part } = numbers;
    const index = facts.index ?? numbers.index ?? (form.per_line === 1 ? values[0] : undefined);
    this.half = part && line === form.lines[0] ? { numbers, facts } : undefined;
    if (this.half) return 'half';
    const other = half?.numbers.values ?? [];
    let iq = labelled ? values : samplesAmong(values, form);
    if (part) iq = part === 'q' ? interleaved(other, values) : interleaved(values, other);
    return iq ? { iq, index, facts: { ...half?.facts, ...facts } } : 'damaged';
  }
}

/** Whether a row names another packet, channel or tag than the row before it. Some name them in their first row alone. */
export function changesPacket({ facts: before }: Row, { facts }: Row): boolean {
  if (facts === before) return false;
  const comparable = Object.keys(before).length > 0 ? before : facts;
  return PACKET_ROLES.some((role) => role in facts && role in comparable && facts[role] !== before[role]);
}

/** Whether the numbering of samples starts again, from 0 or 1. */
export const restarts = ({ index: before = NaN }: Row, { index = NaN }: Row): boolean => index <= 1 && index <= before;
