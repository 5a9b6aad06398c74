import { radians } from '../../core/geometry/vector';
import { namesSamples, partNamed } from '../text/facts';

/** A column or key, and what turns its numbers into radians or seconds, where its name gives the unit. */
export interface Column {
  readonly name: string;
  readonly factor?: number;
}

const ANGLE = '(?<unit>deg|degs|degrees|rad|rads|radians)?';
const SIGMA = '(?:std|stdev|stddev|sigma|sd)';
/** Each name is matched in lower case, with only its letters and digits. Where several fit, the first role listed wins. */
const NAMES = {
  azimuth: `(?:azimuth|azim|azi|az)(?:angle)?${ANGLE}`,
  elevation: `(?:elevation|elev|ele|el)(?:angle)?${ANGLE}`,
  azimuthSigma: `(?:azimuth|azim|azi|az)${SIGMA}${ANGLE}`,
  elevationSigma: `(?:elevation|elev|ele|el)${SIGMA}${ANGLE}`,
  sigma: `(?:angle)?${SIGMA}${ANGLE}`,
  angle1: 'angle1',
  angle2: 'angle2',
  // A bare "anchor" is a name, and no time.
  time: '(?!host$|anchor$)(?:t|ts|time|timestamp|stamp|datetime|(?:host|anchor|unix|epoch|elapsed)(?:time)?|(?=ms$|us$|ns$|seconds$))(?<unit>s|sec|secs|seconds|ms|us|ns)?',
  date: 'date',
  tag: '(?:tag|beacon)(?:id|name)?',
  array: '(?:array|anchor|locator)(?:id|name)?',
  rssi: 'rssi(?:dbm)?',
  channel: 'channel',
  counter: 'counter|sequence|seq',
};
type Role = keyof typeof NAMES;
const PATTERNS = Object.entries(NAMES).map(([role, name]) => [role as Role, new RegExp(`^(?:${name})$`)] as const);
/** A table of IQ samples may note the true angles beside them. */
const SAMPLES = /^(i|q|iq|re|im|real|imag|inphase|quadrature|phase|samples?|iqsamples?|iqdata)\d*$/;
const SECONDS: Partial<Record<string, number>> = { ms: 1e-3, us: 1e-6, ns: 1e-9 };

/** Where a word starts: after a mark, or at a capital. */
const WORD_START = /(?<=[^\p{L}\d])[\p{L}\d]|(?<=[\p{Ll}\d])\p{Lu}|(?<=\p{Lu})\p{Lu}(?=\p{Ll})/gu;
const MAX_NAME_LENGTH = 100;
/** Angles with such a word before them are not what a receiver measured. */
const NOT_MEASURED =
  /^(true|truth|gt|groundtruth|ref|reference|expected|actual|real|err|error|delta|diff|min|max|std|sigma|var|cmd|commanded|gimbal|mount|boresight|sun|sat|satellite)$/;
/** Words that say what the values are, and not whose. */
const NO_NAME =
  /^(aoa|doa|df|ble|angles?|bearings?|direction|est|estimated?|measured|data|field|payload|message|msg|sensor|log|items|rows|(measurement|reading|record|result|report|sample|value)s?)$/;
/** These hold for a whole row, whatever stands before them. Any other time may be a duration. */
const OF_THE_ROW = /(tag|beacon|array|anchor|locator)(id|name)?$|timestamp|^(utc|local|log|system|rx)time/;

/** The columns of one pair of angles. `prefix` is what stands before their names. */
export type Columns = Partial<Record<Role, Column>> & { readonly prefix: string };

interface Found extends Column {
  readonly role: Role;
  readonly prefix: string;
}

const plain = (name: string): string =>
  name
    .toLowerCase()
    .replace(/[µμ]/g, 'u')
    .replace(/[^\p{L}\d]/gu, '');

const startsIn = (name: string): number[] => [0, ...Array.from(name.matchAll(WORD_START), ({ index }) => index)];
const wordsOf = (name: string): string[] =>
  startsIn(name)
    .map((start, n, starts) => plain(name.slice(start, starts[n + 1])))
    .filter(Boolean);

export const isMeasured = (prefix: string): boolean => !wordsOf(prefix).some((word) => NOT_MEASURED.test(word));

/** The array or the tag that a prefix stands for, if it names one. */
export function ownerOf(prefix: string): { readonly tag?: string; readonly array?: string } {
  const words = NO_NAME.test(plain(prefix)) ? [] : wordsOf(prefix).filter((word) => !NO_NAME.test(word));
  if (words.length === 0 || /^(tag|beacon|anchor|array|locator)$/.test(words.join())) return {};
  return /^(tag|beacon)/.test(words[0]) ? { tag: prefix } : { array: prefix };
}

function factorOf(role: Role, unit: string | undefined): number | undefined {
  if (role === 'time' || role === 'date') return unit === undefined ? undefined : (SECONDS[unit] ?? 1);
  return unit?.startsWith('rad') ? 1 : radians(1);
}

/** By the longest ending of the name that is known. */
function roleOf(name: string): Found | undefined {
  for (const start of name.length <= MAX_NAME_LENGTH ? startsIn(name) : []) {
    const ending = plain(name.slice(start));
    for (const [role, pattern] of PATTERNS) {
      const match = pattern.exec(ending);
      if (!match) continue;
      const prefix = name.slice(0, start).replace(/^[^\p{L}\d]+|[^\p{L}\d]+$/gu, '');
      // Alone, a unit names the time. After a word, it is that word's unit.
      if (prefix && match.groups?.unit === ending) return undefined;
      return { name, role, prefix, factor: factorOf(role, match.groups?.unit) };
    }
  }
  return undefined;
}

function columnsOf(prefix: string, found: readonly Found[]): Columns {
  const columns: Columns = { prefix };
  for (const each of found) columns[each.role] ??= each;
  return columns;
}

export function mayBeSamples(name: string): boolean {
  return namesSamples(name) || partNamed(name) !== undefined || /^(i|q|iq)\d*$/.test(wordsOf(name).at(-1) ?? '');
}

/** One for each pair of measured angles. None if these names hold samples. Bare names are the only ones, if there are any. */
export function angleColumns(names: readonly string[]): Columns[] {
  if (names.some((name) => SAMPLES.test(plain(name)))) return [];
  const found = names.flatMap((name) => roleOf(name) ?? []).filter(({ prefix }) => isMeasured(prefix));
  const under = (prefix: string): Found[] => found.filter((each) => each.prefix === prefix);
  const prefixes = [...new Set(found.map(({ prefix }) => prefix))].filter((prefix) => {
    const { azimuth, elevation, angle1, angle2 } = columnsOf(prefix, under(prefix));
    return (azimuth && elevation) ?? (angle1 && angle2);
  });
  const isBare = prefixes.includes('');
  if (!isBare && names.some(mayBeSamples)) return [];
  const shared = found.filter(({ prefix }) => !prefixes.includes(prefix));
  return (isBare ? [''] : prefixes).map((prefix) => {
    const outer = shared.filter(
      (each) => `${prefix}.`.startsWith(each.prefix) && !/^(azimuth|elevation)$/.test(each.role),
    );
    const others = shared.filter(({ name }) => OF_THE_ROW.test(plain(name)));
    return columnsOf(prefix, [...under(prefix), ...outer, ...others]);
  });
}

/** What the columns are taken to mean, for people. */
export function describeColumns({ azimuth, elevation, angle1, angle2, time }: Columns): string {
  const unitOf = ({ factor }: Column): string => (factor === 1 ? 'radians' : 'degrees');
  const angles =
    azimuth && elevation
      ? `"${azimuth.name}" is right of boresight, in ${unitOf(azimuth)}; "${elevation.name}" is toward the top edge, in ${unitOf(elevation)}`
      : `"${angle1?.name ?? ''}" and "${angle2?.name ?? ''}" are u-blox's two angles`;
  if (!time) return angles;
  if (time.factor === undefined)
    return `${angles}; "${time.name}" is a date, a Unix time or seconds (for milliseconds, name it time_ms)`;
  return `${angles}; "${time.name}" is the time in ${Object.keys(SECONDS).find((unit) => SECONDS[unit] === time.factor) ?? 'seconds'}`;
}
