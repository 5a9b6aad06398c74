import { factsIn, fieldsIn, rolesOf, type Facts } from './facts';
import { MAX_WORDING_LENGTH, type LineForm } from './layout';
import { numbersIn, type Numbers } from './numbers';
import { MIN_SAMPLES } from '../tone';

/** A line of text, taken apart. It depends on no other line. */
export interface Phrase {
  readonly text: string;
  /** Its words, each once, and the marks between its samples: what lines of one kind have in common. */
  readonly wording: string;
  /** The values that have a name such as `ch` or `RSSI`. */
  readonly named: ReadonlyMap<string, string>;
  readonly numbers?: Numbers;
}

const ADDRESS = String.raw`\b[\dA-F]{2}(?:[:-][\dA-F]{2}){5}\b`;
const TIME = String.raw`(?:\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[T ])?\d{1,2}:\d\d:\d\d(?:\.\d{1,9})?(?:Z| ?[AP]M\b)?`;
const NUMBER = String.raw`-?\d{1,20}(?:\.\d{1,20})?(?: ?(?:[mnuµ]?s|M)\b)?`;
const VALUE = new RegExp(String.raw`(${ADDRESS})|\b[\dA-F]{12}\b|${TIME}|(${NUMBER})`, 'gi');
const PATTERN =
  /pattern\W{1,4}((?:0x[\da-f]{1,2}|\d{1,3})(?:[, ]{1,2}(?:0x[\da-f]{1,2}|\d{1,3})\b){1,74}|[\da-f]{2,75}\b)/i;
/** As in "45 samples" and "2 us slots". */
const NAME_AFTER = /^ (?:IQ |I\/Q )?(samples|pairs|slots?|dBm|MHz)\b(?![ :=]{0,3}-?\d| ?[:=]| count| type| dur)/i;
const NAME_OF_UNIT: Partial<Record<string, string>> = { dbm: 'rssi', mhz: 'frequency' };
const NAME_LENGTH = 40;
const WORD = /(?<![\d\p{L}])\p{L}+/gu;
const BETWEEN_NUMBERS = /\d(?![\d.])[\s+"]{0,40}([^\p{L}\d\s"+-]{0,2})[^\p{L}\d]{0,40}\d/u;

/** The known name that stands after a value, or that of up to three words before it. */
function nameOf(before: string, after: string): string | undefined {
  const words = /[^,;|]*$/.exec(before.slice(-NAME_LENGTH))?.[0].match(/[A-Za-zµ_]+/g) ?? [];
  // The first of a list of samples is not their count, and the 1 of "tag[1]:" is no value at all.
  const startsList = /^(sample|pair)/i.test(words.at(-1) ?? '') && /^[ ,;\t]{1,4}-?\d+\b(?! ?[:=])/.test(after);
  if (startsList || after.startsWith(']:')) return undefined;
  const trailing = NAME_AFTER.exec(after)?.[1];
  if (trailing) return NAME_OF_UNIT[trailing.toLowerCase()] ?? trailing;
  return [3, 2, 1].map((length) => words.slice(-length).join(' ')).find((name) => rolesOf(name).length > 0);
}

/** Moves the values that have names into `named`, and gives the rest of the line. */
function takeNamed(line: string, named: Map<string, string>): string {
  const pattern = PATTERN.exec(line)?.[1];
  if (pattern) named.set('pattern', pattern);
  const text = line.replace(PATTERN, 'pattern|');
  let from = 0;
  return text.replace(VALUE, (value, address: string | undefined, number: string | undefined, at: number) => {
    const before = text.slice(from, at);
    from = at + value.length;
    const name = nameOf(before, text.slice(from, from + NAME_LENGTH));
    if (address && !rolesOf(name ?? '').includes('address')) named.set('address', named.get('address') ?? address);
    else if (name) named.set(name, value);
    return number && !name ? value : '|';
  });
}

export function phraseOf(text: string, decimalComma = false): Phrase {
  const named = new Map<string, string>();
  const withPoints = decimalComma ? text.replace(/(?<=\d),(?=\d)/g, '.') : text;
  const rest = /[a-z]/i.test(text) ? takeNamed(withPoints, named) : withPoints;
  const { count = MIN_SAMPLES } = factsOf({ named });
  const numbers = numbersIn(rest, 2 * Math.min(MIN_SAMPLES, count || 1));
  const marks = numbers ? BETWEEN_NUMBERS.exec(rest)?.[1] : undefined;
  const words = rest.match(WORD) ?? (numbers ? [] : [rest.charAt(0).replace(/\d/, '#')]);
  const wording = [...new Set(words), marks].join(' ').trim();
  return { text, wording: wording.slice(0, MAX_WORDING_LENGTH), named, numbers };
}

export const widthOf = ({ numbers }: Phrase): number => numbers?.values.length ?? 0;

/** What a line says under these names; or under any that are known. */
export const factsOf = ({ named }: Pick<Phrase, 'named'>, fields = fieldsIn(named)): Facts =>
  factsIn(fields, (name) => named.get(name));

/** Whether it is a line of this form, to which only known names and their values have been added. */
function addsNames({ wording, named }: Phrase, form: LineForm): boolean {
  const names = Object.values(form.fields);
  if (named.size <= names.length || !/\p{L}/u.test(form.wording) || !names.every((name) => named.has(name)))
    return false;
  const added = [...named.keys()].filter((name) => !names.includes(name)).join(' ');
  const addedWords: readonly string[] = added.match(WORD) ?? [];
  return (
    wording
      .split(' ')
      .filter((word) => !addedWords.includes(word))
      .join(' ') === form.wording
  );
}

/** A wording that ends in "..." fits any line that starts so and has at least half of the form's names. */
export function hasForm(phrase: Phrase, form: LineForm): boolean {
  const { wording, named } = phrase;
  if (!form.wording.endsWith('...')) return wording === form.wording || addsNames(phrase, form);
  const names = Object.values(form.fields);
  return (
    wording.startsWith(form.wording.slice(0, -3)) && 2 * names.filter((name) => named.has(name)).length >= names.length
  );
}
