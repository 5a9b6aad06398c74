import { CHANNEL_COUNT, channelFrequencyMhz } from '../../array/channels';
import { MAX_NAME_LENGTH, MAX_PATTERN_LENGTH, type FrameFault, type Phy } from '../../array/frame';
import { addressIn } from '../decoder';

/** What a header, a row or an object says of a report. */
export interface Facts {
  frequencyMhz?: number;
  address?: string;
  tag?: string;
  rssiDbm?: number;
  slotUs?: 1 | 2;
  phy?: Phy;
  pattern?: readonly number[];
  /** With no unit, a number may be in any. */
  time?: { value: number; perSecond?: number };
  /** Of samples. */
  count?: number;
  /** The number of a sample, and of a report. */
  index?: number;
  packet?: number;
  fault?: FrameFault;
  angle?: number;
  /** What the input calls each of them. */
  names?: Partial<Record<Role, string>>;
}
export type Role = Exclude<keyof Facts, 'names'>;

const PER_SECOND: Partial<Record<string, number>> = {
  s: 1,
  sec: 1,
  seconds: 1,
  ms: 1e3,
  millis: 1e3,
  us: 1e6,
  micros: 1e6,
  ns: 1e9,
};
const FAULTS: [RegExp, FrameFault][] = [
  [/\bcrc[\W_]{0,3}(not.ok|bad|fail|error\b(?!\W{1,3}(0|false))|ok\W{1,3}(false|0))|bad.crc/i, 'bad-crc'],
  [/no.resources/i, 'no-resources'],
  [/type\W{1,3}aod|angle.of.departure/i, 'angle-of-departure'],
];

export const faultIn = (text: string): FrameFault | undefined => FAULTS.find(([words]) => words.test(text))?.[1];
const numberIn = (text: string): number | undefined => (/^[+-]?\d/.test(text) ? parseFloat(text) : undefined);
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
  const clock = /^\+?(\d+):(\d\d):(\d\d(?:\.\d+)?)/.exec(text)?.map(Number);
  if (clock) return { value: 3600 * clock[1] + 60 * clock[2] + clock[3], perSecond: 1 };
  const dated = /^\d{4}-\d\d-\d\d/.test(text);
  const value = within(dated ? Date.parse(text) : numberIn(text), 0, 1e19);
  const unit = /[a-z]+$/.exec(text.replace('µ', 'u'))?.[0] ?? name.replace(/^(timestamp|uptime|time|ts(?!ec)|t)/, '');
  return value === undefined ? undefined : { value, perSecond: dated ? 1e3 : PER_SECOND[unit] };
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
  frequencyMhz: [
    /^((ble|rf|data)?(ch|chn|chan|channel)(id|idx|index|num|number|no|nr)?|(freq|frequency|carrier)([kmg]?hz)?)$/,
    carrierIn,
  ],
  address: [
    /^(?=.)(tag|beacon|device|dev|ble|bt|bd|peer|src|source)?(addr|address|mac|macaddr|macaddress|id)?$/,
    (text) => addressIn(text.replace(/^(?:0x)?([\da-f]{12})$/i, (_, hex: string) => hex.replace(/..\B/g, '$&:'))),
  ],
  tag: [/^(tag|beacon)(id|name)?$/, (text) => (text === '' ? undefined : text.slice(0, MAX_NAME_LENGTH))],
  rssiDbm: [
    /^(cte)?rssi?(dbm|db)?$/,
    (text) => within(numberIn(text), -126, 30) ?? within((numberIn(text) ?? NaN) / 10, -126, -12),
  ],
  slotUs: [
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
  angle: [/^(azimuth|az|angle)(deg)?$/, numberIn],
};
const ROLES = Object.keys(READERS) as Role[];

export const plainName = (name: string): string =>
  name
    .slice(0, 40)
    .toLowerCase()
    .replace(/[µμ]/g, 'u')
    .replace(/[^a-z\d]/g, '');

export const rolesOf = (name: string): Role[] => ROLES.filter((role) => READERS[role][0].test(plainName(name)));

/** Files a value under the first of its name's roles that it suits. False if there is none. */
export function note(facts: Facts, name: string, text: string, roles = rolesOf(name)): boolean {
  return roles.some((role) => {
    const value = READERS[role][1](text, plainName(name));
    if (value !== undefined)
      Object.assign(facts, { [role]: value, names: { ...facts.names, [role]: name.slice(0, 40) } });
    return value !== undefined;
  });
}

export const merged = (earlier: Facts, later: Facts): Facts => ({
  ...earlier,
  ...later,
  names: { ...earlier.names, ...later.names },
});
