import type { McapTypes } from '@mcap/core';
import { decompress, Decompress } from 'fzstd';
/** No record is longer, even a chunk of rosbag2's: a length past this is damage. */
export const MAX_RECORD_BYTES = 64 << 20;
/** Of zstd, at a time: little enough that what it unpacks to is bounded too. */
const SLICE_BYTES = 2048;

export const isZstd = (bytes: Uint8Array): boolean =>
  bytes[0] === 0x28 && bytes[1] === 0xb5 && bytes[2] === 0x2f && bytes[3] === 0xfd;

function sized(size: bigint): number {
  if (size > MAX_RECORD_BYTES) throw new Error('a chunk is too long');
  return Number(size);
}

/** For MCAP's chunks. */
export async function chunkDecompressors(): Promise<McapTypes.DecompressHandlers> {
  const { default: lz4 } = await import('@foxglove/wasm-lz4');
  await lz4.isLoaded;
  return {
    zstd: (bytes, size) => decompress(bytes, new Uint8Array(sized(size))),
    lz4: (bytes, size) => lz4(bytes, sized(size)),
  };
}

/** Unpacks one zstd stream piece by piece: for rosbag2's compression of whole files, or of each message. */
export class Unzstd {
  private readonly pieces: Buffer[] = [];
  private readonly stream = new Decompress((piece) => this.pieces.push(Buffer.from(piece)));

  *push(bytes: Uint8Array): Generator<Buffer> {
    for (let at = 0; at < bytes.length; at += SLICE_BYTES) {
      this.stream.push(bytes.subarray(at, at + SLICE_BYTES));
      yield* this.pieces.splice(0);
    }
  }
}
