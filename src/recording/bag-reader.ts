import type { Angle } from '../core/angle';
import type { IqFrame } from '../core/array/frame';
import { BoundedMap } from '../core/bounded-map';
import { UserError } from '../core/errors';
import type { Input } from '../core/input';
import { eachOf } from '../core/lists';
import type { Measurement } from '../core/measurement';
import { secondsOf, type Header } from '../core/messages/common';
import {
  InputReader,
  isAboveHome,
  TYPES,
  type AttitudeMessage,
  type HeightMessage,
  type ReaderSettings,
} from '../core/messages/input-reader';
import {
  frameFrom,
  type BearingMessage,
  type FrameMessage,
  type OdometryMessage,
  type RangeMessage,
} from '../core/messages/inputs';
import { RECORDING_VERSION, SETTINGS_TOPIC, type SettingsJson } from '../core/messages/status';
import type { TfMessage } from '../core/messages/tf-tree';
import type { Trace } from '../core/messages/trace';
import type { Notify } from '../core/notice';
import { isPossible } from '../core/possible';
import { MAX_MESSAGE_BYTES, type BagMessage, type BagRecord, type BagTopic } from './bag-records';
import { decompressMessage } from './compression';
import { CutText, mayBeCut } from './cut-text';
import { messageDecoder, type MessageDecoder } from './message-decoder';
import { noteReaderOf, type NoteReader, type OnNote } from './notes';
import { HEIGHT_SOURCE, MEASUREMENT, TRACE } from './schemas';
import { TopicRoles, type NamedTopics, type Role } from './topic-roles';
import { megabytes, Unreadable } from './unreadable';

export interface BagOptions extends ReaderSettings {
  readonly topics?: NamedTopics;
  /** Takes what the recording says that the node did. */
  readonly onNote?: OnNote;
  /** One of our own recordings in which no report came is then no error. */
  readonly mayBeSilent?: boolean;
}

const PLAIN: BagOptions = { baseFrame: 'base_link', deckFrame: 'deck', arrays: [], padAltitudeM: 0 };

/** Of decompressed messages, in one batch of inputs. */
const BATCH_BYTES = 1 << 18;

type BagReaderOptions = Partial<BagOptions> & { readonly settingsOnly?: boolean };

interface Channel {
  readonly topic: BagTopic;
  readonly readNote?: NoteReader;
  decode?: MessageDecoder;
}

/** Turns a bag's topics and messages into inputs, whichever container they came in. */
export class BagReader {
  /** Those that the recording was made with, once they have been read. */
  settings?: Record<string, unknown>;
  /** Whether the present file has been read to its end. */
  complete = false;
  readonly roles: TopicRoles;
  private readonly channels = new BoundedMap<number, Channel>(1024);
  private readonly reader: InputReader;
  /** Our recorder wrote it. Its ranges are those that the node took, and its publish times are on the node's clock. */
  private isOurs = false;
  private cutText = new CutText();
  /** Not decoded unless a report needs it. */
  private lastTrace?: { readonly channel: Channel; readonly record: BagMessage };
  private ranged = false;
  private batchBytes = 0;

  constructor(
    private readonly options: BagReaderOptions = {},
    notify: Notify = () => undefined,
  ) {
    this.roles = new TopicRoles(options.topics ?? {}, notify);
    this.reader = new InputReader({ ...PLAIN, ...options, source: 'recording', patienceS: 0 }, notify);
  }

  /** What was learnt of transforms and topics carries over to the next file of a split bag. */
  protected nextFile(): void {
    this.channels.clear();
    this.complete = false;
    this.ranged = false;
    this.cutText = new CutText();
    this.lastTrace = undefined;
  }

  /** The inputs before a fault are delivered. */
  protected *read(records: readonly BagRecord[]): Generator<Input[]> {
    // A topic is chosen among all those that are known by now.
    for (const record of records) this.learn(record);
    const inputs: Input[] = [];
    try {
      for (const record of records) {
        if (record.kind === 'message') inputs.push(...this.readMessage(record));
        if (record.kind === 'end') this.complete = true;
        if (this.batchBytes < BATCH_BYTES) continue;
        this.batchBytes = 0;
        yield inputs.splice(0);
      }
    } catch (error) {
      if (!(error instanceof UserError)) yield inputs;
      throw error;
    }
    this.batchBytes = 0;
    yield inputs;
  }

  private learn(record: BagRecord): void {
    if (record.kind === 'topic') {
      this.channels.set(record.id, { topic: record, readNote: this.options.onNote && noteReaderOf(record.name) });
      this.roles.add(record.name, record.type);
    }
    if (record.kind === 'settings') {
      this.adopt(record.version, JSON.parse(record.json) as object);
      this.isOurs = true;
    }
  }

  private adopt(version: number | string | undefined, settings?: object): void {
    if (!(Number(version) >= 1 && Number(version) <= RECORDING_VERSION))
      throw new UserError(
        `expected recording version 1 to ${RECORDING_VERSION}, found ${version ?? 'none'}; upgrade bluebearing`,
      );
    this.settings ??= { ...settings };
  }

  private readMessage(record: BagMessage): Input[] {
    const channel = this.channels.get(record.topicId);
    if (!channel) return [];
    const { name: topic, type } = channel.topic;
    if (topic === TRACE.topic) this.lastTrace = { channel, record };
    const roles = this.options.settingsOnly ? [] : this.roles.of(topic);
    const text =
      type === TYPES.text &&
      (topic.endsWith(SETTINGS_TOPIC) || [HEIGHT_SOURCE.topic, MEASUREMENT.topic].includes(topic));
    if (roles.length === 0 && !text && !channel.readNote && type !== TYPES.tf) return [];
    const message: { header?: Header; data?: unknown } = this.decode(channel, record);
    const stamp = message.header && secondsOf(message.header.stamp);
    const time = stamp || (this.isOurs && record.publishedAt) || record.loggedAt;

    const note = channel.readNote?.(message, time, this.cutText);
    if (note) this.options.onNote?.(note);
    if (type === TYPES.tf)
      this.reader.tf.add(message as TfMessage, topic.endsWith('static') ? undefined : ({ stamp }) => secondsOf(stamp));
    if (text && topic === MEASUREMENT.topic) return this.measurementIn(String(message.data), time);
    if (text && topic === HEIGHT_SOURCE.topic) this.ranged = message.data === 'ranged';
    else if (text) this.readSettings(String(message.data));
    return eachOf(roles, (role) => this.inputsOf(role, topic, message, time));
  }

  private readSettings(json: string): void {
    const { version, settings, all } = this.cutText.parse(json).value as Partial<SettingsJson>;
    this.adopt(version, settings);
    // A bag that was converted has lost our metadata. A node on ROS publishes its settings without these.
    this.isOurs ||= all !== undefined;
  }

  /** Someone else's bag may have any text under that name. */
  private measurementIn(json: string, time: number): Input[] {
    try {
      const { value, wasCut } = this.cutText.parse(json);
      const measurement = { ...(wasCut && { time }), ...(value as Measurement | Angle), source: 'recording' };
      return isPossible(measurement) ? [measurement] : [];
    } catch {
      return [];
    }
  }

  /** A report's trace comes just before it, and has its names whole. */
  private withWholeNames(frame: IqFrame): IqFrame {
    if (!mayBeCut(frame.tag) && !mayBeCut(frame.array)) return frame;
    const traced = this.reportInCutTrace();
    return {
      ...frame,
      tag: this.cutText.name(frame.tag, traced?.tag),
      array: this.cutText.name(frame.array, traced?.array),
    };
  }

  private reportInCutTrace(): Trace['report'] {
    if (!this.isOurs || !this.lastTrace) return undefined;
    const { data } = this.decode(this.lastTrace.channel, this.lastTrace.record) as { data: string };
    const { value, wasCut } = this.cutText.parse(data);
    return wasCut ? (value as Trace).report : undefined;
  }

  private decode(channel: Channel, message: BagMessage): object {
    const data = message.data && decompressMessage(message.data);
    if (!data)
      throw new Unreadable(
        `a message on ${channel.topic.name} takes more than ${megabytes(MAX_MESSAGE_BYTES)}, which is the limit; it is damaged, or the topic should be left out of the bag`,
      );
    this.batchBytes += data.length;
    channel.decode ??= messageDecoder(channel.topic);
    return channel.decode(data);
  }

  private inputsOf(role: Role, topic: string, message: object, time: number): Input[] {
    const { reader, ranged } = this;
    switch (role) {
      case 'frames':
        return [{ kind: 'frame', frame: this.withWholeNames(frameFrom(message as FrameMessage, time)) }];
      case 'bearing_in':
        return reader.angle(message as BearingMessage, time);
      case 'height':
        return reader
          .height(message as HeightMessage, time, isAboveHome(topic))
          .map((input) => (ranged ? { ...input, ranged } : input));
      case 'range':
        return reader
          .range(message as RangeMessage, time, {
            topic,
            isNamed: this.isOurs || this.options.topics?.range !== undefined,
            naming: `--bag-topics "{range: ${topic}}"`,
          })
          .map((range) => ({ ...range, tag: this.cutText.name(range.tag) }));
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
