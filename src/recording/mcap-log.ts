import { McapRecordBuilder, type McapTypes } from '@mcap/core';
import { stampOf } from '../messages/common';

function nanoseconds(time: number): bigint {
  const { sec, nanosec } = stampOf(Math.max(0, time));
  return BigInt(sec) * 1_000_000_000n + BigInt(nanosec);
}

/**
 * Lays out an MCAP file of ROS 2 messages with no chunks, so that one cut short reads up to the cut. It hands over
 * each record at once, where the library's own writer would hold them all until the end.
 */
export class McapLog {
  /** In bytes. */
  length = 0;
  private readonly records = new McapRecordBuilder();
  private readonly topics: { schema: McapTypes.Schema; channel: McapTypes.Channel; count: number }[] = [];
  private first?: bigint;
  private last = 0n;

  constructor(
    private readonly write: (bytes: Uint8Array) => void,
    metadata: McapTypes.Metadata,
  ) {
    this.records.writeMagic();
    this.records.writeHeader({ profile: 'ros2', library: 'bluebearing' });
    this.records.writeMetadata(metadata);
    this.handOver();
  }

  /** Gives the channel's ID. */
  addTopic(topic: string, type: string, definition: string): number {
    const id = this.topics.length;
    const schema = { id: id + 1, name: type, encoding: 'ros2msg', data: Buffer.from(definition) };
    const metadata = new Map([['offered_qos_profiles', '']]);
    const channel = { id, topic, schemaId: schema.id, messageEncoding: 'cdr', metadata };
    this.topics.push({ schema, channel, count: 0 });
    this.records.writeSchema(schema);
    this.records.writeChannel(channel);
    return id;
  }

  /** Without an index, readers need log times that never go back. The publish time is the message's own. */
  addMessage(channelId: number, loggedAt: number, time: number, data: Uint8Array): void {
    const now = nanoseconds(loggedAt);
    const logTime = (this.last = now > this.last ? now : this.last);
    this.first ??= logTime;
    const sequence = this.topics[channelId].count++;
    this.records.writeMessage({ channelId, sequence, logTime, publishTime: nanoseconds(time), data });
    this.handOver();
  }

  end(): void {
    const { records, topics } = this;
    records.writeDataEnd({ dataSectionCrc: 0 });
    this.handOver();
    for (const { schema } of topics) records.writeSchema(schema);
    for (const { channel } of topics) records.writeChannel(channel);
    records.writeStatistics({
      messageCount: topics.reduce((total, { count }) => total + BigInt(count), 0n),
      schemaCount: topics.length,
      channelCount: topics.length,
      attachmentCount: 0,
      metadataCount: 1,
      chunkCount: 0,
      messageStartTime: this.first ?? 0n,
      messageEndTime: this.last,
      channelMessageCounts: new Map(topics.map(({ channel, count }) => [channel.id, BigInt(count)])),
    });
    records.writeFooter({ summaryStart: BigInt(this.length), summaryOffsetStart: 0n, summaryCrc: 0 });
    records.writeMagic();
    this.handOver();
  }

  private handOver(): void {
    this.length += this.records.length;
    this.write(this.records.buffer);
    this.records.reset();
  }
}
