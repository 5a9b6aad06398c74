// LZ4's frame and block formats: https://github.com/lz4/lz4/tree/dev/doc.
// @foxglove/wasm-lz4 is not used: it reads only the first of several frames, and after a damaged one it fails on
// every frame until the program ends.
import { damaged } from './unreadable';
import { xxhash } from './xxhash';

const MAGIC = 0x184d2204;
const SKIPPABLE = { magic: 0x184d2a50, headerBytes: 8 };
const FLAG = { dictionary: 0x01, checksum: 0x04, size: 0x08, blockChecksum: 0x10 };
const BLOCK_HEADER_BYTES = 4;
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

/** Unpacks the first frame in `bytes` into `room`, and says how much of each it took. */
function unpackFrame(bytes: Buffer, room: Buffer): { from: number; to: number } {
  const magic = bytes.readUInt32LE(0);
  if (magic >>> 4 === SKIPPABLE.magic >>> 4) return { from: SKIPPABLE.headerBytes + bytes.readUInt32LE(4), to: 0 };
  if (magic !== MAGIC) throw damaged('expected an lz4 frame');
  const flags = bytes[4];
  let from = 7 + (flags & FLAG.size ? 8 : 0) + (flags & FLAG.dictionary ? 4 : 0);
  let to = 0;
  const check = (content: Buffer): void => {
    if (xxhash().h32Raw(content) !== bytes.readUInt32LE(from)) throw damaged('an lz4 frame fails its checksum');
    from += CHECKSUM_BYTES;
  };
  for (let header; (header = bytes.readUInt32LE(from)) !== 0;) {
    from += BLOCK_HEADER_BYTES;
    const block = bytes.subarray(from, from + (header % STORED));
    if (header < STORED) to = unpackBlock(block, room, to);
    else if (to + block.length > room.length) throw damaged('an lz4 block is too long');
    else to += block.copy(room, to);
    from += block.length;
    if (flags & FLAG.blockChecksum) check(block);
  }
  from += BLOCK_HEADER_BYTES;
  if (flags & FLAG.checksum) check(room.subarray(0, to));
  return { from, to };
}

/** Unpacks every frame into `room`, and gives their length. */
export function unlz4(frames: Buffer, room: Buffer): number {
  let length = 0;
  for (let at = 0; at < frames.length;) {
    const { from, to } = unpackFrame(frames.subarray(at), room.subarray(length));
    at += from;
    length += to;
  }
  return length;
}
