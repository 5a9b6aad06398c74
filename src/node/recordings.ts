import { createReadStream, statSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { replayedSettings } from '../config/derive';
import type { Layer } from '../config/layers';
import { fileError } from '../errors';
import type { Input } from '../navigation/input';
import { about, type Notify } from '../notice';
import { matchTag, type ReceiverOptions } from '../receiver/decoder';
import { decodeFrames } from '../receiver/file';

const MCAP_MAGIC = Buffer.from('\x89MCAP0\r\n', 'latin1');
const SETTINGS_WITHIN_BYTES = 1 << 18;
const STANDARD_INPUT = '-';

const isMcap = (start: Buffer): boolean => start.subarray(0, MCAP_MAGIC.length).equals(MCAP_MAGIC);

/** Zero for a pipe, or for what is not there. */
export function sizeOf(path: string): number {
  try {
    return statSync(path).size;
  } catch {
    return 0;
  }
}

/** An input that the tags asked for leave in, under the name that was asked for. A report with no tag is always in. */
export function selectTag(input: Input, { tags }: ReceiverOptions): Input[] {
  if (input.kind !== 'frame' || !tags || input.frame.tag === undefined) return [input];
  const { address = input.frame.tag, name = input.frame.tag } = input.frame;
  const tag = matchTag(tags, address, name) ?? matchTag(tags, input.frame.tag);
  return tag === undefined ? [] : [{ kind: 'frame', frame: { ...input.frame, tag } }];
}

/** The inputs in a recording of any format, a batch at a time, read only as fast as they are taken. */
export async function* readRecording(
  path: string,
  options: ReceiverOptions,
  notify: Notify,
  onBytes?: (count: number) => void,
): AsyncGenerator<Input[]> {
  const stream = path === STANDARD_INPUT ? process.stdin : createReadStream(path);
  const say = about(path, notify);
  try {
    const rest = stream[Symbol.asyncIterator]() as AsyncIterableIterator<Buffer>;
    const first = await rest.next();
    const start = first.done ? Buffer.alloc(0) : first.value;
    const chunks = async function* (): AsyncGenerator<Buffer> {
      yield start;
      for await (const chunk of rest) {
        onBytes?.(chunk.length);
        yield chunk;
      }
    };
    if (isMcap(start)) {
      const { decodeRecording } = await import('../recording/reader.js');
      for await (const inputs of decodeRecording(chunks(), say))
        yield inputs.flatMap((input) => selectTag(overridden(input, options), options));
    } else {
      for await (const frames of decodeFrames(chunks(), options, say))
        yield frames.flatMap((frame) => selectTag({ kind: 'frame', frame }, options));
    }
  } catch (error) {
    throw fileError('read', path, error);
  } finally {
    stream.destroy();
  }
}

function overridden(input: Input, { pattern, slotUs, phy }: ReceiverOptions): Input {
  if (input.kind !== 'frame') return input;
  const { frame } = input;
  const sampling =
    'pattern' in frame.sampling
      ? { pattern: pattern ?? frame.sampling.pattern, slotUs: slotUs ?? frame.sampling.slotUs }
      : frame.sampling;
  return { kind: 'frame', frame: { ...frame, sampling, phy: phy ?? frame.phy } };
}

/** The settings that an MCAP recording was made with, to go under the user's own layers. Empty for any other source. */
export async function recordedLayer(path: string | undefined, above: readonly Layer[]): Promise<Layer> {
  const start =
    path && sizeOf(path) > 0
      ? await buffer(createReadStream(path, { end: SETTINGS_WITHIN_BYTES })).catch(() => undefined)
      : undefined;
  if (!start || !isMcap(start)) return { values: {} };
  const decoder = new (await import('../recording/reader.js')).RecordingDecoder();
  decoder.push(start);
  const values = replayedSettings(decoder.settings);
  // A mount given now replaces the recorded one whole.
  const given = (key: string): boolean => above.some((layer) => layer.values[key] !== undefined);
  if (['boresight', 'twist_deg', 'latency_s'].some(given)) values.calibration = undefined;
  if (given('arrays')) values.boresight = values.calibration = undefined;
  return { from: path, values };
}
