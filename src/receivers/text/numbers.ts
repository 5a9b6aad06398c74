import { MAX_SAMPLES } from '../../core/array/frame';
import { wholeCells } from './whole-numbers';

/** The numbers on a line that may be samples. Where they are labelled, I and Q alone, in that order. */
export interface Numbers {
  readonly values: readonly number[];
  readonly labelled: boolean;
  /** The number of the first sample. */
  readonly index?: number;
  /** They are only the Is, or only the Qs. */
  readonly part?: 'i' | 'q';
}

const NUMBER = String.raw`-?\d{1,12}(?:\.\d{1,20})?(?:e[+-]?\d{1,2})?`;
const ONE_NUMBER = new RegExp(`^${NUMBER}$`, 'i');
const INDEX = /\[ *(\d{1,6}) *\]|# ?(\d{1,6})|^(\d{1,6}) ?[)|]|(?<![\d:.-])(\d{1,6}) ?(?::|=>?|->)(?!\d\d:)/g;
const LABEL = String.raw`\b(i|q|re|im|real|imag)(?:[_ ]?(?:sample|val|value|data)s?)?_?`;
const LABELLED = new RegExp(String.raw`${LABEL} *(?:[:=] *)?(${NUMBER})`, 'gi');
const PART = new RegExp(String.raw`^\s*(?!i\W*q\b|q\W*i\b)${LABEL} *[:=,;\s]`, 'i');
const IMAGINARY_UNIT = /(?<=\d)[ij]\b|(?<=[\s+-])[ij](?=-?\d)/g;
const SEPARATOR = /[\s,;+()[\]{}"'/:=]+|(?<=\d)(?=-)/;

export const partOf = (label: string): 'i' | 'q' => (/^(q|im)/i.test(label) ? 'q' : 'i');
export const swapped = (iq: readonly number[]): number[] => iq.map((_, n) => iq[n ^ 1]);

export function interleaved(is: readonly number[], qs: readonly number[]): number[] | undefined {
  if (is.length !== qs.length) return undefined;
  const iq: number[] = [];
  for (let n = 0; n < is.length; n++) iq.push(is[n], qs[n]);
  return iq;
}

/** Each unbroken run of numbers in some text; the last is empty if words follow the numbers. */
function runsIn(text: string): number[][] {
  const runs: number[][] = [[]];
  for (const word of text.replace(IMAGINARY_UNIT, '').split(SEPARATOR, 4 * MAX_SAMPLES)) {
    if (ONE_NUMBER.test(word)) runs[runs.length - 1].push(Number(word));
    else if (word !== '') runs.push([]);
  }
  return runs;
}

/** From lines such as `9,-4`, `IQ[0]: -5, -30` and `#0,Q:-7,I:-12`. A run of `least` may stand anywhere among words. */
export function numbersIn(line: string, least = 2): Numbers | undefined {
  const plain = wholeCells(line, line.includes(',') ? ',' : ' ');
  if (plain && plain.length >= 2 && plain.length <= 4 * MAX_SAMPLES)
    return { values: plain, labelled: false, index: undefined };
  let index: number | undefined;
  const text = line.replace(INDEX, (_, ...found: (string | undefined)[]) => {
    index ??= Number(found.find((digits) => digits !== undefined));
    return ' ';
  });
  const labels = [...text.matchAll(LABELLED)];
  const valuesOf = (part: string): number[] => labels.flatMap((each) => (partOf(each[1]) === part ? +each[2] : []));
  const labelled = labels.length > 0 && interleaved(valuesOf('i'), valuesOf('q'));
  if (labelled)
    return { values: labelled, labelled: true, index: index ?? /^\d+(?=[\s,;])/.exec(text)?.map(Number)[0] };

  const runs = runsIn(text);
  const filled = runs.filter((run) => run.length > 0);
  const inPairs = index !== undefined && filled.length > 1 && filled.every((run) => run.length === 2);
  const values = inPairs ? filled.flat() : (runs.find((run) => run.length >= least) ?? runs[runs.length - 1]);
  const label = PART.exec(text)?.[1];
  if (label && runs.length === 2 && values.length > 0) return { values, labelled: true, index, part: partOf(label) };
  if (values.length < 2) return undefined;
  return /\bQ[/,]?I\b/.test(text)
    ? { values: swapped(values), labelled: true, index }
    : { values, labelled: false, index };
}
