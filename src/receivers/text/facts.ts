import { CHANNEL_COUNT, channelFrequencyMhz } from '../../core/array/channels';
import { MAX_NAME_LENGTH, MAX_PATTERN_LENGTH, type FrameFault, type Phy } from '../../core/array/frame';
import { BoundedMap } from '../../core/bounded-map';
import { partOf } from './numbers';
import type { TimeUnit } from './time-unit';
import { WrittenTimes } from './written-times';

/** What a header, a row or an object says of a report. */
export interface Facts {
  /** As its frequency, in MHz. */
  channel?: number;
  address?: string;
  tag?: string;
  array?: string;
  rssi?: number;
  slot?: 1 | 2;
  phy?: Phy;
  pattern?: readonly number[];
  /** A date or a time of day is kept as it is `written` too, since its meaning may rest on those before it. */
  time?: { value: number; unit?: TimeUnit; written?: string };
  /** Of samples. */
  count?: number;
  /** The number of a sample, and of a report. */
  index?: number;
  packet?: number;
  fault?: FrameFault;
}
export type Role = keyof Facts;
/** What the text calls each fact. */
export type Fields = Partial<Record<Role, string>>;

const UNITS: Record<TimeUnit, RegExp> = { s: /^s(ec(onds)?)?$/, ms: /^m(illi)?s$/, us: /^(u|micro)s$/, ns: /^ns$/ };
const MAX_VALUE_LENGTH = 400;
const FAULTS: [RegExp, FrameFault][] = [
  [/\bcrc[\W_]{0,3}(not.ok|bad|fail|error\b(?!\W{1,3}(0|false))|ok\W{1,3}(false|0))|bad.crc/i, 'bad-crc'],
  [/no.resources/i, 'no-resources'],
  [/type\W{1,3}aod|angle.of.departure/i, 'angle-of-departure'],
];

/** The first Bluetooth address in some text, as we write it. */
export const addressIn = (text: string): string | undefined =>
  /\b[\dA-F]{2}([:-])(?:[\dA-F]{2}\1){4}[\dA-F]{2}\b/i.exec(text)?.[0].replaceAll('-', ':').toUpperCase();

export const faultIn = (text: string): FrameFault | undefined => FAULTS.find(([words]) => words.test(text))?.[1];
const numberIn = (text: string): number | undefined => (/^[+-]?\d/.test(text) ? parseFloat(text) : undefined);
const nameIn = (text: string): string | undefined => text.slice(0, MAX_NAME_LENGTH) || undefined;
const within = (value: number | undefined, least: number, most: number): number | undefined =>
  value !== undefined && value >= least && value <= most ? value : undefined;

/** A channel's index, or a frequency in any unit. */
function carrierIn(text: string, name: string): number | undefined {
  const value = numberIn(text) ?? -1;
  if (name.includes('ch') && Number.isInteger(value) && value >= 0 && value < CHANNEL_COUNT)
    return channelFrequencyMhz(value);
  return [value, value * 1e3, value / 1e3, value / 1e6].find((mhz) => within(mhz, 2400, 2500));
}

function timeIn(text: string, name: string): Facts['time'] {
  const written = text.includes(':') ? new WrittenTimes().seconds(text) : NaN;
  if (!Number.isNaN(written)) return { value: written, unit: 's', written: text };
  const clock = /^\+?(\d+):(\d\d):(\d\d(?:\.\d+)?)/.exec(text)?.map(Number);
  if (clock) return { value: 3600 * clock[1] + 60 * clock[2] + clock[3], unit: 's' };
  // The first number of a date is no time.
  const value = /^\d+([-/.])\w+\1\d/.test(text) ? undefined : within(numberIn(text), 0, 1e19);
  const unit = /[a-z]+$/.exec(text.replace('µ', 'u'))?.[0] ?? name.replace(/^(timestamp|uptime|time|ts(?!ec)|t)/, '');
  const named = (Object.keys(UNITS) as TimeUnit[]).find((each) => UNITS[each].test(unit));
  return value === undefined ? undefined : { value, unit: named };
}

/** A list of IDs, or one hex digit for each. */
function patternIn(text: string): number[] | undefined {
  const ids = /^[\da-f]+$/i.test(text) ? Array.from(text, (digit) => `0x${digit}`) : (text.match(/\w+/g) ?? []);
  const pattern = ids.map(Number);
  return within(pattern.length, 2, MAX_PATTERN_LENGTH) && pattern.every((id) => (id & 0xff) === id)
    ? pattern
    : undefined;
}

/** The names that people use, in lower case and with no punctuation, and how to read a value. */
const READERS: { [R in Role]-?: [RegExp, (text: string, name: string) => Facts[R] | undefined] } = {
  channel: [
    /^((ble|rf|data)?(ch|chn|chan|channel)(id|idx|index|num|number|no|nr)?|(freq|frequency|carrier)([kmg]?hz)?)$/,
    carrierIn,
  ],
  address: [
    /^(?=.)(tag|beacon|device|dev|ble|bt|bd|peer|src|source|topic)?(addr|address|mac|macaddr|macaddress|id)?$/,
    (text) => addressIn(text.replace(/^(?:0x)?([\da-f]{12})$/i, (_, hex: string) => hex.replace(/..\B/g, '$&:'))),
  ],
  tag: [/^(tag|beacon)(id|name)?$/, nameIn],
  array: [/^ant(enna)?array(id)?$|^array(id|name)$/, nameIn],
  rssi: [
    /^(cte)?rssi?(dbm|db)?$/,
    (text) => within(numberIn(text), -126, 30) ?? within((numberIn(text) ?? NaN) / 10, -126, -12),
  ],
  slot: [
    /^slots?(durations?|len|length|size|time)?(us)?$/,
    (text) => ([1, 2] as const).find((us) => us === numberIn(text)),
  ],
  phy: [/^(le)?phy(le)?$/, (text) => (['1M', '2M'] as const)[Number(/^\D*([12])(?!\d)/.exec(text)?.[1]) - 1]],
  pattern: [/^(ant|antenna)?(switch|switching)?pattern$|^ant(enna)?ids$/, patternIn],
  time: [/^(timestamp|uptime|time|ts|t)(diff|s|sec|seconds|ms|us|ns)?$|^(ms|millis|micros|datetime)$/, timeIn],
  count: [
    /^((n|num|numberof|iq)?(samples|samp|pairs)|(samples?|iq)count|count|len|length)$/,
    // The vaguer names may count anything: they are believed for a whole tone, in samples or in numbers.
    (text, name) =>
      /samp|pairs|iq/.test(name) ? within(numberIn(text), 0, Infinity) : { 45: 45, 82: 82, 90: 45, 164: 82 }[text],
  ],
  index: [/^(sample(idx|index|no|nr|num|number|id)?|idx|index|n|k)$/, numberIn],
  packet: [/^(pkt|packet|report|frame|seq|sequence|event|counter)(id|idx|index|no|nr|num|number|counter)?$/, numberIn],
  fault: [
    /^(fault|crc|crcok|crcstatus|(packet)?status|(cte)?type)$/,
    (text, name) => faultIn(`${name.replace('crcstatus', 'crc')} ${text}`),
  ],
};
export const ROLES = Object.keys(READERS) as Role[];

const plainNames = new BoundedMap<string, string>(256);

/** Of a path into JSON, such as `aoa.rssi`, only the last key counts; and so of a name such as `aoa_rssi`. */
export const plainName = (name: string): string =>
  plainNames.get(name) ??
  plainNames.obtain(name, () =>
    name
      .replace(/^.*\.(?=\w)/, '')
      .replace(/^(aoa|ble|df|rx)_(?=[a-z])/i, '')
      .slice(0, 40)
      .toLowerCase()
      .replace(/[µμ]/g, 'u')
      .replace(/[^a-z\d]/g, ''),
  );

const knownRoles = new BoundedMap<string, Role[]>(256);
export const rolesOf = (name: string): Role[] =>
  knownRoles.get(name) ?? knownRoles.obtain(name, () => ROLES.filter((role) => READERS[role][0].test(plainName(name))));

/** Files each name under the first of its roles that its value suits. */
export function fieldsIn(values: Iterable<readonly [name: string, value: unknown]>): Fields {
  const fields: Fields = {};
  for (const [name, value] of values) {
    const role = rolesOf(name).find((each) => READERS[each][1](String(value), plainName(name)) !== undefined);
    if (role) fields[role] = name;
  }
  return fields;
}

/** The facts that these fields hold. One that is absent or unreadable is left out. */
export function factsIn(fields: Fields, valueOf: (name: string) => unknown): Facts {
  const facts: Partial<Record<Role, unknown>> = {};
  for (const [role, name] of Object.entries(fields) as [Role, string][]) {
    const text = [valueOf(name)].join().slice(0, MAX_VALUE_LENGTH);
    const fact = READERS[role][1](text, plainName(name));
    if (fact !== undefined) facts[role] = fact;
  }
  return facts as Facts;
}

/** Any report may state these, whether or not those that settled the layout did. */
export const OPTIONAL_ROLES: readonly Role[] = [
  'channel',
  'address',
  'tag',
  'array',
  'rssi',
  'slot',
  'phy',
  'pattern',
  'time',
  'fault',
];

/** The facts in these roles that these values state, under any name that is known. */
export function factsAmong(values: Iterable<readonly [string, unknown]>, roles: readonly Role[]): Facts {
  const wanted = new Map([...values].filter(([name]) => rolesOf(name).some((role) => roles.includes(role))));
  if (wanted.size === 0) return {};
  const fields = fieldsWhere(fieldsIn(wanted), (role) => roles.includes(role));
  return factsIn(fields, (name) => wanted.get(name));
}

export const rolesBeyond = (fields: Fields): Role[] => OPTIONAL_ROLES.filter((role) => !(role in fields));

/** The later ones overrule the earlier. */
export const joinedFacts = (...all: (Facts | undefined)[]): Facts => Object.assign({}, ...all) as Facts;

export const joinedFields = (forms: readonly { fields: Fields }[]): Fields =>
  forms.reduce<Fields>((all, { fields }) => ({ ...all, ...fields }), {});

export const fieldsWhere = (fields: Fields, test: (role: Role) => boolean): Fields =>
  Object.fromEntries(Object.entries(fields).filter(([role]) => test(role as Role)));

const PART = /^(?:(?:sample|iq|s)?\d*(i|q|re|im|real|imag)|(i|q|re|im|real|imag)(?:sample|val|value|data)?s?\d*)$/;
const SAMPLES = /^(?=.)(raw|cte|aoa)?(iq|qi)?(raw)?(samples?|data|values|pairs|buffer|list|array|b64)?(iq)?$/;

/** Whether this is a name for all of a report's samples together. */
export const namesSamples = (name: string): boolean => SAMPLES.test(plainName(name));

/** Which of I and Q this names, if either. */
export function partNamed(name: string): 'i' | 'q' | undefined {
  const label = PART.exec(plainName(name))?.slice(1).join('');
  return label === undefined ? undefined : partOf(label);
}
