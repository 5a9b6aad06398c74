import { MAX_SAMPLES } from '../../array/frame';

/** The numbers on one line of samples. Where they are labelled, I and Q alone, in that order. */
export interface Row {
  readonly values: readonly number[];
  readonly labelled: boolean;
  /** The number of its first sample. */
  readonly index?: number;
  /** It has only the Is, or only the Qs. */
  readonly part?: 'i' | 'q';
  /** The other reading of "1,5;-2,0". */
  readonly decimals?: readonly number[];
}

const NUMBER = String.raw`-?\d{1,12}(?:\.\d{1,20})?(?:e[+-]?\d{1,2})?`;
const ONE_NUMBER = new RegExp(`^${NUMBER}$`, 'i');
const INDEX = /\[ *(\d{1,6}) *\]|# ?(\d{1,6})|^(\d{1,6}) ?[)|]|(?<![\d:.-])(\d{1,6}) ?(?::|=>?|->)(?!\d\d:)/g;
const LABEL = String.raw`\b(i|q|re|im|real|imag)(?:[_ ]?(?:sample|val|value|data)s?)?_?`;
const LABELLED = new RegExp(String.raw`${LABEL} *(?:[:=] *)?(${NUMBER})`, 'gi');
const PART = new RegExp(String.raw`^${LABEL} *[:=,;\s]`, 'i');
const DECIMALS = /^-?\d+(,\d+)?([;\t]+ ?-?\d+(,\d+)?)+[;\t]*$/;

export const isQ = (label: string): boolean => /^(q|im)/i.test(label);
export const swapped = (values: readonly number[]): number[] => values.map((_, n) => values[n ^ 1]);

/** Each unbroken run of numbers in some text; the last is empty if words follow the numbers. */
function runsIn(text: string): number[][] {
  const runs: number[][] = [[]];
  const words = text
    .replace(/(?<=\d)[ij]\b|(?<=[\s+-])[ij](?=-?\d)/g, '')
    .split(/[\s,;+()[\]{}"'/:=]+|(?<=\d)(?=-)/, 4 * MAX_SAMPLES);
  for (const word of words) {
    if (ONE_NUMBER.test(word)) runs[runs.length - 1].push(Number(word));
    else if (word !== '') runs.push([]);
  }
  return runs;
}

/** From lines such as `9,-4`, `IQ[0]: -5, -30`, `#0,Q:-7,I:-12` and `-5+-30i`. `least` numbers in a run may stand anywhere among words. */
export function rowIn(line: string, least: number): Row | undefined {
  if (/\d:\d\d:\d\d/.test(line) && line.length < 4 * least) return undefined;
  let index: number | undefined;
  const text = line.replace(INDEX, (_, ...found: (string | undefined)[]) => {
    index ??= Number(found.find((digits) => digits !== undefined));
    return ' ';
  });
  const labels = [...text.matchAll(LABELLED)];
  const [is, qs] = [false, true].map((q) =>
    labels.filter(([, label]) => isQ(label) === q).map((each) => Number(each[2])),
  );
  if (is.length > 0 && is.length === qs.length) {
    index ??= /^\d+(?=[\s,;])/.exec(text)?.map(Number)[0];
    return { values: is.flatMap((i, n) => [i, qs[n]]), labelled: true, index };
  }
  const runs = runsIn(text);
  const filled = runs.filter((run) => run.length > 0);
  const pairs = index !== undefined && filled.length > 1 && filled.every((run) => run.length === 2);
  const values = pairs ? filled.flat() : (runs.find((run) => run.length >= least) ?? runs[runs.length - 1]);
  const part = PART.exec(text.trimStart())?.[1];
  if (part && runs.length === 2 && values.length > 0 && !/^i\W*q\b/i.test(text))
    return { values, labelled: true, index, part: isQ(part) ? 'q' : 'i' };
  if (values.length < 2) return undefined;
  if (/\bQ[/,]?I\b/.test(text)) return { values: swapped(values), labelled: true, index };
  const bare = text.replaceAll('"', '');
  const decimals = bare.includes(',') && DECIMALS.test(bare) ? runsIn(bare.replaceAll(',', '.'))[0] : undefined;
  return { values, labelled: false, index, decimals };
}
