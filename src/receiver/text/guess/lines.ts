import type { ReceiverOptions } from '../../decoder';
import { joinedFields } from '../facts';
import type { Line } from '../format';
import type { LinesLayout, TextForm } from '../layout';
import { isBlank, ZEPHYR_SYNC } from '../line-reports';
import { phraseOf, type Phrase } from '../phrase';
import { TextRows, type Row } from '../rows';
import { Table } from '../table';
import { LEAST_SAMPLES } from '../tone';
import { placeSamples, toneScore } from './columns';
import { outlineOf, type Place } from './outline';
import { headingIn, withFields } from './table';
import { formOf, grouped } from './vote';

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
const widthOf = ({ numbers }: Phrase): number => numbers?.values.length ?? 0;

function placesOf(phrases: readonly Phrase[], rows: readonly (Row | string | undefined)[]): Place[] {
  const places: Place[] = [];
  let next = { at: 0, gap: [] as Phrase[], blanks: 0 };
  for (const [n, row] of rows.entries()) {
    if (typeof row === 'object' && row.iq.length % 2 === 0) {
      places.push({ ...next, row });
      next = { at: next.at + row.iq.length / 2, gap: [], blanks: 0 };
    } else if (isBlank(phrases[n].text)) next.blanks++;
    else if (!row) next.gap.push(phrases[n]);
  }
  return places;
}

function textRows(form: TextForm, phrases: readonly Phrase[]): (Row | string | undefined)[] {
  const reader = new TextRows(form);
  return phrases.map((phrase) => reader.read(phrase));
}

/** The samples are on one kind of line, or start on another; or are on lines of Is and lines of Qs. */
function textForms(phrases: Phrase[], decimal_comma: boolean, { iqColumns }: ReceiverOptions): (TextForm | string)[] {
  const kinds = grouped(phrases.filter(widthOf), ({ wording }) => wording, widthOf).slice(0, MAX_KINDS);
  const formFor = (...chosen: Phrase[][]): TextForm | string | never[] => {
    const [usual] = grouped(chosen.flat(), widthOf, widthOf);
    const values = usual.slice(0, MAX_SCORED_LINES).map(({ numbers }) => numbers?.values ?? []);
    const labelled = { numbers: values[0].length, iq_columns: [1, 2] as [number, number] };
    const placing = usual[0].numbers?.labelled ? labelled : placeSamples(values, iqColumns);
    if (typeof placing === 'string') return values.flat().length > 3 * LEAST_SAMPLES ? placing : [];
    return { kind: 'text', lines: chosen.map((kind) => formOf(kind)), ...placing, decimal_comma };
  };
  const singles = kinds.filter(([{ numbers }]) => !numbers?.part);
  const forms = singles.flatMap((kind) => formFor(kind));
  const startsElsewhere = singles.length > 1 && (singles[1].length > 1 || widthOf(singles[1][0]) > LEAST_SAMPLES);
  if (startsElsewhere) forms.push(...[formFor(singles[0], singles[1])].flat());
  const [is, qs] = ['i', 'q'].map((part) => kinds.find(([{ numbers }]) => numbers?.part === part));
  if (!is || !qs) return forms;
  // Of the two ways to pair lines of Is with lines of Qs, one takes them from different reports.
  const scoreOf = (form: TextForm) =>
    toneScore(placesOf(phrases, textRows(form, phrases)).flatMap(({ row }) => row.iq));
  const [iFirst, qFirst] = [formFor(is, qs), formFor(qs, is)] as TextForm[];
  return [scoreOf(qFirst) > scoreOf(iFirst) ? qFirst : iFirst, ...forms];
}

/** The layouts that these lines may have as a table or as text, and why any that they seem to have cannot be used. */
export function linesLayouts(all: readonly Line[], options: ReceiverOptions): (LinesLayout | string)[] {
  // Zephyr's lines of syncs and of scan results tell of tags, and of no report.
  const lines = all.filter(({ text }) => !ZEPHYR_SYNC.test(text) && !text.includes('AD evt'));
  const linesLike = (shape: RegExp): number => lines.filter(({ text }) => shape.test(text.replaceAll('"', ''))).length;
  const decimalComma = linesLike(DECIMAL_COMMAS) > 4 * (linesLike(/\d, ?-\d/) + 1);
  const phrases = lines.map(({ text }) => phraseOf(text, decimalComma));

  const distinct = [...new Map(lines.map((line) => [line.text, line])).values()];
  const headings = distinct.flatMap((line) => headingIn(line, options.iqColumns) ?? []).slice(0, 2 * MAX_KINDS);
  const tables = headings.reverse().flatMap(({ text, bare }): LinesLayout | string | never[] => {
    const rows = withFields(bare, lines);
    if (!rows) return [];
    const table = new Table(rows);
    const outline = outlineOf(
      placesOf(
        phrases,
        lines.map((line) => table.read(line)),
      ),
      rows.fields,
      options,
    );
    if (typeof outline === 'string') return outline;
    const isHeading = outline.introduction.some((phrase) => phrase.text === text);
    return isHeading ? { version: 1, format: 'lines', rows, ...outline.shape } : [];
  });
  const texts = textForms(phrases, decimalComma, options).flatMap((form): LinesLayout | string | never[] => {
    if (typeof form === 'string') return form;
    const places = placesOf(phrases, textRows(form, phrases));
    if (places.length === 0) return [];
    const outline = outlineOf(places, joinedFields(form.lines), options);
    if (typeof outline === 'string') return outline;
    if (!options.iqColumns && outline.introduction.some(putsQFirst)) form.iq_columns.reverse();
    return { version: 1, format: 'lines', rows: form, ...outline.shape };
  });
  return [...tables, ...texts];
}
