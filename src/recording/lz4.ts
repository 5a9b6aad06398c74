// LZ4's frame and block formats: https://github.com/lz4/lz4/tree/dev/doc.
// @foxglove/wasm-lz4 is not used, since after one damaged frame it fails on every frame until the program ends.
import { damaged } from './unreadable';

const MAGIC = 0x184d2204;
const FLAG = { dictionary: 0x01, size: 0x08, blockChecksum: 0x10 };
const CHECKSUM_BYTES = 4;
const STORED = 2 ** 31;
const MIN_MATCH = 4;
/** Fewer bytes are quicker to copy one by one. */
const LONG_COPY = 64;

/** Unpacks a block into `room` from `start`, and gives where it ends. A match may reach into the blocks before. */
function unpackBlock(block: Buffer, room: Buffer, start: number): number {
  let from = 0;
  let to = start;
  const lengthFrom = (nibble: number): number => {
    let length = nibble;
    for (let more = nibble === 15; more && from < block.length; from++) {
      length += block[from];
      more = block[from] === 255;
    }
    return length;
  };
  while (from < block.length) {
    const token = block[from++];
    const literals = lengthFrom(token >> 4);
    if (from + literals > block.length || to + literals > room.length) throw damaged('lz4 literals are too long');
    if (literals >= LONG_COPY) block.copy(room, to, from, from + literals);
    else for (let n = 0; n < literals; n++) room[to + n] = block[from + n];
    from += literals;
    to += literals;
    if (from === block.length) break;

    const distance = block.readUInt16LE(from);
    from += 2;
    const length = MIN_MATCH + lengthFrom(token & 15);
    if (distance === 0 || distance > to || to + length > room.length) throw damaged('an lz4 match is out of bounds');
    if (length >= LONG_COPY) room.fill(room.subarray(to - distance, to), to, to + length);
    else for (let n = 0; n < length; n++) room[to + n] = room[to + n - distance];
    to += length;
  }
  return to;
}

/** Unpacks a frame into `room`, and gives its length. Its checksums are passed over: a chunk has a CRC of its own. */
export function unlz4(frame: Buffer, room: Buffer): number {
  if (frame.readUInt32LE(0) !== MAGIC) throw damaged('expected an lz4 frame');
  const flags = frame[4];
  let from = 7 + (flags & FLAG.size ? 8 : 0) + (flags & FLAG.dictionary ? 4 : 0);
  let to = 0;
  for (let header; (header = frame.readUInt32LE(from)) !== 0;) {
    const block = frame.subarray(from + 4, from + 4 + (header % STORED));
    if (header < STORED) to = unpackBlock(block, room, to);
    else if (to + block.length > room.length) throw damaged('an lz4 block is too long');
    else to += block.copy(room, to);
    from += 4 + block.length + (flags & FLAG.blockChecksum ? CHECKSUM_BYTES : 0);
  }
  return to;
}
