import { MAX_SAMPLES } from '../../../core/array/frame';
import { fullSampleCount } from '../../../core/array/schedule';
import { commonest } from '../../../core/statistics';
import type { ReceiverOptions } from '../../decoder';
import { fieldsIn, fieldsWhere, joinedFields, type Fields } from '../facts';
import { MAX_LINE_FORMS, type LineForm, type LinesLayout } from '../layout';
import { factsOf, hasForm, type Phrase } from '../phrase';
import { isTimedWhole } from '../reporter';
import { changesPacket, restarts, type Row } from '../rows';
import { FULL_COUNTS, MIN_SAMPLES, startsWithTone } from '../../tone';
import { formOf, grouped, standingFields } from './vote';

/** A row of samples, with the lines between it and the row before. */
export interface Place {
  readonly row: Row;
  /** How many samples come before it. */
  readonly at: number;
  readonly gap: Phrase[];
  readonly blanks: number;
}

interface Outline {
  readonly shape: Pick<LinesLayout, 'headers' | 'standing' | 'count' | 'one_line' | 'numbered' | 'blank_lines'>;
  /** The lines that stand before the first report, and those that stand before most. All others are strays. */
  readonly introduction: Phrase[];
}

const DEVICE = /\b(?:addr(?:ess)?|mac|tag|device|from|beacon)\b/i;
const UNSEPARATED =
  'nothing shows where one report ends and the next begins; give --slot-us, or print a line between them';

const isWide = ({ row }: Place): boolean => row.iq.length >= 2 * MIN_SAMPLES;
/** How many samples there are from each of these rows to the next. */
const lengthsOf = (bounds: readonly Place[], iq: readonly number[]): number[] =>
  bounds.map(({ at }, n) => (bounds.at(n + 1)?.at ?? iq.length / 2) - at);

/** Whether the rows' numbers go up by one step, but for starting again and a few strays and losses. */
function countsUp(rows: readonly Row[]): boolean {
  const steps = rows.slice(1).flatMap((row, n) => {
    const step = (row.index ?? NaN) - (rows[n].index ?? NaN);
    return step < 0 && restarts(rows[n], row) ? [] : step;
  });
  const usual = grouped(steps, Number).at(0) ?? [];
  return usual[0] > 0 && usual.length > 2 && steps.length - usual.length <= 0.04 * steps.length + 3;
}

/** Of the rows that could start a report, those that start a tone or its full count of samples; failing that, all. */
function startsAmong(apart: Place[], places: readonly Place[], iq: number[], options: ReceiverOptions): Place[] {
  const lengths = lengthsOf(apart, iq);
  const whole = apart.filter((_, n) => FULL_COUNTS.includes(lengths[n]) || isTimedWhole(lengths[n], options));
  const possible = [...apart, ...(whole.length > 0 ? [] : places.filter(isWide))];
  // Switched samples can be as steady as the reference. On 1M they then turn by a half, as the reference does on 2M.
  const phy = options.phy ?? (possible.some(({ at }) => startsWithTone(iq, at, '1M')) ? '1M' : '2M');
  const toned = possible.filter(({ at }) => startsWithTone(iq, at, options.board?.timed ? undefined : phy));
  const starts = new Set([...toned, ...whole]);
  return starts.size > 0 ? places.filter((place) => starts.has(place)) : apart;
}

/** The commonest length that could give a bearing. A tie goes to that of a whole tone, and then to the longer. */
function usualLength(lengths: number[]): number {
  const weightOf = (length: number): number => (length < MIN_SAMPLES ? 0 : 2 + Number(FULL_COUNTS.includes(length)));
  const longest = Math.max(...lengths);
  // The last report may still be on its way.
  const ended = lengths.filter((length, n) => n < lengths.length - 1 || length === longest);
  const longestFirst = ended.map(Math.ceil).sort((a, b) => b - a);
  return grouped(longestFirst, Number, weightOf)[0][0];
}

/** The kinds of line that stand before these rows: the commonest first, and then the nearest to the samples. */
function formsBefore(starts: readonly Place[]): LineForm[] {
  const lines = starts.flatMap(({ gap }, report) => gap.toReversed().map((phrase) => ({ ...phrase, report })));
  const reportsWith = (kind: typeof lines): number => new Set(kind.map(({ report }) => report)).size;
  const kinds = grouped(lines, ({ named, wording }) => Object.values(fieldsIn(named)).at(0) ?? wording);
  return kinds.slice(0, MAX_LINE_FORMS).map((kind) => {
    const [usual] = grouped(kind, ({ wording }) => wording);
    return reportsWith(usual) < reportsWith(kind) ? formOf(kind, true) : formOf(usual);
  });
}

/** Each fact is taken from one kind of line. Lines that say nothing matter only if there are no others. */
function headersAmong(forms: readonly LineForm[], rowFields: Fields): LineForm[] {
  const headers: LineForm[] = [];
  for (const { wording, fields } of forms) {
    const own = fieldsWhere(fields, (role) => !(role in rowFields || role in joinedFields(headers)));
    if (Object.keys(own).length > 0) headers.push({ wording, fields: own });
  }
  return headers.length > 0 ? headers : forms.filter(({ fields }) => Object.keys(fields).length === 0).slice(0, 1);
}

/** How rows with these fields make reports, and which other lines belong to them; or why that cannot be told. */
export function outlineOf(places: readonly Place[], rowFields: Fields, options: ReceiverOptions): Outline | string {
  const rows = places.map(({ row }) => row);
  const iq = rows.flatMap((row) => row.iq);
  const numbered = countsUp(rows);
  // A terminal may double every line ending.
  const usualBlanks = commonest(places.slice(1).map(({ blanks }) => blanks)) ?? 0;
  const apart = places.filter(({ row, gap, blanks }, n) => {
    if (n === 0 || gap.length > 0 || blanks > usualBlanks || FULL_COUNTS.includes(row.iq.length / 2)) return true;
    return changesPacket(rows[n - 1], row) || (numbered && restarts(rows[n - 1], row));
  });
  const starts = startsAmong(apart, places, iq, options);
  // A few stray numbers may come before the first report; more are the end of one that was cut.
  const first = starts.findLast(({ at }) => at < MIN_SAMPLES)?.at ?? 0;
  const preamble = places.filter(({ at }) => at <= first).flatMap(({ gap }) => gap);

  const lengths = lengthsOf(starts, iq);
  const usual = usualLength(lengths);
  const slot = options.slotUs ?? rows[0].facts.slot ?? preamble.map((line) => factsOf(line).slot).findLast(Boolean);
  // One packet that is longer than a tone is oversampled. Cut into tones, it would give bearings that mean nothing.
  const isOversampled =
    options.board?.timed !== undefined || (numbered && 'packet' in rowFields && usual > fullSampleCount(1));
  const isLong = !isOversampled && usual > fullSampleCount(1);
  if (isLong && !slot && starts.length === 1) return UNSEPARATED;
  const mostSlot = isLong ? slot : options.slotUs;
  const count = Math.min(usual, mostSlot && !isOversampled ? fullSampleCount(mostSlot) : MAX_SAMPLES);

  const reports = Math.max(starts.length, Math.floor(iq.length / 2 / count));
  // Two reports have only one line between them.
  const startsMost = (test: (place: Place) => boolean): boolean =>
    2 * starts.filter(test).length > reports || (reports === 2 && starts.slice(1).some(test));
  const forms = formsBefore(starts).filter((form) => startsMost(({ gap }) => gap.some((line) => hasForm(line, form))));
  const headers = headersAmong(forms, rowFields);
  const taken = { ...rowFields, ...joinedFields(headers) };
  const samples = starts.map(({ at }, n) => iq.slice(2 * at, 2 * (at + lengths[n])));
  const standing = preamble.flatMap(({ wording, named, text }) => {
    const said = standingFields(named, taken, samples);
    const fields = fieldsWhere(said, (role) => role !== 'address' || DEVICE.test(text));
    return Object.keys(fields).length > 0 ? { wording, fields } : [];
  });
  const oneLine = places.some((place) => isWide(place) && place.row.iq.length >= 2 * count);
  const blankApart = !oneLine && headers.length === 0 && startsMost(({ blanks }) => blanks > usualBlanks);
  const headerLines = starts.flatMap(({ gap }) => gap).filter((line) => forms.some((form) => hasForm(line, form)));
  const shape = {
    headers,
    standing: standing.slice(-MAX_LINE_FORMS),
    count,
    one_line: oneLine,
    numbered: numbered && !oneLine,
    blank_lines: blankApart ? usualBlanks + 1 : undefined,
  };
  return { shape, introduction: [...preamble, ...headerLines] };
}
