import { receiverOf, replayedSettings } from './derive';
import type { Layer } from '../config/layers';
import type { Settings } from '../config/schema';
import { fileError, messageOf } from '../core/errors';
import type { Input } from '../pipeline/input';
import { about, type Notify } from '../core/notice';
import type { ReceiverOptions } from '../receiver/decoder';
import { decodeFile } from '../receiver/file';
import { ByteSource, filesIn, isMcap, STANDARD_INPUT, statOf } from '../recording/files';
import { interleave } from './interleave';
import { labeller, type SourceEntry } from './sources';

/** A bag's settings come within its first chunk, or not at all. */
const SETTINGS_WITHIN_BYTES = 8 << 20;

/** Pipes that have been looked into for their settings, and cannot be opened again. */
const peeked = new Map<string, ByteSource>();

/** Zero for a pipe, or for what is not there. */
export const sizeOf = (path: string): number => statOf(path)?.size ?? 0;

/** The inputs in a recording of any format, a batch at a time, read only as fast as they are taken. */
export async function* readRecording(
  file: string | SourceEntry,
  settings: Settings,
  notify: Notify,
  onBytes?: (count: number) => void,
): AsyncGenerator<Input[]> {
  const entry = typeof file === 'string' ? { source: file } : file;
  const path = entry.source;
  const options = receiverOf(settings, entry);
  const say = about(path, notify);
  const label = labeller(entry, settings, say);
  const counted = async function* (source: ByteSource): AsyncGenerator<Buffer> {
    for await (const piece of source) {
      onBytes?.(piece.length);
      yield piece;
    }
  };
  try {
    const sources = filesIn(path).map((name) => peeked.get(name) ?? new ByteSource(name));
    peeked.delete(path);
    if (sources.length > 1 || isMcap((await sources[0].peek(0)) ?? Buffer.alloc(0))) {
      const { decodeRecording } = await import('../recording/reader.js');
      const {
        base_frame: baseFrame,
        deck_frame: deckFrame,
        pad_altitude_m: padAltitudeM,
        bag_topics: topics,
      } = settings;
      for await (const inputs of decodeRecording(
        sources.map(counted),
        { baseFrame, deckFrame, padAltitudeM, topics },
        say,
      ))
        yield inputs.flatMap((input) => label(overridden(input, options)));
    } else {
      for await (const inputs of decodeFile(counted(sources[0]), options, say)) yield inputs.flatMap(label);
    }
  } catch (error) {
    throw fileError('read', path, error);
  }
}

/** Several recordings as one, in order of time. One that cannot be read is told of, unless none can. */
export function readRecordings(
  files: readonly SourceEntry[],
  settings: Settings,
  notify: Notify,
  onBytes?: (count: number) => void,
): AsyncGenerator<Input[]> {
  if (files.length === 1) return readRecording(files[0], settings, notify, onBytes);
  let failures = 0;
  const survived = async function* (file: SourceEntry): AsyncGenerator<Input[]> {
    try {
      yield* readRecording(file, settings, notify, onBytes);
    } catch (error) {
      if (++failures === files.length) throw error;
      notify('unreadable-input', `${messageOf(error)}; the other files go on without it`);
    }
  };
  const onShift = (index: number): void =>
    notify(
      'assumed',
      `${files[index].source} has no clock in common with the first file, and is taken to begin with it`,
    );
  return interleave(files.map(survived), onShift);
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

/** Null for a bag that has none, and undefined for anything that is no bag. */
async function settingsIn(path: string): Promise<Record<string, unknown> | null | undefined> {
  const found = statOf(path);
  const piped = path === STANDARD_INPUT || found?.isFIFO();
  if (!piped && !found?.isFile() && !found?.isDirectory()) return undefined;
  const source = peeked.get(path) ?? new ByteSource(filesIn(path)[0]);
  if (piped) peeked.set(path, source);
  try {
    if (!isMcap((await source.peek(0)) ?? Buffer.alloc(0))) return undefined;
    const [{ RecordingDecoder }, { chunkDecompressors }] = await Promise.all([
      import('../recording/reader.js'),
      import('../recording/compression.js'),
    ]);
    const decoder = new RecordingDecoder({ settingsOnly: true }, undefined, await chunkDecompressors());
    for (let n = 0, bytes = 0; !decoder.settings && !decoder.failure && bytes < SETTINGS_WITHIN_BYTES; n++) {
      const piece = await source.peek(n);
      if (!piece) break;
      decoder.push(piece);
      bytes += piece.length;
    }
    return decoder.settings ?? null;
  } finally {
    if (!piped) await source.close();
  }
}

/** The settings that an MCAP recording was made with, to go under the user's own layers. Empty for any other source. */
export async function recordedLayer(path: string | undefined, above: readonly Layer[], notify: Notify): Promise<Layer> {
  const given = (key: string): boolean => above.some((layer) => layer.values[key] !== undefined);
  const recorded = path
    ? await settingsIn(path).catch((error: unknown) => Promise.reject(fileError('read', path, error)))
    : undefined;
  if (recorded === null && !['boresight', 'calibration', 'arrays', 'mount_frame'].some(given))
    notify(
      'assumed',
      `${path ?? ''}: its mount is missing, so the array is taken to lie face up, top edge north; if not, give --boresight and --array-on`,
    );
  if (!recorded) return { values: {} };
  const values = replayedSettings(recorded);
  // A mount given now replaces the recorded one whole.
  if (['boresight', 'twist_deg', 'latency_s'].some(given)) values.calibration = undefined;
  if (given('arrays') || given('mount_frame')) values.boresight = values.calibration = undefined;
  return { from: path, values };
}
