import { z } from 'zod';
import { CHANNEL_COUNT, channelAt, channelFrequencyMhz } from '../../core/array/channels';
import {
  FRAME_FAULTS,
  MAX_NAME_LENGTH,
  MAX_PATTERN_LENGTH,
  MAX_SAMPLES,
  type IqFrame,
  type SwitchedSampling,
} from '../../core/array/frame';
import type { ReceiverOptions } from '../decoder';
import { addressIn } from './facts';
import type { Failure, TextContext, TextParser } from './format';
import type { Line } from './lines';

const FORMAT_VERSION = 1;
const OUR_KEYS = [/^\{.*\}$/, /"iq": ?\[ ?\[/, /"time":/, /"phy":/, /"(slotUs|timesUs)":/];
const ADDRESS_KEYS = ['address', 'addr', 'Addr', 'mac'];

type Fields = Partial<Record<string, unknown>>;
class Invalid extends Error {}

/** Checked by hand, since this runs for every sample of a long file. */
const isPair = (pair: unknown): boolean =>
  Array.isArray(pair) && pair.length === 2 && Number.isFinite(pair[0]) && Number.isFinite(pair[1]);
const isPairs = (value: unknown): boolean => Array.isArray(value) && value.length <= MAX_SAMPLES && value.every(isPair);
const name = z.string(`text of at most ${MAX_NAME_LENGTH} characters`).max(MAX_NAME_LENGTH);
const antennaId = z.int('a list of antenna IDs').min(0).max(255);
const report = z.object({
  iq: z.custom<number[][]>(isPairs, `at most ${MAX_SAMPLES} [I, Q] pairs of numbers, nested no deeper`),
  time: z.number('in seconds').gt(-1e11).lt(1e11),
  phy: z.enum(['1M', '2M'], '"1M" or "2M"'),
  frequencyMhz: z.number('from 2400 to 2500').min(2400).max(2500).nullish(),
  rssi: z.number('in dBm').gt(-200).lt(200).nullish(),
  tag: z.union([name, z.number()], `a number, or text of at most ${MAX_NAME_LENGTH} characters`).nullish(),
  array: name.nullish(),
  counter: z.int('from 0 to 65535').min(0).max(65_535).nullish(),
  fault: z.enum(FRAME_FAULTS, FRAME_FAULTS.join(' or ')).nullish(),
});
const byChannel = z.object({ channel: z.int('from 0 to 39').min(0).lt(CHANNEL_COUNT) });
const bySlots = z.object({
  slotUs: z.literal([1, 2], '1 or 2, unless --slot-us is given'),
  pattern: z.array(antennaId, `at most ${MAX_PATTERN_LENGTH} IDs, unless --pattern is given`).max(MAX_PATTERN_LENGTH),
});
const byTimes = z.object({
  timesUs: z.array(z.number('a list of times'), 'a list of times'),
  elements: z.array(antennaId, 'a list of antenna IDs'),
});

function checked<T>(schema: z.ZodType<T>, fields: Fields): T {
  const { success, data, error } = schema.safeParse(fields);
  if (success) return data;
  const key = String(error.issues[0].path[0]);
  throw new Invalid(`"${key}" ${fields[key] === undefined ? 'is missing; it ' : ''}must be ${error.issues[0].message}`);
}

let lastSlots: SwitchedSampling | undefined;

/** Nearly every report has those of the one before, which need not be checked again. */
function slotsIn(fields: Fields): SwitchedSampling {
  const { slotUs, pattern } = fields;
  const last = lastSlots;
  const isSame =
    last !== undefined &&
    last.slotUs === slotUs &&
    Array.isArray(pattern) &&
    pattern.length === last.pattern.length &&
    last.pattern.every((id, n) => id === pattern[n]);
  return isSame ? last : (lastSlots = checked(bySlots, fields));
}

function frameOf(fields: Fields, { slotUs, pattern, phy }: ReceiverOptions): IqFrame {
  const stated = checked(report, phy ? { ...fields, phy } : fields);
  const frequencyMhz = stated.frequencyMhz ?? channelFrequencyMhz(checked(byChannel, fields).channel);
  const slots = { slotUs: slotUs ?? fields.slotUs, pattern: pattern ?? fields.pattern };
  const sampling = 'timesUs' in fields ? checked(byTimes, fields) : slotsIn(slots);
  if ('timesUs' in sampling && Object.values(sampling).some(({ length }) => length !== stated.iq.length))
    throw new Invalid('"timesUs" and "elements" must have one entry for each sample');
  const iq: number[] = [];
  for (const pair of stated.iq) iq.push(pair[0], pair[1]);
  const named = ADDRESS_KEYS.filter((key) => typeof fields[key] === 'string');
  const address = named.length > 0 ? addressIn(named.map((key) => fields[key]).join()) : undefined;
  return {
    time: stated.time,
    frequencyMhz,
    channel: channelAt(frequencyMhz),
    phy: stated.phy,
    sampling,
    iq,
    tag: stated.tag?.toString() ?? address,
    address,
    array: stated.array ?? undefined,
    rssiDbm: stated.rssi ?? undefined,
    counter: stated.counter ?? undefined,
    fault: stated.fault ?? undefined,
  };
}

function frameIn(line: string, options: ReceiverOptions): IqFrame | Failure {
  try {
    const fields = JSON.parse(line) as Fields;
    if (!('iq' in fields) || (fields.version ?? FORMAT_VERSION) === FORMAT_VERSION) return frameOf(fields, options);
    return { refusal: `expected frame format version ${FORMAT_VERSION}; upgrade bluebearing to read this one` };
  } catch (error) {
    return { rejection: error instanceof Invalid ? error.message : 'it is not one whole JSON object' };
  }
}

/** How many lines have a frame's keys, or are frames once the flags are added. Zero unless most that could be are. */
export function framesAmong(lines: readonly Line[], options: ReceiverOptions): number {
  const objects = lines.filter(({ text }) => /^[[{].*"iq"/.test(text));
  const isFrame = ({ text }: Line): boolean =>
    OUR_KEYS.every((key) => key.test(text)) || 'iq' in frameIn(text, options);
  const frames = objects.filter(isFrame).length;
  return 2 * frames > objects.length ? frames : 0;
}

/** Frame files: one JSON object a report. */
export const frameFileParser = (context: TextContext): TextParser => ({
  read({ text }) {
    if (!text.startsWith('{')) return;
    const frame = frameIn(text, context.options);
    context.emit('iq' in frame ? { ...frame, time: context.stamp({ value: frame.time, unit: 's' }) } : frame);
  },
});

export function toJsonLine(frame: IqFrame): string {
  const { time, tag, address, array, channel, frequencyMhz, rssiDbm: rssi, phy, counter, fault, sampling, iq } = frame;
  const pairs = Array.from({ length: iq.length / 2 }, (_, n) => [iq[2 * n], iq[2 * n + 1]]);
  const carrier = channel === undefined ? { frequencyMhz } : { channel };
  const head = { version: FORMAT_VERSION, time, tag, address, array, ...carrier, rssi, phy, counter, fault };
  return JSON.stringify({ ...head, ...sampling, iq: pairs });
}
