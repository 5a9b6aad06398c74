import type { ReceiverOptions } from '../../decoder';
import { joinedFields } from '../facts';
import { MAX_LINE_FORMS, type LinesLayout, type TextForm } from '../layout';
import { ZEPHYR_SYNC } from '../line-reports';
import { isBlank, type Line } from '../lines';
import { phraseOf, widthOf, type Phrase } from '../phrase';
import { TextRows, type Row } from '../rows';
import { Table } from '../table';
import { MIN_SAMPLES } from '../../tone';
import { placeSamples, toneScore } from './columns';
import { outlineOf, type Place } from './outline';
import { headingIn, withFields, type Heading } from './table';
import { formOf, grouped } from './vote';

/** A layout, or why there can be none. */
type Guess = LinesLayout | string;

/** Of kinds of line with many numbers. */
const MAX_KINDS = 3;
const MAX_SCORED_LINES = 1000;
const DECIMAL_COMMAS = /^-?\d+,\d+([;\t]+ ?-?\d+(,\d+)?)+[;\t]*$/;
const Q_THEN_I = /\b[Qq]\W{1,3}[Ii]\b|\bQI\b/;
const OF_SAMPLES = /\b(samples|iq|cte)\b|Q\W{0,3}I\W{1,2}(values|pairs|data)\b|\(Q\W{1,3}I\)|\bQ[/,] ?I:$/i;
const HEADING_WORDS = /\b(q|i|qi|n|idx|index|raw|data|pairs?|values?|sample|columns?|format|order|is|are|as)\b/gi;

/** Most lines with a Q and then an I have nothing to do with the samples. This one says so, or says nothing else. */
const putsQFirst = ({ text }: Phrase): boolean =>
  Q_THEN_I.test(text) && (OF_SAMPLES.test(text) || !/\p{L}/u.test(text.replace(HEADING_WORDS, '')));

function placesOf(phrases: readonly Phrase[], rowAt: (line: number) => Row | string | undefined): Place[] {
  const places: Place[] = [];
  let next = { at: 0, gap: [] as Phrase[], blanks: 0 };
  for (const [n, phrase] of phrases.entries()) {
    const row = rowAt(n);
    if (typeof row === 'object') {
      places.push({ ...next, row });
      next = { at: next.at + row.iq.length / 2, gap: [], blanks: 0 };
    } else if (isBlank(phrase.text)) next.blanks++;
    else if (!row) next.gap.push(phrase);
  }
  return places;
}

function textPlaces(form: TextForm, phrases: readonly Phrase[]): Place[] {
  const reader = new TextRows(form);
  return placesOf(phrases, (n) => reader.read(phrases[n]));
}

/** The samples are on one kind of line, or on several; or on lines of Is and lines of Qs. */
function textForms(phrases: Phrase[], decimal_comma: boolean, { iqColumns }: ReceiverOptions): (TextForm | string)[] {
  const kinds = grouped(phrases.filter(widthOf), ({ wording }) => wording, widthOf).slice(0, MAX_LINE_FORMS);
  const formFor = (...chosen: Phrase[][]): TextForm | string | never[] => {
    const [usual] = grouped(chosen.flat(), widthOf, widthOf);
    const values = usual.slice(0, MAX_SCORED_LINES).map(({ numbers }) => numbers?.values ?? []);
    const labelled = { numbers: values[0].length, iq_columns: [1, 2] as [number, number] };
    const placing = usual[0].numbers?.labelled ? labelled : placeSamples(values, iqColumns);
    if (typeof placing === 'string') return values.flat().length > 3 * MIN_SAMPLES ? placing : [];
    return { kind: 'text', lines: chosen.map((kind) => formOf(kind)), ...placing, decimal_comma };
  };
  const singles = kinds.filter(([{ numbers }]) => !numbers?.part);
  const recurring = singles.filter((kind) => kind.length > 1 || widthOf(kind[0]) > MIN_SAMPLES);
  const mixes = [2, MAX_KINDS, recurring.length].map((length) => Math.min(length, recurring.length));
  const forms = [
    ...singles.slice(0, MAX_KINDS).flatMap((kind) => formFor(kind)),
    ...[...new Set(mixes)].flatMap((length) => (length > 1 ? formFor(...recurring.slice(0, length)) : [])),
  ];
  const [is, qs] = ['i', 'q'].map((part) => kinds.find(([{ numbers }]) => numbers?.part === part));
  if (!is || !qs) return forms;
  // Of the two ways to pair lines of Is with lines of Qs, one takes them from different reports.
  const scoreOf = (form: TextForm) => toneScore(textPlaces(form, phrases).flatMap(({ row }) => row.iq));
  const [iFirst, qFirst] = [formFor(is, qs), formFor(qs, is)] as TextForm[];
  return [scoreOf(qFirst) > scoreOf(iFirst) ? qFirst : iFirst, ...forms];
}

function textLayout(rows: TextForm | string, phrases: Phrase[], options: ReceiverOptions): Guess | undefined {
  if (typeof rows === 'string') return rows;
  const places = textPlaces(rows, phrases);
  const outline = places.length > 0 ? outlineOf(places, joinedFields(rows.lines), options) : undefined;
  if (typeof outline !== 'object') return outline;
  if (!options.iqColumns && outline.introduction.some(putsQFirst)) rows.iq_columns.reverse();
  return { version: 1, format: 'lines', rows, ...outline.shape };
}

function tableLayout(heading: Heading, lines: Line[], phrases: Phrase[], options: ReceiverOptions): Guess | undefined {
  const rows = withFields(heading.bare, lines);
  if (!rows) return undefined;
  const table = new Table(rows);
  const places = placesOf(phrases, (n) => table.read(lines[n]));
  const outline = outlineOf(places, rows.fields, options);
  if (typeof outline === 'string') return outline;
  const isStray = !outline.introduction.some(({ text }) => text === heading.text);
  return isStray ? undefined : { version: 1, format: 'lines', rows, ...outline.shape };
}

/** The layouts that these lines may have as a table or as text, and why any that they seem to have cannot be used. */
export function linesLayouts(all: readonly Line[], options: ReceiverOptions): Guess[] {
  // Zephyr's lines of syncs and of scan results tell of tags, and of no report.
  const lines = all.filter(({ text }) => !ZEPHYR_SYNC.test(text) && !text.includes('AD evt'));
  const linesLike = (shape: RegExp): number => lines.filter(({ text }) => shape.test(text.replaceAll('"', ''))).length;
  const decimalComma = linesLike(DECIMAL_COMMAS) > 4 * (linesLike(/\d, ?-\d/) + 1);
  const phrases = lines.map(({ text }) => phraseOf(text, decimalComma));

  const distinct = [...new Map(lines.map((line) => [line.text, line])).values()];
  const headings = distinct.flatMap((line) => headingIn(line, options.iqColumns) ?? []).slice(0, 2 * MAX_KINDS);
  const tables = headings.reverse().flatMap((heading) => tableLayout(heading, lines, phrases, options) ?? []);
  // As text, a heading such as i0,q0,i1,q1 would pass for a report.
  if (headings.some(({ bare }) => bare.iq_columns.length > 2 * MIN_SAMPLES) && tables.length > 0) return tables;
  const texts = textForms(phrases, decimalComma, options).flatMap((form) => textLayout(form, phrases, options) ?? []);
  return [...tables, ...texts];
}
