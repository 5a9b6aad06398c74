import { createReadStream, readdirSync, statSync, type Stats } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { UserError } from '../core/errors';
import type { ZstdStream } from './zstd';

export const STANDARD_INPUT = '-';
const MCAP_MAGIC = Buffer.from('\x89MCAP0\r\n', 'latin1');
const SQLITE_MAGIC = Buffer.from('SQLite format 3\0', 'latin1');
const ZSTD_MAGIC = [0x28, 0xb5, 0x2f, 0xfd];

export const isMcap = (start: Buffer): boolean => start.subarray(0, MCAP_MAGIC.length).equals(MCAP_MAGIC);
export const isSqlite = (start: Buffer): boolean => start.subarray(0, SQLITE_MAGIC.length).equals(SQLITE_MAGIC);
export const isZstd = (start: Uint8Array): boolean => ZSTD_MAGIC.every((byte, n) => start[n] === byte);

export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** The file itself; or for a bag's folder or its metadata.yaml, or a folder of ours, the files in order. */
export function filesIn(path: string): string[] {
  if (basename(path) === 'metadata.yaml' && statOf(path)?.isFile()) return filesIn(dirname(path));
  if (!statOf(path)?.isDirectory()) return [path];
  // rosbag2 numbers its files, and lists them in metadata.yaml only if it ends well.
  const names = readdirSync(path).sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
  for (const ending of ['.mcap', '.db3']) {
    // rosbag2 leaves an unpacked twin beside each compressed file that it has played.
    const files = names.filter(
      (name) => name.endsWith(ending) || (name.endsWith(`${ending}.zstd`) && !names.includes(basename(name, '.zstd'))),
    );
    if (files.length > 0) return files.map((name) => join(path, name));
  }
  throw new UserError('it is a folder with no MCAP file and no .db3 file in it; name a file, or a bag');
}

/** A file's bytes, decompressed, of which the start can be looked at before the whole is read. That works for a pipe too. */
export class ByteSource implements AsyncIterable<Buffer> {
  /** Of the file as it is stored. */
  bytesRead = 0;
  private zstd?: ZstdStream;
  private readonly seen: Buffer[] = [];
  private readonly rest: AsyncGenerator<Buffer>;
  /** One that was met in looking ahead is met again in reading. */
  private fault?: Error;

  constructor(readonly path: string) {
    this.rest = this.pieces();
  }

  /** Known once the start has been looked at. */
  get isCompressed(): boolean {
    return this.zstd !== undefined;
  }

  /** The nth piece; undefined past the end. */
  async peek(n: number): Promise<Buffer | undefined> {
    while (this.seen.length <= n) {
      if (this.fault) throw this.fault;
      const next = await this.rest.next().catch((error: unknown) => {
        this.fault = error as Error;
        throw error;
      });
      if (next.done) return undefined;
      this.seen.push(next.value);
    }
    return this.seen[n];
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Buffer> {
    try {
      yield* this.seen.splice(0);
      if (this.fault) throw this.fault;
      yield* this.rest;
    } finally {
      await this.close();
    }
  }

  async close(): Promise<void> {
    await this.rest.return(undefined);
  }

  private async *pieces(): AsyncGenerator<Buffer> {
    const stream = this.path === STANDARD_INPUT ? process.stdin : createReadStream(this.path);
    try {
      for await (const piece of stream as AsyncIterable<Buffer>) {
        if (this.bytesRead === 0 && isZstd(piece)) {
          const { loadZstd, ZstdStream } = await import('./zstd.js');
          await loadZstd();
          this.zstd = new ZstdStream();
        }
        this.bytesRead += piece.length;
        if (this.zstd) for (const block of this.zstd.push(piece)) yield Buffer.from(block);
        else yield piece;
      }
    } finally {
      this.zstd?.close();
    }
  }
}
