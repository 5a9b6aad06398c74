import { MAX_SAMPLES } from '../../array/frame';
import { mean, rms } from '../../statistics';
import type { TextContext } from './format';

/** The numbers on one line of samples. Where they are labelled, I and Q alone, in that order. */
export interface Row {
  readonly values: readonly number[];
  readonly labelled: boolean;
}

const MAX_COLUMNS = 16;
const NUMBER = /^-?\d{1,6}(?:\.\d{1,20})?$/;
const INDEX = /^#\d+[,:]|^\[ *\d+\]:?|\[ *\d{1,4}\]/g;
const LABELLED = /\b(i|q|re|im|real|imag)(?:_?(?:sample|val|value))? ?[:=] *(-?\d{1,6}(?:\.\d{1,20})?)/gi;
const isQ = (label: string): boolean => /^(q|im)/i.test(label);

/** From lines such as `9,-4`, `IQ[0]: -5, -30`, `#0,Q:-7,I:-12` and `-5+-30i`; nothing from any other line. */
export function rowIn(line: string): Row | undefined {
  const text = line.replace(INDEX, ' ');
  const labels = [...text.matchAll(LABELLED)];
  const [is, qs] = [false, true].map((q) =>
    labels.filter(([, label]) => isQ(label) === q).map((each) => Number(each[2])),
  );
  if (is.length > 0 && is.length === qs.length) return { values: is.flatMap((i, n) => [i, qs[n]]), labelled: true };
  const words = text
    .replace(/\b(?:IQ|QI|I|Q|[Ss]ample) *[:=]|(?<=\d)[ij]\b/g, ' ')
    .split(/[\s,;+()[\]]+|(?<=\d)(?=-)/, 2 * MAX_SAMPLES + 4)
    .filter((word) => word !== '');
  if (words.length === 0 || !words.every((word) => NUMBER.test(word))) return undefined;
  const values = words.map(Number);
  if (/\bQI\b/.test(text)) return { values: values.map((_, n) => values[n ^ 1]), labelled: true };
  return { values, labelled: false };
}

/** The columns of I and Q, from a heading such as `Q,I` or `n;I;Q;phase`. */
export function columnsNamedIn(line: string): [number, number] | undefined {
  const names = line
    .toLowerCase()
    .split(/[\s,;:()]+/, MAX_COLUMNS)
    .filter(Boolean);
  const [i, q] = [/^(i|re|real)$/, /^(q|im|imag)$/].map((name) => names.findIndex((each) => name.test(each)));
  if (i < 0 || q < 0) return undefined;
  return [i + 1, q + 1];
}

/** 1 for a tone: its reference samples turn by a quarter or a half, and its level never changes. */
function toneScore(iq: readonly number[]): number {
  let [re, im, energy] = [0, 0, 1e-9];
  for (let n = 2; n < Math.min(14, iq.length); n += 2) {
    re += iq[n] * iq[n - 2] + iq[n + 1] * iq[n - 1];
    im += iq[n + 1] * iq[n - 2] - iq[n] * iq[n - 1];
    energy += (iq[n] ** 2 + iq[n + 1] ** 2 + iq[n - 2] ** 2 + iq[n - 1] ** 2) / 2;
  }
  const levels = iq.flatMap((i, n) => (n % 2 === 0 ? Math.hypot(i, iq[n + 1]) : []));
  const balance = Math.min(...[0, 1].map((part) => rms(iq.filter((_, n) => n % 2 === part)))) / rms(iq);
  return (Math.max(Math.abs(im), -re) / energy) * (mean(levels) / rms(levels)) ** 2 * Math.min(1, 3 * balance) || 0;
}

const PLAIN_TONE = 0.6;
const CLEAR_LEAD = 0.15;

/** Turns rows into samples. Where a line has more than two numbers, they are several samples, or one with other columns. */
export class SampleLayout {
  private columns?: readonly [number, number];
  private flat = false;
  /** From a heading, which may name more than the rows hold. */
  named?: readonly [number, number];

  constructor(private readonly context: TextContext) {
    this.columns = context.options.iqColumns;
  }

  /** The samples, once there are enough rows for them or `ended` says that no more will come. */
  samplesIn(rows: readonly Row[], count: number, ended: boolean): number[] | undefined {
    const flat = rows.flatMap(({ values }) => values);
    const width = Math.min(...rows.map(({ values }) => values.length));
    if (rows.some(({ labelled }) => labelled) || (width <= 2 && !this.columns && !this.named) || rows.length === 1)
      return ended || flat.length >= 2 * count ? flat : undefined;
    const pick = ([i, q]: readonly [number, number]): number[] =>
      rows.flatMap(({ values }) => [values[i - 1], values[q - 1]]);
    // A heading with other words in it still gives the order.
    const named =
      this.named && (Math.max(...this.named) <= width ? this.named : width === 2 ? orderOf(this.named) : undefined);
    const columns = this.columns ?? named;
    if (columns && Math.max(...columns) <= width) return ended || rows.length >= count ? pick(columns) : undefined;
    if (flat.length === 2 * count && (ended || (this.flat ||= toneScore(flat) > PLAIN_TONE))) return flat;
    if (rows.length < count) return ended ? flat : undefined;

    const [best, second] = Array.from({ length: Math.min(width, MAX_COLUMNS) - 1 }, (_, n) => [n + 1, n + 2] as const)
      .map((pair) => ({ pair, score: toneScore(pick(pair)) }))
      .sort((a, b) => b.score - a.score) as Partial<{ pair: readonly [number, number]; score: number }[]>;
    if (!best || best.score < PLAIN_TONE || best.score - (second?.score ?? 0) < CLEAR_LEAD) {
      this.context.refuse(
        `the samples have ${width} columns, and the tone does not show which are I and Q; give --iq-columns, such as 1,2`,
      );
      return flat;
    }
    this.columns = best.pair;
    this.context.assume(
      `of ${width} columns, ${best.pair.join(' and ')} hold a tone, and are taken for I and Q; --iq-columns overrides that`,
    );
    return pick(best.pair);
  }
}

const orderOf = ([i, q]: readonly [number, number]): [number, number] => (i < q ? [1, 2] : [2, 1]);
