import { crc32 } from 'node:zlib';
import { McapStreamReader, type McapTypes } from '@mcap/core';
import { checkTopicBytes, MAX_MESSAGE_BYTES, type BagMessage, type BagRecord } from './bag-records';
import { ChunkDecompressor } from './compression';
import { checkLength, HEADER_BYTES, McapSplitter, OPCODE, splitChunk } from './mcap-splitter';
import { METADATA_NAME } from './schemas';
import { damaged, megabytes } from './unreadable';

/** Where the fields are in a record, after its header: https://mcap.dev/spec. */
const MESSAGE = { channelId: 0, logTime: 6, publishTime: 14, data: 22 };
const CHUNK = { size: 16, crc: 24, nameLength: 28, name: 32 };

/**
 * The records of a bag in the bytes of an MCAP file. It reads from the front, so needs no index and no footer.
 * Chunks and messages are read in place, since the library would copy each whole, whatever its length.
 */
export class McapRecords {
  private readonly splitter = new McapSplitter();
  private readonly decompressor = new ChunkDecompressor();
  private readonly parser = new McapStreamReader({ noMagicPrefix: true });
  private readonly schemas = new Map<number, { type: string; definition: string }>();
  private readonly channelIds = new Set<number>();
  private topicBytes = 0;

  /** The records of each chunk, or one that is in none. Each group must be read before the next is asked for. */
  async *push(bytes: Buffer): AsyncGenerator<Iterable<BagRecord>> {
    for (const record of this.splitter.push(bytes)) {
      const isChunk = record[0] === OPCODE.chunk;
      yield this.readAll(isChunk ? splitChunk(await this.contentOf(record.subarray(HEADER_BYTES))) : [record]);
    }
    if (this.splitter.complete) yield [{ kind: 'end' }];
  }

  end(): void {
    this.splitter.end();
  }

  private async contentOf(chunk: Buffer): Promise<Buffer> {
    const size = checkLength('a chunk', chunk.readBigUInt64LE(CHUNK.size));
    const nameEnd = CHUNK.name + chunk.readUInt32LE(CHUNK.nameLength);
    const recordsAt = nameEnd + 8;
    const recordsEnd = recordsAt + (recordsAt > chunk.length ? 0 : Number(chunk.readBigUInt64LE(nameEnd)));
    if (recordsEnd > chunk.length) throw damaged('a chunk runs past the end of its record');
    const compressed = chunk.subarray(recordsAt, recordsEnd);
    const compression = chunk.toString('latin1', CHUNK.name, nameEnd);
    const bytes = await this.decompressor.decompress(compression, compressed, size);
    if (bytes.length !== size) throw damaged(`a chunk claims ${size} bytes, and holds ${bytes.length}`);
    const crc = chunk.readUInt32LE(CHUNK.crc);
    if (crc !== 0 && crc !== crc32(bytes)) throw damaged('a chunk fails its CRC');
    return bytes;
  }

  private *readAll(records: Iterable<Buffer>): Generator<BagRecord> {
    for (const bytes of records) {
      const record = this.read(bytes);
      if (record) yield record;
    }
  }

  private read(record: Buffer): BagRecord | undefined {
    switch (record[0]) {
      case OPCODE.message:
        return this.message(record.subarray(HEADER_BYTES));
      case OPCODE.schema:
        return this.schemas.has(record.readUInt16LE(HEADER_BYTES)) ? undefined : this.describe(record);
      case OPCODE.channel:
        return this.channelIds.has(record.readUInt16LE(HEADER_BYTES)) ? undefined : this.describe(record);
      case OPCODE.metadata:
        return record.length > MAX_MESSAGE_BYTES ? undefined : this.settings(record);
      default:
        return undefined;
    }
  }

  private message(fields: Buffer): BagMessage {
    const topicId = fields.readUInt16LE(MESSAGE.channelId);
    if (!this.channelIds.has(topicId)) throw damaged('a message is on no topic');
    const loggedAt = Number(fields.readBigUInt64LE(MESSAGE.logTime)) / 1e9;
    const publishedAt = Number(fields.readBigUInt64LE(MESSAGE.publishTime)) / 1e9;
    const bytes = fields.subarray(MESSAGE.data);
    const data = bytes.length > MAX_MESSAGE_BYTES ? undefined : new Uint8Array(bytes);
    return { kind: 'message', topicId, loggedAt, publishedAt, data };
  }

  /** A schema is kept, until a channel makes a topic of it. */
  private describe(bytes: Buffer): BagRecord | undefined {
    if (bytes.length > MAX_MESSAGE_BYTES)
      throw damaged(`a topic's name or definition takes more than ${megabytes(MAX_MESSAGE_BYTES)}`);
    this.topicBytes += bytes.length;
    checkTopicBytes(this.topicBytes);
    const record = this.parse(bytes);
    if (record?.type === 'Schema') {
      const definition = record.encoding === 'ros2msg' ? Buffer.from(record.data).toString() : '';
      this.schemas.set(record.id, { type: record.name, definition });
    }
    if (record?.type !== 'Channel') return undefined;
    this.channelIds.add(record.id);
    const schema = this.schemas.get(record.schemaId);
    return schema && { kind: 'topic', id: record.id, name: record.topic, ...schema };
  }

  private settings(bytes: Buffer): BagRecord | undefined {
    const record = this.parse(bytes);
    if (record?.type !== 'Metadata' || record.name !== METADATA_NAME) return undefined;
    return { kind: 'settings', version: record.metadata.get('version'), json: record.metadata.get('settings') ?? '{}' };
  }

  private parse(record: Buffer): McapTypes.TypedMcapRecord | undefined {
    this.parser.append(record);
    return this.parser.nextRecord();
  }
}
