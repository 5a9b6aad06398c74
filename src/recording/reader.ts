import { MessageReader } from '@foxglove/rosmsg2-serialization';
import { McapStreamReader, type McapTypes } from '@mcap/core';
import type { Angle } from '../core/angle';
import { BoundedMap } from '../core/bounded-map';
import { messageOf, UserError } from '../core/errors';
import type { Measurement } from '../core/measurement';
import { isPossible } from '../fusion/possible';
import { secondsOf, type Header } from '../messages/common';
import {
  InputReader,
  isAboveHome,
  TYPES,
  type AttitudeMessage,
  type HeightMessage,
  type ReaderOptions,
} from '../messages/input-reader';
import {
  frameFrom,
  type BearingMessage,
  type FrameMessage,
  type OdometryMessage,
  type RangeMessage,
} from '../messages/inputs';
import { RECORDING_VERSION, SETTINGS_TOPIC } from '../messages/status';
import type { TfMessage } from '../messages/tf-tree';
import type { Input } from '../pipeline/input';
import type { Notify } from '../core/notice';
import { chunkDecompressors, isZstd, MAX_RECORD_BYTES, Unzstd } from './compression';
import { definitionsIn, HEIGHT_SOURCE, MEASUREMENT, METADATA_NAME, schemaText } from './schemas';
import { TopicRoles, type NamedTopics, type Role } from './topic-roles';

export interface BagOptions extends Pick<ReaderOptions, 'baseFrame' | 'deckFrame' | 'padAltitudeM'> {
  readonly topics?: NamedTopics;
}

const PLAIN: BagOptions = { baseFrame: 'base_link', deckFrame: 'deck', padAltitudeM: 0 };

interface Channel {
  readonly topic: string;
  readonly schema: McapTypes.Schema;
  reader?: MessageReader;
}

/** Turns the bytes of MCAP files into inputs. It reads from the front, so needs no index and no footer. */
export class RecordingDecoder {
  /** Those that the recording was made with, once they have been read. */
  settings?: Record<string, unknown>;
  /** Why the rest cannot be read. */
  failure?: string;
  readonly roles: TopicRoles;
  private stream!: McapStreamReader;
  private readonly schemas = new BoundedMap<number, McapTypes.Schema>(1024);
  private readonly channels = new BoundedMap<number, Channel>(1024);
  private readonly reader: InputReader;
  private ranged = false;

  constructor(
    private readonly options: Partial<BagOptions> & { readonly settingsOnly?: boolean } = {},
    notify: Notify = () => undefined,
    private readonly decompressHandlers?: McapTypes.DecompressHandlers,
  ) {
    this.roles = new TopicRoles(options.topics ?? {}, notify);
    this.reader = new InputReader({ ...PLAIN, ...options, source: 'recording', patienceS: 0 }, notify);
    this.nextFile();
  }

  get complete(): boolean {
    return this.stream.done();
  }

  /** What was learnt of transforms and topics carries over to the next file of a split bag. */
  nextFile(): void {
    this.stream = new McapStreamReader({ validateCrcs: true, decompressHandlers: this.decompressHandlers });
    this.channels.clear();
    this.failure = undefined;
    this.ranged = false;
  }

  /** Throws only for what the settings must decide. */
  push(bytes: Buffer): Input[] {
    const inputs: Input[] = [];
    try {
      if (this.failure || this.complete) return inputs;
      this.stream.append(bytes);
      const records: McapTypes.TypedMcapRecord[] = [];
      try {
        for (let record; (record = this.stream.nextRecord());) records.push(record);
      } finally {
        // A topic is chosen among all those that are known by now.
        for (const record of records) this.learn(record);
        for (const record of records) if (record.type === 'Message') inputs.push(...this.read(record));
      }
      if (this.stream.bytesRemaining() > MAX_RECORD_BYTES) throw new Error('a record is too long');
    } catch (error) {
      if (error instanceof UserError) throw error;
      const cause = messageOf(error).slice(0, 120);
      this.failure = cause.includes('compression')
        ? `only zstd and lz4 are read (${cause})`
        : `the rest is damaged (${cause})`;
    }
    return inputs;
  }

  private learn(record: McapTypes.TypedMcapRecord): void {
    if (record.type === 'Schema') this.schemas.set(record.id, record);
    const schema = record.type === 'Channel' && !this.channels.has(record.id) && this.schemas.get(record.schemaId);
    if (schema) {
      this.channels.set(record.id, { topic: record.topic, schema });
      this.roles.add(record.topic, schema.name);
    }
    if (record.type === 'Metadata' && record.name === METADATA_NAME)
      this.adopt(record.metadata.get('version'), JSON.parse(record.metadata.get('settings') ?? '{}') as object);
  }

  private adopt(version: number | string | undefined, settings?: object): void {
    if (!(Number(version) >= 1 && Number(version) <= RECORDING_VERSION))
      throw new UserError(
        `expected recording version 1 to ${RECORDING_VERSION}, found ${version ?? 'none'}; upgrade bluebearing`,
      );
    this.settings ??= { ...settings };
  }

  private read({ channelId, data, publishTime }: McapTypes.Message): Input[] {
    const channel = this.channels.get(channelId);
    if (!channel) return [];
    const { topic, schema } = channel;
    const roles = this.options.settingsOnly ? [] : this.roles.of(topic);
    const text =
      schema.name === TYPES.text &&
      (topic.endsWith(SETTINGS_TOPIC) || [HEIGHT_SOURCE.topic, MEASUREMENT.topic].includes(topic));
    if (roles.length === 0 && !text && schema.name !== TYPES.tf) return [];
    channel.reader ??= new MessageReader(
      definitionsIn(
        schema.data.length > 0 && schema.encoding === 'ros2msg'
          ? Buffer.from(schema.data).toString()
          : schemaText(schema.name),
      ),
    );
    const message = channel.reader.readMessage<{ header?: Header; data?: unknown }>(
      isZstd(data) ? Buffer.concat([...new Unzstd().push(data)]) : data,
    );
    const time = (message.header && secondsOf(message.header.stamp)) || Number(publishTime) / 1e9;

    if (schema.name === TYPES.tf)
      this.reader.tf.add(message as TfMessage, topic.endsWith('static') ? undefined : ({ stamp }) => secondsOf(stamp));
    if (text && topic === MEASUREMENT.topic) return measurementIn(String(message.data));
    if (text && topic === HEIGHT_SOURCE.topic) this.ranged = message.data === 'ranged';
    else if (text) {
      const { version, settings } = JSON.parse(String(message.data)) as { version?: number; settings?: object };
      this.adopt(version, settings);
    }
    return roles.flatMap((role) => this.inputsOf(role, topic, message, time));
  }

  private inputsOf(role: Role, topic: string, message: object, time: number): Input[] {
    const { reader, ranged } = this;
    switch (role) {
      case 'frames':
        return [{ kind: 'frame', frame: frameFrom(message as FrameMessage, time) }];
      case 'bearing_in':
        return reader.angle(message as BearingMessage, time);
      case 'height':
        return reader
          .height(message as HeightMessage, time, isAboveHome(topic))
          .map((input) => (ranged ? { ...input, ranged } : input));
      case 'range':
        return reader.range(message as RangeMessage, time);
      case 'odom':
        return reader.motion(message as OdometryMessage, time);
      case 'gnss': {
        const { latitude, longitude, altitude } = message as Record<string, number>;
        return [{ kind: 'gnss', source: 'recording', time, position: [latitude, longitude, altitude] }];
      }
      default:
        return reader.attitude(role === 'attitude' ? role : 'deck-attitude', message as AttitudeMessage, time);
    }
  }
}

/** Someone else's bag may have any text under that name. */
function measurementIn(text: string): Input[] {
  try {
    const measurement = { ...(JSON.parse(text) as Measurement | Angle), source: 'recording' };
    return isPossible(measurement) ? [measurement] : [];
  } catch {
    return [];
  }
}

/** A range on a standard topic could be any robot's. */
const isFromReceiver = (input: Input): boolean =>
  ['frame', 'bearing', 'angle'].includes(input.kind) || (input.kind === 'range' && input.sigmaM !== undefined);

/** The inputs in a bag's files, a batch for each piece of one. */
export async function* decodeRecording(
  files: Iterable<AsyncIterable<Buffer>>,
  options: BagOptions,
  notify: Notify,
): AsyncGenerator<Input[]> {
  const decoder = new RecordingDecoder(options, notify, await chunkDecompressors());
  let anyFrame = false;
  let problem: string | undefined;
  for (const file of files) {
    decoder.nextFile();
    for await (const piece of file) {
      const inputs = decoder.push(piece);
      anyFrame ||= inputs.some(isFromReceiver);
      yield inputs;
      if (decoder.failure) break;
    }
    problem ??= decoder.failure;
    if (!decoder.complete && anyFrame)
      notify(
        'unreadable-input',
        decoder.failure ?? 'the recording was cut short; everything before the cut has been read',
      );
  }
  const { missing } = decoder.roles;
  if (missing ?? !anyFrame)
    throw new UserError(
      problem ?? missing ?? 'it holds no bluebearing/IqFrame messages; record with --record, or with publish_frames on',
    );
}
