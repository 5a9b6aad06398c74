import { McapChunkBuilder, McapRecordBuilder, Opcode, type McapTypes } from '@mcap/core';
import { stampOf } from '../core/messages/common';
/** A crash loses the chunk that is open, and what is on its way to the disk. */
const CHUNK = { spanNs: 600_000_000n, bytes: 1 << 20 };
/** About seven hours. The index is held in memory until the end, so a longer file has none. */
const MAX_INDEXED_CHUNKS = 50_000;
/** Kept for late joiners, in the numbers of rosbag2's metadata version 8, which it assumes of a file that is not its own. */
const LATCHED = [
  '- history: 1\n  depth: 1\n  reliability: 1\n  durability: 1\n  liveliness: 1\n  avoid_ros_namespace_conventions: false\n',
  ...['deadline', 'lifespan', 'liveliness_lease_duration'].map(
    (name) => `  ${name}: {sec: 9223372036, nsec: 854775807}\n`,
  ),
].join('');

function nanoseconds(time: number): bigint {
  const { sec, nanosec } = stampOf(Math.max(0, time));
  return BigInt(sec) * 1_000_000_000n + BigInt(nanosec);
}

/**
 * Lays out an MCAP file of ROS 2 messages in short chunks, so that one cut short reads almost up to the cut.
 * The library's own writer cannot be told when to end a chunk, and has to be waited for.
 */
export class McapWriter {
  private written = 0;
  private readonly records = new McapRecordBuilder();
  private readonly chunk = new McapChunkBuilder({ useMessageIndex: true });
  private readonly topics: { schema: McapTypes.Schema; channel: McapTypes.Channel; count: number }[] = [];
  private readonly chunkIndexes: McapTypes.ChunkIndex[] = [];
  private readonly metadataIndex: McapTypes.MetadataIndex;
  private chunkCount = 0;
  private first?: bigint;
  private last = 0n;

  constructor(
    private readonly write: (bytes: Uint8Array) => void,
    metadata: McapTypes.Metadata,
  ) {
    this.records.writeMagic();
    this.records.writeHeader({ profile: 'ros2', library: 'bluebearing' });
    this.metadataIndex = { name: metadata.name, offset: this.offset, length: this.records.writeMetadata(metadata) };
    this.handOver();
  }

  /** In bytes, with about what the index will take. */
  get length(): number {
    return this.written + this.chunk.byteLength + this.chunkIndexes.length * (80 + 10 * this.topics.length);
  }

  /** Gives the channel's ID. */
  addTopic(topic: string, type: string, definition: string, latched: boolean): number {
    const id = this.topics.length;
    const schema = { id: id + 1, name: type, encoding: 'ros2msg', data: Buffer.from(definition) };
    const metadata = new Map([['offered_qos_profiles', latched ? LATCHED : '']]);
    const channel = { id, topic, schemaId: schema.id, messageEncoding: 'cdr', metadata };
    this.topics.push({ schema, channel, count: 0 });
    this.chunk.addSchema(schema);
    this.chunk.addChannel(channel);
    return id;
  }

  /** Log times never go back, whatever the clock does. */
  addMessage(channelId: number, loggedAt: number, publishedAt: number, data: Uint8Array): void {
    const { chunk } = this;
    const now = nanoseconds(loggedAt);
    const logTime = (this.last = now > this.last ? now : this.last);
    this.first ??= logTime;
    if (logTime - chunk.messageStartTime > CHUNK.spanNs || chunk.byteLength > CHUNK.bytes) this.endChunk();
    chunk.addMessage({
      channelId,
      sequence: this.topics[channelId].count++,
      logTime,
      publishTime: nanoseconds(publishedAt),
      data,
    });
  }

  endChunk(): void {
    const { chunk, records } = this;
    if (chunk.numMessages === 0) return;
    const { messageStartTime, messageEndTime } = chunk;
    const size = BigInt(chunk.byteLength);
    const shared = { messageStartTime, messageEndTime, compression: '', uncompressedSize: size };
    const chunkStartOffset = this.offset;
    const chunkLength = records.writeChunk({ ...shared, uncompressedCrc: 0, records: chunk.buffer });
    const messageIndexOffsets = new Map<number, bigint>();
    for (const index of chunk.indices) {
      if (index.records.length === 0) continue;
      messageIndexOffsets.set(index.channelId, this.offset);
      records.writeMessageIndex(index);
    }
    const messageIndexLength = this.offset - chunkStartOffset - chunkLength;
    if (++this.chunkCount > MAX_INDEXED_CHUNKS) this.chunkIndexes.length = 0;
    else
      this.chunkIndexes.push({
        ...shared,
        compressedSize: size,
        chunkStartOffset,
        chunkLength,
        messageIndexOffsets,
        messageIndexLength,
      });
    chunk.reset();
    this.handOver();
  }

  end(): void {
    const { records, topics } = this;
    this.endChunk();
    records.writeDataEnd({ dataSectionCrc: 0 });
    const summaryStart = this.offset;
    const group = (groupOpcode: Opcode, write: () => unknown): McapTypes.SummaryOffset => {
      const groupStart = this.offset;
      write();
      return { groupOpcode, groupStart, groupLength: this.offset - groupStart };
    };
    const groups = [
      group(Opcode.SCHEMA, () => topics.map(({ schema }) => records.writeSchema(schema))),
      group(Opcode.CHANNEL, () => topics.map(({ channel }) => records.writeChannel(channel))),
      group(Opcode.STATISTICS, () =>
        records.writeStatistics({
          messageCount: topics.reduce((total, { count }) => total + BigInt(count), 0n),
          schemaCount: topics.length,
          channelCount: topics.length,
          attachmentCount: 0,
          metadataCount: 1,
          chunkCount: this.chunkCount,
          messageStartTime: this.first ?? 0n,
          messageEndTime: this.last,
          channelMessageCounts: new Map(topics.map(({ channel, count }) => [channel.id, BigInt(count)])),
        }),
      ),
      group(Opcode.METADATA_INDEX, () => records.writeMetadataIndex(this.metadataIndex)),
      group(Opcode.CHUNK_INDEX, () => this.chunkIndexes.map((index) => records.writeChunkIndex(index))),
    ];
    const summaryOffsetStart = this.offset;
    for (const each of groups) if (each.groupLength > 0n) records.writeSummaryOffset(each);
    records.writeFooter({ summaryStart, summaryOffsetStart, summaryCrc: 0 });
    records.writeMagic();
    this.handOver();
  }

  private get offset(): bigint {
    return BigInt(this.written + this.records.length);
  }

  private handOver(): void {
    this.written += this.records.length;
    this.write(this.records.buffer);
    this.records.reset();
  }
}
