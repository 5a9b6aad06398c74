import { Decompress } from 'fzstd';
import type { XXHash } from 'xxhash-wasm';
import { messageOf } from '../core/errors';
import { damaged, megabytes, Unreadable } from './unreadable';
import { xxhash } from './xxhash';

/** The window is held in memory. The zstd command, too, refuses a greater one unless it is told otherwise. */
const MAX_WINDOW_BYTES = 128 << 20;

// The layout is that of RFC 8878, section 3.1.
const MAGIC = 0xfd2fb528;
const SKIPPABLE = { magic: 0x184d2a50, headerBytes: 8 };
const BLOCK = { headerBytes: 3, mostBytes: 128 << 10, runType: 1 };
const CHECKSUM_BYTES = 4;

interface FrameHeader {
  readonly length: number;
  readonly windowBytes: number;
  readonly hasChecksum: boolean;
}

/** Undefined if it takes more bytes to tell. */
function frameHeaderIn(bytes: Buffer): FrameHeader | undefined {
  if (bytes.readUInt32LE(0) !== MAGIC) throw damaged('expected a zstd frame');
  const flags = bytes[4];
  const singleSegment = (flags & 0x20) !== 0;
  const hasChecksum = (flags & 0x04) !== 0;
  const sizeAt = (singleSegment ? 5 : 6) + [0, 1, 2, 4][flags & 3];
  const sizeBytes = [singleSegment ? 1 : 0, 2, 4, 8][flags >> 6];
  const length = sizeAt + sizeBytes;
  if (bytes.length < length) return undefined;
  // A single segment is its own window.
  const windowBytes = singleSegment
    ? bytes.subarray(sizeAt, length).reduceRight((size, byte) => 256 * size + byte, 0)
    : 2 ** (10 + (bytes[5] >> 3)) * (1 + (bytes[5] & 7) / 8);
  return { length, windowBytes, hasChecksum };
}

/**
 * Unpacks a zstd stream a block at a time. The library, given more, unpacks all of it at once, and allocates whatever
 * window a frame asks for. zstd's own decoder, which streams within bounds, is in node:zlib only from Node.js 22.15.
 */
export class Unzstd {
  private pending = Buffer.alloc(0);
  private toSkip = 0;
  private frame?: { readonly stream: Decompress; readonly hash?: XXHash<bigint> };
  /** Where the next block starts in what is pending: a frame's header is passed on with its first block. */
  private blockAt = 0;
  private readonly unpacked: Buffer[] = [];

  /** Whether the bytes so far stop part of the way through a frame. */
  get isCut(): boolean {
    return this.frame !== undefined || this.pending.length > 0;
  }

  *push(bytes: Uint8Array): Generator<Buffer> {
    this.pending = Buffer.concat([this.pending, bytes]);
    while (this.step()) yield* this.unpacked.splice(0);
  }

  /** False if it needs more bytes. */
  private step(): boolean {
    if (this.toSkip > 0) {
      this.toSkip -= this.take(this.toSkip).length;
      return this.toSkip === 0;
    }
    return this.frame ? this.readBlock(this.frame.stream, this.frame.hash) : this.startFrame();
  }

  private startFrame(): boolean {
    const { pending } = this;
    if (pending.length < SKIPPABLE.headerBytes) return false;
    if (pending.readUInt32LE(0) >>> 4 === SKIPPABLE.magic >>> 4) {
      this.toSkip = SKIPPABLE.headerBytes + pending.readUInt32LE(4);
      return true;
    }
    const header = frameHeaderIn(pending);
    if (!header) return false;
    if (header.windowBytes > MAX_WINDOW_BYTES)
      throw new Unreadable(
        `its zstd window takes ${megabytes(header.windowBytes)} of memory, and the limit is ${megabytes(MAX_WINDOW_BYTES)}; unpack it first, with "zstd -d --long=31"`,
      );
    const hash = header.hasChecksum ? xxhash().create64() : undefined;
    const stream = new Decompress((block) => {
      hash?.update(block);
      if (block.length > 0) this.unpacked.push(Buffer.from(block));
    });
    this.frame = { stream, hash };
    this.blockAt = header.length;
    return true;
  }

  private readBlock(stream: Decompress, hash?: XXHash<bigint>): boolean {
    const contentAt = this.blockAt + BLOCK.headerBytes;
    if (this.pending.length < contentAt) return false;
    const header = this.pending.readUIntLE(this.blockAt, BLOCK.headerBytes);
    const isLast = (header & 1) === 1;
    const isRun = ((header >> 1) & 3) === BLOCK.runType;
    const size = header >> 3;
    if (size > BLOCK.mostBytes) throw damaged(`a zstd block claims ${size} bytes`);
    const end = contentAt + (isRun ? 1 : size) + (isLast && hash ? CHECKSUM_BYTES : 0);
    if (this.pending.length < end) return false;
    const block = this.take(end);
    try {
      stream.push(block, isLast);
    } catch (error) {
      throw damaged(`zstd: ${messageOf(error)}`);
    }
    if (isLast && hash && Number(BigInt.asUintN(32, hash.digest())) !== block.readUInt32LE(end - CHECKSUM_BYTES))
      throw new Unreadable('it is damaged: it fails its zstd checksum, so what has been read of it may be wrong too');
    this.blockAt = 0;
    if (isLast) this.frame = undefined;
    return true;
  }

  private take(count: number): Buffer {
    const taken = this.pending.subarray(0, count);
    this.pending = this.pending.subarray(count);
    return taken;
  }
}

/** All that the bytes unpack to, a block at a time. */
export function* unzstd(bytes: Uint8Array): Generator<Buffer> {
  const stream = new Unzstd();
  yield* stream.push(bytes);
  if (stream.isCut) throw damaged('a zstd frame has no end');
}
