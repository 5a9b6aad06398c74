import { codeOf, messageOf, UserError } from '../core/errors';
import type { Input } from '../core/input';
import type { Notify } from '../core/notice';
import { BagReader, type BagOptions } from './bag-reader';
import { inBatches, type BagRecord } from './bag-records';
import { isCompressedMessage } from './compression';
import { McapRecords } from './mcap-records';
import { damaged, Unreadable } from './unreadable';
import { loadZstd } from './zstd';

export type { BagOptions };

const CUT_SHORT = 'the recording was cut short; everything before the cut has been read';
const NO_FRAMES = 'it holds no bluebearing/IqFrame messages; record with --record, or with publish_frames on';
const CUT_EARLY = `it was cut short, and up to the cut ${NO_FRAMES}`;

/** The bytes of an MCAP file, or batches of the records in another container. */
export type BagFile = AsyncIterable<Buffer | BagRecord[]>;

/** Turns the files of a bag into inputs, and keeps why one could not be read to its end. */
export class RecordingDecoder extends BagReader {
  /** Why the rest cannot be read. */
  failure?: string;

  /** The inputs in the next file, in batches of a bounded size. Throws only for what the settings must decide. */
  async *readFile(file: BagFile): AsyncGenerator<Input[]> {
    this.nextFile();
    this.failure = undefined;
    const mcap = new McapRecords();
    try {
      for await (const piece of file)
        yield* this.readBatches(Array.isArray(piece) ? [piece] : inBatches(mcap.push(piece)));
      mcap.end();
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error;
      this.failure = error.message;
      this.complete = false;
    }
  }

  private async *readBatches(batches: AsyncIterable<BagRecord[]> | BagRecord[][]): AsyncGenerator<Input[]> {
    try {
      for await (const records of batches) {
        if (records.some(isCompressedMessage)) await loadZstd();
        yield* this.read(records);
      }
    } catch (error) {
      throw error instanceof UserError ? error : faultOf(error);
    }
  }
}

function faultOf(error: unknown): Unreadable {
  if (error instanceof Unreadable) return error;
  const isPastEnd = ['ERR_OUT_OF_RANGE', 'ERR_BUFFER_OUT_OF_BOUNDS'].includes(String(codeOf(error)));
  return damaged(isPastEnd ? 'a record is too short' : messageOf(error));
}

/** A range on a standard topic could be any robot's. */
const isFromReceiver = (input: Input): boolean =>
  ['frame', 'bearing', 'angle'].includes(input.kind) || (input.kind === 'range' && input.sigmaM !== undefined);

/** The inputs in a bag's files, a batch at a time. */
export async function* decodeRecording(
  files: Iterable<BagFile>,
  options: BagOptions,
  notify: Notify,
): AsyncGenerator<Input[]> {
  const decoder = new RecordingDecoder(options, notify);
  let anyFrame = false;
  let problem: string | undefined;
  /** Held back until a report is read, so that a bag with none gets one line and no more. */
  const untold: string[] = [];
  for (const file of files) {
    for await (const inputs of decoder.readFile(file)) {
      anyFrame ||= inputs.some(isFromReceiver);
      yield inputs;
    }
    problem ??= decoder.failure;
    if (!decoder.complete) untold.push(decoder.failure ?? CUT_SHORT);
    anyFrame ||= options.mayBeSilent === true && decoder.settings !== undefined;
    if (anyFrame) for (const message of untold.splice(0)) notify('unreadable-input', message);
  }
  const { missing } = decoder.roles;
  if (missing ?? !anyFrame) throw new UserError(problem ?? missing ?? (untold.length > 0 ? CUT_EARLY : NO_FRAMES));
}
