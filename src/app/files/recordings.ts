import { fileError, messageOf, UserError } from '../../core/errors';
import type { Input } from '../../core/input';
import { eachOf } from '../../core/lists';
import { about, type Notify } from '../../core/notice';
import { sum } from '../../core/statistics';
import { logFormatOf } from '../../logs/formats';
import type { AnyTextOptions } from '../../receivers/any-text';
import type { ReceiverOptions } from '../../receivers/decoder';
import { decodeFile } from '../../receivers/file';
import { labeller, type Labels } from '../../receivers/labels';
import { bagFile, containerOf, counted } from '../../recording/bag-file';
import { ByteSource, filesIn, STANDARD_INPUT, statOf } from '../../recording/files';
import { interleave } from '../../recording/interleave';
import type { BagOptions } from '../../recording/reader';
import { logInputs, type AlignedLog } from './vehicle-logs';

/** A bag's settings come within its first chunk, or not at all. */
const SETTINGS_WITHIN_BYTES = 8 << 20;

/** Pipes that have been looked into for their settings, and cannot be opened again. */
const peeked = new Map<string, ByteSource>();

/** How one source is read, whether it is a file or a live receiver. */
export interface Reading {
  /** Its path or its address. */
  readonly name: string;
  readonly receiver: AnyTextOptions;
  readonly labels: Labels;
  readonly bag: BagOptions;
}

export interface ReadOptions extends Pick<BagOptions, 'onNote' | 'mayBeSilent'> {
  readonly onBytes?: (count: number) => void;
}

export type FileReader = (file: Reading, notify: Notify, options?: ReadOptions) => AsyncGenerator<Input[]>;

/** What is read beside the radio's files. */
export interface Beside {
  /** It takes the place of what those files say of the vehicle. */
  readonly logs?: readonly AlignedLog[];
  /** Their GNSS is the truth, so it is left out, with the odometry that rests on it. */
  readonly withholdsGnss?: boolean;
}

const OF_VEHICLE = ['attitude', 'height', 'odometry', 'gnss', 'airspeed', 'vehicle'];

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
  { name: path, receiver: options, labels, bag }: Reading,
  notify: Notify,
  { onBytes = () => undefined, ...forBag }: ReadOptions = {},
): AsyncGenerator<Input[]> {
  const say = about(path, notify);
  const label = labeller(labels, say);
  try {
    const sources = filesIn(path).map((name) => peeked.get(name) ?? new ByteSource(name));
    peeked.delete(path);
    if (sources.length > 1 || (await containerOf(sources[0]))) {
      const { decodeRecording } = await import('../../recording/reader.js');
      for await (const inputs of decodeRecording(
        sources.map((source) => bagFile(source, onBytes)),
        { ...bag, ...forBag },
        say,
      ))
        yield eachOf(inputs, (input) => label(overridden(input, options)));
    } else if (logFormatOf((await sources[0].peek(0)) ?? Buffer.alloc(0))) {
      await sources[0].close();
      throw new UserError(
        "it is a vehicle's log, with no Bluetooth in it; name it as a file, beside the radio's log, to estimate, calibrate, report or run",
      );
    } else {
      for await (const inputs of decodeFile(counted(sources[0], onBytes), options, say)) yield eachOf(inputs, label);
    }
  } catch (error) {
    throw fileError('read', path, error);
  }
}

/** Several recordings as one, in order of time. One that cannot be read is told of, unless none can. */
export function readRecordings(
  files: readonly Reading[],
  notify: Notify,
  { logs = [], withholdsGnss, ...options }: ReadOptions & Beside = {},
  read: FileReader = readRecording,
): AsyncGenerator<Input[]> {
  const ofGnss = withholdsGnss ? ['odometry', 'gnss'] : [];
  const leftOut = logs.length > 0 ? OF_VEHICLE : ofGnss;
  if (files.length === 1 && leftOut.length === 0) return read(files[0], notify, options);
  let failures = 0;
  const survived = async function* (file: Reading): AsyncGenerator<Input[]> {
    try {
      for await (const inputs of read(file, notify, options))
        yield inputs.filter(({ kind }) => !leftOut.includes(kind));
    } catch (error) {
      if (++failures === files.length) throw error;
      notify('unreadable-input', `${messageOf(error)}; the other files go on without it`);
    }
  };
  const onShift = (index: number): void =>
    notify('assumed', `${files[index].name} has no clock in common with the first file, and is taken to begin with it`);
  return interleave(files.map(survived), onShift, logs.map(logInputs));
}

function overridden(input: Input, { pattern, slotUs, phy }: ReceiverOptions): Input {
  if (input.kind !== 'frame' || (pattern ?? slotUs ?? phy) === undefined) return input;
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
export async function settingsIn(path: string): Promise<Record<string, unknown> | null | undefined> {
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
