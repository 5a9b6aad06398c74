import { MessageReader } from '@foxglove/rosmsg2-serialization';
import { McapStreamReader, type McapTypes } from '@mcap/core';
import { BoundedMap } from '../bounded-map';
import { messageOf, UserError } from '../errors';
import { secondsOf, type Header } from '../messages/common';
import { attitudeFromImu, frameFrom, type FrameMessage, type ImuMessage } from '../messages/inputs';
import type { Input } from '../navigation/input';
import { type Notify } from '../notice';
import { definitionsIn, INPUT_TOPICS, METADATA_NAME, RECORDING_VERSION } from './schemas';

/** No record is longer, even a chunk of rosbag2's: a length past this is damage. */
const MAX_RECORD_BYTES = 32 << 20;

type Decode = (message: McapTypes.Message) => Input | undefined;

/** Turns the bytes of an MCAP file into inputs. It reads from the front, so needs no index and no footer. */
export class RecordingDecoder {
  /** Those that the recording was made with, once its start has been read. */
  settings: Record<string, unknown> = {};
  /** Why the rest cannot be read. */
  failure?: string;
  private readonly reader = new McapStreamReader({ validateCrcs: true });
  private readonly schemas = new BoundedMap<number, McapTypes.Schema>(1024);
  private readonly decoders = new BoundedMap<number, Decode>(64);

  get complete(): boolean {
    return this.reader.done();
  }

  push(bytes: Buffer): Input[] {
    const inputs: Input[] = [];
    try {
      if (this.failure || this.complete) return inputs;
      this.reader.append(bytes);
      for (let record; (record = this.reader.nextRecord());) {
        const input = this.read(record);
        if (input) inputs.push(input);
      }
      if (this.reader.bytesRemaining() > MAX_RECORD_BYTES) throw new Error('a record is too long');
    } catch (error) {
      const cause = messageOf(error);
      this.failure =
        error instanceof UserError
          ? cause
          : cause.includes('compression')
            ? 'it is compressed; unpack it with "mcap compress --compression none"'
            : `the rest is damaged (${cause.slice(0, 120)})`;
    }
    return inputs;
  }

  private read(record: McapTypes.TypedMcapRecord): Input | undefined {
    if (record.type === 'Message') return this.decoders.get(record.channelId)?.(record);
    if (record.type === 'Schema') this.schemas.set(record.id, record);
    if (record.type === 'Channel') this.open(record);
    if (record.type === 'Metadata' && record.name === METADATA_NAME) {
      const version = record.metadata.get('version');
      if (version !== String(RECORDING_VERSION))
        throw new UserError(
          `expected recording version ${RECORDING_VERSION}, found ${version ?? 'none'}; upgrade bluebearing`,
        );
      this.settings = { ...(JSON.parse(record.metadata.get('settings') ?? '{}') as object) };
    }
    return undefined;
  }

  /** Topics are known by type and by the last part of their name, so that a bag from a namespace reads too. */
  private open({ id, topic, schemaId }: McapTypes.Channel): void {
    const schema = this.schemas.get(schemaId);
    const kinds = Object.keys(INPUT_TOPICS) as Input['kind'][];
    const kind = kinds.find(
      (known) =>
        schema?.name === INPUT_TOPICS[known].type &&
        (known === 'frame' || `/${topic}`.endsWith(INPUT_TOPICS[known].topic)),
    );
    if (!schema || !kind) return;
    const reader = new MessageReader(definitionsIn(Buffer.from(schema.data).toString()));
    this.decoders.set(id, ({ data, publishTime }) => {
      const message = reader.readMessage<{ header?: Header }>(data);
      const time = message.header ? secondsOf(message.header.stamp) : Number(publishTime) / 1e9;
      if (kind === 'frame') return { kind, frame: frameFrom(message as FrameMessage, time) };
      if (kind === 'height') return { kind, origin: 'source', time, heightM: (message as { data: number }).data };
      if (kind === 'gnss') {
        const { latitude, longitude, altitude } = message as Record<string, number>;
        return { kind, origin: 'source', time, position: [latitude, longitude, altitude] };
      }
      const nedFromBody = attitudeFromImu(message as ImuMessage);
      return nedFromBody && { kind, origin: 'source', time, nedFromBody };
    });
  }
}

/** The inputs in a stream of bytes, a batch for each chunk. */
export async function* decodeRecording(chunks: AsyncIterable<Buffer>, notify: Notify): AsyncGenerator<Input[]> {
  const decoder = new RecordingDecoder();
  let anyFrame = false;
  for await (const chunk of chunks) {
    const inputs = decoder.push(chunk);
    anyFrame ||= inputs.some(({ kind }) => kind === 'frame');
    yield inputs;
    if (decoder.failure) break;
  }
  if (!anyFrame)
    throw new UserError(
      decoder.failure ?? 'it holds no bluebearing/IqFrame messages; record with --record, or with publish_frames on',
    );
  if (!decoder.complete)
    notify(
      'unreadable-input',
      decoder.failure ?? 'the recording was cut short; everything before the cut has been read',
    );
}
