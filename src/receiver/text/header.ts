import { addressIn } from '../decoder';
import { faultIn, note, type Facts } from './facts';

const ADDRESS = String.raw`\b[\dA-F]{2}(?:[:-][\dA-F]{2}){5}\b|\b[\dA-F]{12}\b`;
const TIME = String.raw`(?:\d{4}-\d\d-\d\d[T ])?\d{1,2}:\d\d:\d\d(?:\.\d{1,9})?Z?`;
const NUMBER = String.raw`-?\d{1,20}(?:\.\d{1,20})?(?: ?(?:[mnuµ]?s|M)\b)?`;
const VALUE = new RegExp(`${ADDRESS}|${TIME}|${NUMBER}`, 'gi');
const PATTERN =
  /pattern\W{1,4}((?:0x[\da-f]{1,2}|\d{1,3})(?:[, ]{1,2}(?:0x[\da-f]{1,2}|\d{1,3})\b){1,74}|[\da-f]{2,75}\b)/i;
/** As in "45 samples" and "2 us slots". */
const NAME_AFTER = /^ (?:IQ |I\/Q )?(samples|pairs|slots?|dBm|MHz)\b(?![ :=]{0,3}-?\d| ?[:=]| count| type| dur)/i;
const NAME_OF_UNIT: Partial<Record<string, string>> = { dbm: 'rssi', mhz: 'frequency' };
const NAME_LENGTH = 40;

/** The last three words, the last two, and the last. */
function namesBefore(text: string): string[] {
  const words = /[^,;|]*$/.exec(text)?.[0].match(/[A-Za-zµ_]+/g) ?? [];
  return [3, 2, 1].flatMap((length) => (words.length < length ? [] : words.slice(-length).join(' ')));
}

/** What a line of any wording says, as names with values; and the line without those values. */
export function factsIn(line: string): { facts: Facts; rest: string } {
  const facts: Facts = {};
  const text = line.replace(PATTERN, (whole, ids: string) => (note(facts, 'pattern', ids) ? '|' : whole));
  let rest = '';
  let from = 0;
  for (const { 0: value, index } of text.matchAll(VALUE)) {
    const before = text.slice(from, index);
    const after = text.slice(index + value.length, index + value.length + NAME_LENGTH);
    const trailing = NAME_AFTER.exec(after)?.[1];
    const named = namesBefore(before.slice(-NAME_LENGTH));
    // The first of a list of samples is not their count, and "CTE[0]" or "tag[1]" is no value at all.
    const listed =
      (/^(sample|pair)/i.test(named.at(-1) ?? '') && /^[ ,;\t]{1,4}-?\d+\b(?! ?[:=])/.test(after)) ||
      after.startsWith(']:');
    const names = listed ? [] : [...(trailing ? [NAME_OF_UNIT[trailing.toLowerCase()] ?? trailing] : []), ...named];
    rest += before + (names.some((name) => note(facts, name, value)) ? '|' : value);
    from = index + value.length;
  }
  const address = addressIn(text);
  const fault = faultIn(text);
  if (address && !facts.address) note(facts, 'address', address);
  if (fault) facts.fault = fault;
  return { facts, rest: rest + text.slice(from) };
}
