import { MAX_MESSAGE_BYTES } from './bag-records';
import { isZstd } from './files';
import { unlz4 } from './lz4';
import { damaged, Unreadable } from './unreadable';
import { unzstd } from './zstd';

function unzstdInto(packed: Buffer, room: Buffer): number {
  let length = 0;
  for (const block of unzstd(packed)) {
    if (length + block.length > room.length)
      throw damaged(`a chunk holds more than the ${room.length} bytes it claims`);
    length += block.copy(room, length);
  }
  return length;
}

/** Unpacks MCAP's chunks into one buffer: long ones that were left to the garbage collector would pile up. */
export class ChunkUnpacker {
  private room = Buffer.alloc(0);

  /** At most `size` bytes, which are good until the next call. */
  unpack(compression: string, packed: Buffer, size: number): Buffer {
    if (compression === '' || packed.length === 0) return packed;
    if (!/^[a-z\d]{1,16}$/.test(compression)) throw damaged("a chunk's compression has no name");
    if (compression !== 'zstd' && compression !== 'lz4')
      throw new Unreadable(`only zstd and lz4 are read, and it has ${compression}; record with one of those, or none`);
    if (this.room.length < size) this.room = Buffer.alloc(size);
    const room = this.room.subarray(0, size);
    return room.subarray(0, compression === 'zstd' ? unzstdInto(packed, room) : unlz4(packed, room));
  }
}

/** rosbag2 can compress each message. Undefined if it unpacks to more than `MAX_MESSAGE_BYTES`. */
export function unpackMessage(data: Uint8Array): Uint8Array | undefined {
  if (!isZstd(data)) return data;
  const blocks: Buffer[] = [];
  let length = 0;
  for (const block of unzstd(data)) {
    length += block.length;
    if (length > MAX_MESSAGE_BYTES) return undefined;
    blocks.push(block);
  }
  return Buffer.concat(blocks);
}
