import { isMcap, isSqlite, statOf, type ByteSource } from './files';
import type { BagFile } from './reader';

/** By its content. SQLite cannot read a pipe. */
export async function containerOf(source: ByteSource): Promise<'mcap' | 'db3' | undefined> {
  const start = (await source.peek(0)) ?? Buffer.alloc(0);
  if (isMcap(start)) return 'mcap';
  return isSqlite(start) && statOf(source.path)?.isFile() ? 'db3' : undefined;
}

/** A file's bytes, decompressed. `onBytes` counts them as they are stored, so that they add up to the file's size. */
export async function* counted(source: ByteSource, onBytes: (count: number) => void): AsyncGenerator<Buffer> {
  let told = 0;
  for await (const piece of source) {
    onBytes(source.bytesRead - told);
    told = source.bytesRead;
    yield piece;
  }
}

/** One file of a bag, in either container. SQLite is loaded only for a file that needs it. */
export async function* bagFile(source: ByteSource, onBytes: (count: number) => void): BagFile {
  if ((await containerOf(source)) !== 'db3') {
    yield* counted(source, onBytes);
    return;
  }
  const { db3Records } = await import('./db3-records.js');
  const size = statOf(source.path)?.size ?? 0;
  let told = 0;
  yield* db3Records(source, (share) => {
    const bytes = Math.floor(share * size);
    onBytes(bytes - told);
    told = bytes;
  });
}
