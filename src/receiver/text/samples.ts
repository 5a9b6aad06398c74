import { fullSampleCount, REFERENCE_SAMPLES } from '../../array/schedule';
import { mean, rms } from '../../core/statistics';
import type { TextContext } from './format';
import { swapped, type Row } from './rows';

const MAX_COLUMNS = 16;
/** Of a whole tone, with either slot. */
export const FULL_COUNTS = [1, 2].map(fullSampleCount);

/** 1 for a tone: its reference samples turn by a quarter or a half, and its level never changes. */
function toneScore(iq: readonly number[]): number {
  let re = 0;
  let im = 0;
  let energy = 1e-9;
  for (let n = 2; n < Math.min(14, iq.length); n += 2) {
    re += iq[n] * iq[n - 2] + iq[n + 1] * iq[n - 1];
    im += iq[n + 1] * iq[n - 2] - iq[n] * iq[n - 1];
    energy += (iq[n] ** 2 + iq[n + 1] ** 2 + iq[n - 2] ** 2 + iq[n - 1] ** 2) / 2;
  }
  const levels = iq.flatMap((i, n) => (n % 2 === 0 ? Math.hypot(i, iq[n + 1]) : []));
  const balance = Math.min(...[0, 1].map((part) => rms(iq.filter((_, n) => n % 2 === part)))) / rms(iq);
  return (Math.max(Math.abs(im), -re) / energy) * (mean(levels) / rms(levels)) ** 2 * Math.min(1, 3 * balance) || 0;
}

/** How far the first samples turn from one to the next, and the share of them that no such steady tone explains. */
export function referenceIn(iq: readonly number[], from = 0): { turn: number; misfit: number } {
  const part = iq.slice(from, from + 2 * REFERENCE_SAMPLES);
  let re = 0;
  let im = 0;
  for (let n = 2; n + 1 < part.length; n += 2) {
    re += part[n] * part[n - 2] + part[n + 1] * part[n - 1];
    im += part[n + 1] * part[n - 2] - part[n] * part[n - 1];
  }
  const turn = Math.atan2(im, re);
  re = 0;
  im = 0;
  for (let n = 0; n + 1 < part.length; n += 2) {
    const cos = Math.cos((turn * n) / 2);
    const sin = Math.sin((turn * n) / 2);
    re += part[n] * cos + part[n + 1] * sin;
    im += part[n + 1] * cos - part[n] * sin;
  }
  return { turn, misfit: 1 - ((re * re + im * im) / (2 * (REFERENCE_SAMPLES * rms(part)) ** 2) || 0) };
}

export const STEADY_MISFIT = 0.2;
const PLAIN_TONE = 0.6;
const CLEAR_LEAD = 0.15;

/** Finds the samples among a report's numbers, where no label says which they are. */
export class SampleLayout {
  private columns?: readonly [number, number];
  private flat = false;
  /** How many other numbers come before the samples, in a report on one line. */
  private line?: { length: number; lead: number };
  /** A heading has said so. */
  qFirst = false;

  constructor(private readonly context: TextContext) {
    this.columns = context.options.iqColumns;
  }

  /** The samples of these rows so far. Until `ended`, undefined where more rows could change the reading. */
  samplesIn(rows: readonly Row[], count: number | undefined, ended: boolean): readonly number[] | undefined {
    const flat = rows.flatMap(({ values }) => values);
    if (rows.some(({ labelled }) => labelled)) return flat;
    const width = Math.min(...rows.slice(0, Math.max(1, rows.length - 1)).map(({ values }) => values.length));
    const [i, q] = this.columns ?? [0, Number(!this.qFirst) - 0.5];
    const ordered = (iq: readonly number[]): readonly number[] => (q < i ? swapped(iq) : iq);
    if (rows.length === 1 && flat.length > 2 * MAX_COLUMNS) return ordered(this.inLine(flat, count));
    if (width <= 2) return ordered(flat);
    const pick = (pair: readonly [number, number]): number[] =>
      rows.flatMap(({ values }) => [values[pair[0] - 1], values[pair[1] - 1]]);
    this.flat ||=
      width % 2 === 0 &&
      flat.length === 2 * (count ?? (ended ? flat.length / 2 : 0)) &&
      toneScore(ordered(flat)) > PLAIN_TONE;
    if (this.flat) return ordered(flat);
    if (this.columns) return Math.max(i, q) <= width ? pick(this.columns) : ordered(flat);
    if (rows.length < (count ?? Infinity) && !ended) return undefined;
    if (rows.length < (count ?? REFERENCE_SAMPLES) || (width > MAX_COLUMNS && width % 2 === 0)) return ordered(flat);

    const [best, second] = Array.from({ length: Math.min(width, MAX_COLUMNS) - 1 }, (_, n) => [n + 1, n + 2] as const)
      .map((pair) => ({ pair, score: toneScore(pick(pair)) }))
      .sort((a, b) => b.score - a.score) as Partial<{ pair: readonly [number, number]; score: number }[]>;
    if (!best || best.score < PLAIN_TONE || best.score - (second?.score ?? 0) < CLEAR_LEAD) {
      this.context.refuse(
        `the samples have ${width} columns, and the tone does not show which are I and Q; give --iq-columns, such as 1,2`,
      );
      return [];
    }
    this.columns = this.qFirst ? [best.pair[1], best.pair[0]] : best.pair;
    this.context.assume(
      `of ${width} columns, ${this.columns.join(' and ')} hold a tone, and are taken for I and Q; --iq-columns overrides that`,
    );
    return pick(this.columns);
  }

  /** A few numbers more than a whole tone has are a channel, a time or the like. */
  private inLine(values: readonly number[], count: number | undefined): readonly number[] {
    const length = (count ? [count] : FULL_COUNTS)
      .map((each) => 2 * each)
      .find((each) => values.length > each && values.length <= each + MAX_COLUMNS / 2);
    const given = this.columns && Math.min(...this.columns) - 1;
    if (length === undefined && this.line)
      throw new Error(`expected ${this.line.length} numbers, found ${values.length}`);
    if (length === undefined) return values.slice(values.length === 2 * (count ?? 0) ? 0 : given);
    if (given !== undefined) return values.slice(given, given + length);
    if (this.line?.length !== values.length) {
      const [best, second] = Array.from({ length: values.length - length + 1 }, (_, lead) => ({
        lead,
        ...referenceIn(values, lead),
      })).sort((a, b) => a.misfit - b.misfit);
      if (best.misfit > STEADY_MISFIT || second.misfit < 2 * best.misfit)
        throw new Error(
          `the line has ${values.length} numbers, and the tone does not show where its ${length / 2} samples start; give --iq-columns, such as 3,4`,
        );
      this.line = { length: values.length, lead: best.lead };
      this.context.assume(
        `of ${values.length} numbers a line, the samples start at column ${best.lead + 1}, and the others are not read; a heading would name them`,
      );
    }
    return values.slice(this.line.lead, this.line.lead + length);
  }
}
