import { MAX_MESSAGE_BYTES, type BagRecord } from './bag-records';
import { isZstd } from './files';
import type { Lz4 } from './lz4';
import { damaged, Unreadable } from './unreadable';
import { decompressZstd, loadZstd } from './zstd';

/** Decompresses one file's MCAP chunks into one buffer: long ones that were left to the garbage collector would pile up. */
export class ChunkDecompressor {
  private room = Buffer.alloc(0);
  private lz4?: Lz4;

  /** At most `size` bytes, which are good until the next call. */
  async decompress(compression: string, bytes: Buffer, size: number): Promise<Buffer> {
    if (compression === '' || bytes.length === 0) return bytes;
    if (compression === 'lz4') {
      this.lz4 ??= await (await import('./lz4.js')).Lz4.create();
      return this.lz4.decompress(bytes, size);
    }
    if (!/^[a-z\d]{1,16}$/.test(compression)) throw damaged("a chunk's compression has no name");
    if (compression !== 'zstd')
      throw new Unreadable(`only zstd and lz4 are read, and it has ${compression}; record with one of those, or none`);
    await loadZstd();
    if (this.room.length < size) this.room = Buffer.alloc(size);
    const chunk = decompressZstd(bytes, this.room.subarray(0, size));
    if (!chunk) throw damaged(`a chunk holds more than the ${size} bytes it claims`);
    return chunk;
  }
}

const MESSAGE_ROOM = Buffer.allocUnsafe(MAX_MESSAGE_BYTES);

/** rosbag2 can compress each message. */
export const isCompressedMessage = (record: BagRecord): boolean =>
  record.kind === 'message' && record.data !== undefined && isZstd(record.data);

/** A compressed one needs `loadZstd` first. Undefined if it holds more than `MAX_MESSAGE_BYTES`. */
export function decompressMessage(data: Uint8Array): Uint8Array | undefined {
  if (!isZstd(data)) return data;
  const message = decompressZstd(data, MESSAGE_ROOM);
  return message && new Uint8Array(message);
}
