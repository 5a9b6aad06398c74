// lz4's own decoder, as WebAssembly. The package's front module shares one context, which a damaged frame spoils for
// good, so each file is given an instance of its own.
import instantiate, { type Liblz4 } from '@foxglove/wasm-lz4/dist/wasm-lz4.js';
import { damaged } from './unreadable';

// https://github.com/lz4/lz4/blob/dev/doc/lz4_Frame_format.md
const SKIPPABLE_MAGIC = 0x184d2a50;
const FLAG = { dictionary: 0x01, checksum: 0x04, size: 0x08, blockChecksum: 0x10 };
const STORED = 2 ** 31;

/** The decoder stops after one frame, and does not say where. */
function frameLength(bytes: Buffer): number {
  if (bytes.readUInt32LE(0) >>> 4 === SKIPPABLE_MAGIC >>> 4) return 8 + bytes.readUInt32LE(4);
  const optional = (flag: number, length: number): number => (bytes[4] & flag ? length : 0);
  let at = 7 + optional(FLAG.size, 8) + optional(FLAG.dictionary, 4);
  while (bytes.readUInt32LE(at) !== 0) at += 4 + (bytes.readUInt32LE(at) % STORED) + optional(FLAG.blockChecksum, 4);
  return at + 4 + optional(FLAG.checksum, 4);
}

export class Lz4 {
  private readonly context: number;
  private input = 0;

  private constructor(private readonly liblz4: Liblz4) {
    this.context = liblz4._createDecompressionContext();
  }

  static async create(): Promise<Lz4> {
    return new Lz4(await instantiate());
  }

  /** Every frame in the bytes. The result is good until the next call. */
  decompress(bytes: Buffer, size: number): Buffer {
    const { liblz4 } = this;
    // The decoder stops without an error when its room is full, so a byte is left over to show that.
    const room = size + 1;
    liblz4._free(this.input);
    this.input = liblz4._malloc(bytes.length + room);
    liblz4.HEAPU8.set(bytes, this.input);
    const output = this.input + bytes.length;
    let length = 0;
    for (let at = 0; at < bytes.length;) {
      const frame = frameLength(bytes.subarray(at));
      if (at + frame > bytes.length) throw damaged('an lz4 frame has no end');
      const given = liblz4._decompressFrame(this.context, output + length, room - length, this.input + at, frame);
      if (given < 0) throw damaged('an lz4 frame is malformed, or fails its checksum');
      at += frame;
      length += given;
      if (length > size) throw damaged(`a chunk holds more than the ${size} bytes it claims`);
    }
    return Buffer.from(liblz4.HEAPU8.buffer, output, length);
  }
}
