import { fileError, messageOf } from '../../core/errors';
import type { Input } from '../../core/input';
import type { Layer } from '../../core/layer';
import { about, type Notify } from '../../core/notice';
import { sum } from '../../core/statistics';
import type { ReceiverOptions } from '../../receivers/decoder';
import { decodeFile } from '../../receivers/file';
import { bagFile, containerOf, counted } from '../../recording/bag-file';
import { ByteSource, filesIn, STANDARD_INPUT, statOf } from '../../recording/files';
import { interleave } from '../../recording/interleave';
import type { BagOptions } from '../../recording/reader';
import type { Settings } from '../config/schema';
import { readerOptionsOf } from '../library/reader-options';
import { receiverOf, replayedSettings } from '../plan/derive';
import { labeller, type SourceEntry } from '../plan/sources';

/** A bag's settings come within its first chunk, or not at all. */
const SETTINGS_WITHIN_BYTES = 8 << 20;

/** Pipes that have been looked into for their settings, and cannot be opened again. */
const peeked = new Map<string, ByteSource>();

export interface ReadOptions extends Pick<BagOptions, 'onNote' | 'mayBeSilent'> {
  readonly onBytes?: (count: number) => void;
}

export const isPipe = (path: string): boolean => path === STANDARD_INPUT || statOf(path)?.isFIFO() === true;

/** Of a file, or of all those of a bag. Zero for a pipe, or for what is not there. */
export function sizeOf(path: string): number {
  try {
    return sum(filesIn(path).map((name) => statOf(name)?.size ?? 0));
  } catch {
    // Reading it says what is wrong.
    return 0;
  }
}

/** The inputs in a recording of any format, a batch at a time, read only as fast as they are taken. */
export async function* readRecording(
  file: string | SourceEntry,
  settings: Settings,
  notify: Notify,
  { onBytes = () => undefined, ...forBag }: ReadOptions = {},
): AsyncGenerator<Input[]> {
  const entry = typeof file === 'string' ? { source: file } : file;
  const path = entry.source;
  const options = receiverOf(settings, entry);
  const say = about(path, notify);
  const label = labeller(entry, settings, say);
  try {
    const sources = filesIn(path).map((name) => peeked.get(name) ?? new ByteSource(name));
    peeked.delete(path);
    if (sources.length > 1 || (await containerOf(sources[0]))) {
      const { decodeRecording } = await import('../../recording/reader.js');
      for await (const inputs of decodeRecording(
        sources.map((source) => bagFile(source, onBytes)),
        { ...readerOptionsOf(settings), topics: settings.bag_topics, ...forBag },
        say,
      ))
        yield inputs.flatMap((input) => label(overridden(input, options)));
    } else {
      for await (const inputs of decodeFile(counted(sources[0], onBytes), options, say)) yield inputs.flatMap(label);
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
  options?: ReadOptions,
): AsyncGenerator<Input[]> {
  if (files.length === 1) return readRecording(files[0], settings, notify, options);
  let failures = 0;
  const survived = async function* (file: SourceEntry): AsyncGenerator<Input[]> {
    try {
      yield* readRecording(file, settings, notify, options);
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

/** Looked at, and left to be read again. */
async function* startOf(source: ByteSource): AsyncGenerator<Buffer> {
  for (let n = 0, bytes = 0; bytes < SETTINGS_WITHIN_BYTES; n++) {
    const piece = await source.peek(n);
    if (!piece) return;
    yield piece;
    bytes += piece.length;
  }
}

/** Null for a bag that has none, and undefined for anything that is no bag. */
async function settingsIn(path: string): Promise<Record<string, unknown> | null | undefined> {
  const found = statOf(path);
  const piped = isPipe(path);
  if (!piped && !found?.isFile() && !found?.isDirectory()) return undefined;
  const source = peeked.get(path) ?? new ByteSource(filesIn(path)[0]);
  if (piped) peeked.set(path, source);
  try {
    const container = await containerOf(source);
    if (!container) return undefined;
    const { RecordingDecoder } = await import('../../recording/reader.js');
    const decoder = new RecordingDecoder({ settingsOnly: true });
    let bytes = 0;
    const file = container === 'mcap' ? startOf(source) : bagFile(source, (count) => (bytes += count));
    const batches = decoder.readFile(file);
    while (!decoder.settings && bytes < SETTINGS_WITHIN_BYTES) if ((await batches.next()).done) break;
    await batches.return(undefined);
    return decoder.settings ?? null;
  } finally {
    if (!piped) await source.close();
  }
}

/** Whether it is a bag or one of our recordings, and no pipe, which could be read only once. */
export const isBag = async (path: string): Promise<boolean> => !isPipe(path) && (await settingsIn(path)) !== undefined;

/** The settings that a recording or a bag was made with, to go under the user's own layers. Empty for any other source. */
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
  // A lone array took all that was recorded, whatever its id.
  if (Array.isArray(values.arrays) && values.arrays.length === 1)
    values.arrays = [{ ...(values.arrays[0] as object), id: undefined }];
  // A mount given now replaces the recorded one whole.
  if (['boresight', 'twist_deg', 'latency_s'].some(given)) values.calibration = undefined;
  if (given('arrays') || given('mount_frame')) values.boresight = values.twist_deg = values.calibration = undefined;
  return { from: path, values };
}
