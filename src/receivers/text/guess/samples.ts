import { NORDIC_SAMPLE_PATTERN } from '../../../core/array/antenna-array';
import { fullSampleCount } from '../../../core/array/schedule';
import { sum } from '../../../core/statistics';
import type { ReceiverOptions } from '../../decoder';
import { isDfMark, isDfSample } from '../df-frames';
import type { TextContext, TextReport } from '../format';
import { framesAmong } from '../json-lines';
import type { GuessedLayout, TextLayout } from '../layout';
import type { Line } from '../lines';
import { factsOf, phraseOf, widthOf } from '../phrase';
import { isTimedWhole, radioOf } from '../reporter';
import { parserOf } from '../sample-reader';
import { timeUnitOf } from '../time-unit';
import { FULL_COUNTS, MIN_SAMPLES, startsWithTone } from '../../tone';
import { jsonLayouts } from './json';
import { linesLayouts } from './lines';

/** Whether more text can be waited for, or no more can be held, or there is no more. */
export type Patience = 'more' | 'full' | 'ended';

/** A layout, and how many of the first lines' reports bear it out. */
interface SampleGuess {
  readonly layout: TextLayout;
  readonly reports: number;
}

/** So many reports outvote a stray line or a cut in one of them. */
const SETTLING_REPORTS = 3;
const NO_SAMPLES =
  "Nordic's stock receiver sample prints no IQ values; flash Zephyr's hci_uart instead (docs/hardware.md), or add IQ prints";
/** A reading that rests on names gives way only to one that reads this many times as much. */
const WEIGHT_OF_NAMES = 4;

const isWhole = ({ iq }: TextReport): boolean => FULL_COUNTS.includes(iq.length / 2);

/** Reads the lines by a layout, as they would be read in service. */
function tryOut(layout: GuessedLayout, lines: readonly Line[], options: ReceiverOptions) {
  const reports: TextReport[] = [];
  const emit: TextContext['emit'] = (report) => {
    if ('facts' in report) reports.push(report);
  };
  const parser = parserOf(layout, { options, emit, stamp: () => 0, reject: () => undefined });
  for (const line of lines) parser.read(line);
  const hasKnownLength = (report: TextReport) =>
    layout.format === 'json' ||
    isWhole(report) ||
    isTimedWhole(report.iq.length / 2, options) ||
    'count' in report.facts;
  const long = reports.filter(({ iq }) => iq.length >= 2 * MIN_SAMPLES);
  const convincing = long.filter((report) => hasKnownLength(report) || startsWithTone(report.iq));
  const samples = sum(convincing.map((report) => (report.iq.length / 2) * (hasKnownLength(report) ? 2 : 1)));
  const isNamed = layout.format === 'json' || layout.rows.kind === 'table';
  // Parts of one report can pass for several short ones, unless something shows their length.
  const isSure = convincing.some(hasKnownLength) || samples > 2 * fullSampleCount(1);
  const score = Math.max(samples, Math.sign(reports.length)) * (isNamed ? WEIGHT_OF_NAMES : 1);
  return { layout, reports, convincing, isSure, score };
}

/** Adds what the text may leave unsaid: the pattern, the slot, the PHY and the unit of its times. */
function completed(layout: GuessedLayout, reports: readonly TextReport[], options: ReceiverOptions): GuessedLayout {
  const { board } = options;
  const typical = reports.find(({ iq }) => startsWithTone(iq)) ?? reports[0];
  const { facts, iq } = typical;
  const isConsole = layout.format === 'lines' && (layout.rows.kind === 'text' || 'count' in facts);
  const nordic = !board && (isConsole || iq.length === 2 * fullSampleCount(2)) ? NORDIC_SAMPLE_PATTERN : undefined;
  const pattern =
    options.pattern ??
    facts.pattern ??
    reports.find((report) => report.facts.pattern)?.facts.pattern ??
    board?.pattern ??
    nordic;
  const times = reports.flatMap((report) => report.facts.time ?? []);
  return {
    ...layout,
    ...radioOf(reports.find(isWhole) ?? typical, layout, options),
    pattern: pattern && [...pattern],
    time_unit: times.length > 0 ? (times[0].unit ?? timeUnitOf(times.map(({ value }) => value))) : undefined,
  };
}

/** Several headers announce samples, and next to none follow. */
function isStockConsole(lines: readonly Line[]): boolean {
  const phrases = lines.map(({ text }) => phraseOf(text));
  const headers = phrases.map((phrase) => factsOf(phrase)).filter(({ count, slot }) => count && slot).length;
  return headers >= SETTLING_REPORTS && sum(phrases.map(widthOf)) < headers * MIN_SAMPLES;
}

/** The layout of the IQ text that starts with these lines; or why it cannot be read; or undefined, if they do not tell. */
export function guessSamples(
  lines: readonly Line[],
  options: ReceiverOptions,
  patience: Patience,
): SampleGuess | string | undefined {
  const frames = framesAmong(lines, options);
  if (frames > 0) return { layout: { version: 1, format: 'frame-file' }, reports: frames };
  // A capture may start anywhere in a frame, and a long way before its end.
  const dfSamples = lines.filter(isDfSample).length;
  const dfMarks = lines.filter(isDfMark).length;
  if (dfSamples >= MIN_SAMPLES && dfMarks > 0)
    return { layout: { version: 1, format: 'df-frames' }, reports: Math.ceil(dfMarks / 2) };
  if (2 * dfSamples > lines.length && patience === 'more') return undefined;

  const guesses = [...jsonLayouts(lines, options), ...linesLayouts(lines, options)];
  const trials = guesses.flatMap((guess) => (typeof guess === 'string' ? [] : tryOut(guess, lines, options)));
  const best = trials.sort((a, b) => b.score - a.score).find(({ score }) => score > 0);
  if (best && best.convincing.length > 0) {
    // The reports of a burst share a time, which then does not show its unit.
    const times = new Set(best.convincing.map(({ facts }) => facts.time?.value));
    const needed = times.size === 1 && !times.has(undefined) ? 2 * SETTLING_REPORTS : SETTLING_REPORTS;
    const isSettled = patience !== 'more' || (best.isSure && best.convincing.length >= needed);
    if (!isSettled) return undefined;
    return { layout: completed(best.layout, best.convincing, options), reports: best.convincing.length };
  }
  const problem = guesses.find((guess) => typeof guess === 'string');
  if (problem) return patience === 'more' ? undefined : problem;
  if (best)
    return patience === 'ended' ? { layout: completed(best.layout, best.reports, options), reports: 0 } : undefined;
  return isStockConsole(lines) ? NO_SAMPLES : undefined;
}
