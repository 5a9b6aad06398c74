import { CHANNEL_COUNT, channelAt, channelFrequencyMhz } from '../../array/channels';
import { FRAME_FAULTS, MAX_NAME_LENGTH, MAX_PATTERN_LENGTH, MAX_SAMPLES, type IqFrame } from '../../array/frame';
import { messageOf } from '../../core/errors';
import { addressIn } from '../decoder';
import type { Line, TextContext, TextFormat } from './format';

const FORMAT_VERSION = 1;
/** Other JSON is left to the reader of any shape, unless it happens to be ours too. */
const OUR_KEYS = [/"iq": ?\[ ?\[/, /"time":/, /"phy":/, /"(slotUs|timesUs)":/];
const ADDRESS_KEYS = ['address', 'addr', 'Addr', 'mac'];

type Fields = Partial<Record<string, unknown>>;

const isNumber = (value: unknown): value is number => Number.isFinite(value);
const isByte = (value: unknown): value is number => isNumber(value) && (value & 0xff) === value;
const isName = (value: unknown): value is string => typeof value === 'string' && value.length <= MAX_NAME_LENGTH;
const listOf =
  <T>(item: (value: unknown) => value is T, limit: number) =>
  (value: unknown): value is T[] =>
    Array.isArray(value) && value.length <= limit && value.every(item);
const oneOf =
  <const T>(choices: readonly T[]) =>
  (value: unknown): value is T =>
    choices.includes(value as T);

const isChannel = (value: unknown): value is number => isByte(value) && value < CHANNEL_COUNT;
const isFrequency = (value: unknown): value is number => isNumber(value) && value >= 2400 && value <= 2500;
const isPair = (value: unknown): value is [number, number] =>
  Array.isArray(value) && value.length === 2 && isNumber(value[0]) && isNumber(value[1]);

function required<T>(fields: Fields, key: string, valid: (value: unknown) => value is T, expected: string): T {
  const value = fields[key];
  if (!valid(value)) throw new Error(`"${key}" ${value === undefined ? 'is missing; it ' : ''}must be ${expected}`);
  return value;
}

function optional<T>(
  fields: Fields,
  key: string,
  valid: (value: unknown) => value is T,
  expected: string,
): T | undefined {
  return fields[key] === undefined || fields[key] === null ? undefined : required(fields, key, valid, expected);
}

function samplesIn(fields: Fields, key: string): number[] {
  const iq: number[] = [];
  for (const [i, q] of required(
    fields,
    key,
    listOf(isPair, MAX_SAMPLES),
    `at most ${MAX_SAMPLES} [I, Q] pairs of numbers, nested no deeper`,
  )) {
    iq.push(i, q);
  }
  return iq;
}

function parseObject(line: string): Fields {
  try {
    return JSON.parse(line) as Fields;
  } catch {
    throw new Error('it is not one whole JSON object');
  }
}

/** Frame files: one JSON object a report. Checked by hand, since this runs for every report of a long file. */
export class JsonLines implements TextFormat {
  readonly busy = false;
  private seen = false;

  constructor(private readonly context: TextContext) {}

  read({ text: line }: Line): boolean {
    if (!line.startsWith('{') || !(this.seen || (line.includes('"iq"') && line.endsWith('}')))) return false;
    this.seen ||= OUR_KEYS.every((key) => key.test(line));
    let frame: IqFrame | undefined;
    try {
      const fields = parseObject(line);
      if ((fields.version ?? FORMAT_VERSION) === FORMAT_VERSION) frame = this.frameOf(fields);
      else if (!this.seen) return false;
      else this.context.refuse(`expected frame format version ${FORMAT_VERSION}; upgrade bluebearing to read this one`);
    } catch (error) {
      if (!this.seen) return false;
      this.context.reject(messageOf(error));
    }
    this.seen = true;
    if (frame) this.context.emit(frame);
    return true;
  }

  private frameOf(fields: Fields): IqFrame {
    const { options } = this.context;
    const iq = samplesIn(fields, 'iq');
    const statedMhz = optional(fields, 'frequencyMhz', isFrequency, 'from 2400 to 2500');
    const frequencyMhz = statedMhz ?? channelFrequencyMhz(required(fields, 'channel', isChannel, 'from 0 to 39'));
    const each = <T>(key: string, item: (value: unknown) => value is T, what: string): T[] =>
      required(
        fields,
        key,
        (value): value is T[] => listOf(item, MAX_SAMPLES)(value) && value.length === iq.length / 2,
        `one ${what} for each sample`,
      );
    const sampling =
      'timesUs' in fields
        ? { timesUs: each('timesUs', isNumber, 'time'), elements: each('elements', isByte, 'antenna ID') }
        : {
            slotUs: options.slotUs ?? required(fields, 'slotUs', oneOf([1, 2]), '1 or 2, unless --slot-us is given'),
            pattern:
              options.pattern ??
              required(
                fields,
                'pattern',
                listOf(isByte, MAX_PATTERN_LENGTH),
                `at most ${MAX_PATTERN_LENGTH} antenna IDs, unless --pattern is given`,
              ),
          };
    const name = `text of at most ${MAX_NAME_LENGTH} characters`;
    const address = ADDRESS_KEYS.flatMap((key) => (isName(fields[key]) ? (addressIn(fields[key]) ?? []) : [])).at(0);
    return {
      address,
      frequencyMhz,
      sampling,
      iq,
      phy: options.phy ?? required(fields, 'phy', oneOf(['1M', '2M']), '"1M" or "2M"'),
      channel: statedMhz === undefined ? (fields.channel as number) : channelAt(statedMhz),
      rssiDbm: optional(fields, 'rssi', (value): value is number => isNumber(value) && Math.abs(value) < 200, 'in dBm'),
      tag: isNumber(fields.tag) ? String(fields.tag) : (optional(fields, 'tag', isName, name) ?? address),
      array: optional(fields, 'array', isName, name),
      counter: optional(
        fields,
        'counter',
        (value): value is number => isNumber(value) && (value & 0xffff) === value,
        'from 0 to 65535',
      ),
      fault: optional(fields, 'fault', oneOf(FRAME_FAULTS), FRAME_FAULTS.join(' or ')),
      time: this.context.stamp(
        required(fields, 'time', (value): value is number => isNumber(value) && Math.abs(value) < 1e11, 'in seconds'),
      ),
    };
  }
}

export function toJsonLine({
  time,
  tag,
  address,
  array,
  channel,
  frequencyMhz,
  rssiDbm,
  phy,
  counter,
  fault,
  sampling,
  iq,
}: IqFrame): string {
  const pairs = Array.from({ length: iq.length / 2 }, (_, n) => [iq[2 * n], iq[2 * n + 1]]);
  const carrier = channel === undefined ? { frequencyMhz } : { channel };
  return JSON.stringify({
    version: FORMAT_VERSION,
    time,
    tag,
    address,
    array,
    ...carrier,
    rssi: rssiDbm,
    phy,
    counter,
    fault,
    ...sampling,
    iq: pairs,
  });
}
