// zstd's own decoder, as WebAssembly. node:zlib has it only from Node.js 22.15.
import { damaged, Unreadable } from './unreadable';

/** Of zstd.h. The package's own loop round these never ends on an error, and cannot wait for a file's next piece. */
interface Libzstd {
  readonly memory: WebAssembly.Memory;
  malloc(size: number): number;
  free(pointer: number): void;
  ZSTD_createDCtx(): number;
  ZSTD_freeDCtx(context: number): void;
  ZSTD_decompressStream(context: number, output: number, input: number): number;
}

const BLOCK_BYTES = 128 << 10;
/** A ZSTD_inBuffer or a ZSTD_outBuffer is a pointer, a size and a position, of 32 bits each. */
const STRUCT_BYTES = 12;
/** Of zstd_errors.h. */
const ERROR = { windowTooLarge: 16, checksumWrong: 22 };

let libzstd: Libzstd;
let loading: Promise<void> | undefined;

export const loadZstd = (): Promise<void> => (loading ??= instantiate());

async function instantiate(): Promise<void> {
  const { ZSTDDecoder } = await import('zstddec/stream');
  const decoder = new ZSTDDecoder();
  // The package gives no other way to its instance, so its version is pinned.
  const start = decoder._init.bind(decoder);
  decoder._init = (source) => {
    start(source);
    libzstd = source.instance.exports as unknown as Libzstd;
  };
  await decoder.init();
}

function faultOf(code: number): Unreadable {
  if (code === ERROR.windowTooLarge)
    return new Unreadable(
      'its zstd window takes too much memory, and the limit is 128 MB; unpack it first, with "zstd -d --long=31"',
    );
  if (code === ERROR.checksumWrong)
    return new Unreadable('it is damaged: it fails its zstd checksum, so what has been read of it may be wrong too');
  return damaged(`zstd gives error ${code}`);
}

/** Decompresses a stream a block at a time, after `loadZstd`. */
export class ZstdStream {
  /** Whether the bytes so far stop part of the way through a frame. */
  isCut = false;
  private readonly context = libzstd.ZSTD_createDCtx();
  private readonly structs = libzstd.malloc(2 * STRUCT_BYTES);
  private readonly input = libzstd.malloc(BLOCK_BYTES);
  private readonly output = libzstd.malloc(BLOCK_BYTES);

  /** Each block is good until any stream is next used. */
  *push(bytes: Uint8Array): Generator<Buffer> {
    for (let start = 0; start < bytes.length; start += BLOCK_BYTES) {
      const piece = bytes.subarray(start, start + BLOCK_BYTES);
      new Uint8Array(libzstd.memory.buffer).set(piece, this.input);
      for (let at = 0; at < piece.length;) {
        // A call that fails gives nothing. So one call takes input and another gives output, and no good block is lost.
        const { taken, isFrameEnd } = this.step(at, piece.length - at, 0);
        at += taken;
        this.isCut = !isFrameEnd;
        if (isFrameEnd) continue;
        const { given } = this.step(at, 0, BLOCK_BYTES);
        if (given > 0) yield Buffer.from(libzstd.memory.buffer, this.output, given);
      }
    }
  }

  close(): void {
    libzstd.ZSTD_freeDCtx(this.context);
    for (const pointer of [this.structs, this.input, this.output]) libzstd.free(pointer);
  }

  private step(
    at: number,
    inputBytes: number,
    outputBytes: number,
  ): { taken: number; given: number; isFrameEnd: boolean } {
    // A view is lost when the memory grows.
    const structs = (): Uint32Array => new Uint32Array(libzstd.memory.buffer, this.structs, 6);
    structs().set([this.input + at, inputBytes, 0, this.output, outputBytes, 0]);
    const result = libzstd.ZSTD_decompressStream(this.context, this.structs + STRUCT_BYTES, this.structs);
    if (result < 0) throw faultOf(-result);
    const fields = structs();
    return { taken: fields[2], given: fields[5], isFrameEnd: result === 0 };
  }
}

/** Every frame in the bytes, as a part of `room`. Undefined if they do not fit. */
export function decompressZstd(bytes: Uint8Array, room: Buffer): Buffer | undefined {
  const stream = new ZstdStream();
  try {
    let length = 0;
    for (const block of stream.push(bytes)) {
      if (length + block.length > room.length) return undefined;
      length += block.copy(room, length);
    }
    if (stream.isCut) throw damaged('a zstd frame has no end');
    return room.subarray(0, length);
  } finally {
    stream.close();
  }
}
