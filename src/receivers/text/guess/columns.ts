import { mean, median, rms } from '../../../core/statistics';
import { samplesAmong, type SampleColumns } from '../rows';
import { FULL_COUNTS, MIN_SAMPLES, residualAt, residualsOf, STEADY_RESIDUAL } from '../../tone';

/** A line with more numbers than this is a list of samples, and not the columns of one. */
const MAX_COLUMNS = 16;
/** Such as a channel or a time, on the line of a whole report. */
const MAX_OTHER_NUMBERS = 8;
/** A report's worth, and some that may be cut. */
const SAMPLES_PER_TONE = 120;
const PLAIN_TONE = 0.6;
/** The tone decides between two readings only if one misses it by this many times as much as the other. */
const CLEAR_LEAD = 1.5;

/** 1 for the samples of a tone: a reference period is among them, their level is steady, and I is as strong as Q. */
export function toneScore(iq: readonly number[]): number {
  const all = iq.flatMap((i, n) => (n % 2 === 0 ? [[i, iq[n + 1]]] : []));
  const usual = median(all.map(([i, q]) => Math.hypot(i, q)));
  const unsaturated = all.filter(([i, q]) => Math.hypot(i, q) < 8 * usual);
  const levels = unsaturated.map(([i, q]) => Math.hypot(i, q));
  const weaker = Math.min(...[0, 1].map((part) => rms(unsaturated.map((pair) => pair[part]))));
  const steadiness = (mean(levels) / rms(levels)) ** 2;
  // Any numbers have a steady stretch somewhere, but a tone has one in every report.
  const residuals = [...residualsOf(iq, '1M'), ...residualsOf(iq, '2M')].sort((a, b) => a - b);
  const residual = residuals.at(Math.floor(all.length / SAMPLES_PER_TONE)) ?? 1;
  return (1 - residual) * steadiness * Math.min(1, (4 * weaker) / rms(levels)) || 0;
}

/** The reading that the tone shows to be right, if it clearly shows one. */
function clearBest(
  forms: SampleColumns[],
  residualOf: (form: SampleColumns) => number,
  most: number,
): SampleColumns | undefined {
  const [best, second] = forms
    .map((form) => ({ form, residual: residualOf(form) }))
    .sort((a, b) => a.residual - b.residual);
  return best.residual < most && second.residual > CLEAR_LEAD * best.residual ? best.form : undefined;
}

/** Where lines of equally many bare numbers have their samples, with I first unless `given`; or why that is not known. */
export function placeSamples(lines: (readonly number[])[], given?: readonly [number, number]): SampleColumns | string {
  const numbers = lines[0].length;
  const at = ([i, q]: readonly number[], per_line?: number): SampleColumns => ({
    numbers,
    iq_columns: [i, q],
    per_line,
  });
  const readings = (length: number, perLine: number) => Array.from({ length }, (_, n) => at([n + 1, n + 2], perLine));
  const rowsBy = (form: SampleColumns): number[][] => lines.map((values) => samplesAmong(values, form) ?? []);
  const scoreOf = (form: SampleColumns): number => toneScore(rowsBy(form).flat());

  const count = FULL_COUNTS.find((each) => numbers > 2 * each && numbers <= 2 * each + MAX_OTHER_NUMBERS);
  if (count) {
    const residualOf = (form: SampleColumns): number => median(rowsBy(form).map((iq) => residualAt(iq, 0)));
    return (
      (given ? at(given, count) : clearBest(readings(numbers - 2 * count + 1, count), residualOf, STEADY_RESIDUAL)) ??
      `a line has ${numbers} numbers, and the tone does not show where its ${count} samples start; give --iq-columns, such as 3,4`
    );
  }
  if (given && numbers > 2 * MAX_COLUMNS && !FULL_COUNTS.includes(numbers / 2)) return at(given);
  const list = at(given && given[0] > given[1] ? [2, 1] : [1, 2]);
  const isEven = numbers % 2 === 0;
  if (numbers === 2 || numbers > MAX_COLUMNS) return list;
  // A column of counts, times or magnitudes is never negative.
  const isSigned = lines[0].every((_, column) => lines.some((values) => values[column] < 0));
  if (isEven && isSigned && scoreOf(list) > PLAIN_TONE) return list;
  if (given && Math.max(...given) <= numbers) return at(given, 1);
  const pair = clearBest(readings(Math.min(numbers, MAX_COLUMNS) - 1, 1), (form) => 1 - scoreOf(form), 1 - PLAIN_TONE);
  // The later lines of a list have no reference period, and a few lines may seem to have one by chance.
  if (numbers >= MAX_COLUMNS / 2 && (!pair || lines.length < 2 * MIN_SAMPLES)) return list;
  return (
    pair ??
    `the samples have ${numbers} columns, and the tone does not show which are I and Q; give --iq-columns, such as 1,2`
  );
}
