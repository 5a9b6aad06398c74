import { createReadStream, readdirSync, statSync, type Stats } from 'node:fs';
import { join } from 'node:path';
import { UserError } from '../core/errors';
import { Unzstd } from './compression';
export const STANDARD_INPUT = '-';
const MCAP_MAGIC = Buffer.from('\x89MCAP0\r\n', 'latin1');
const ZSTD_MAGIC = '28b52ffd';

export const isMcap = (start: Buffer): boolean => start.subarray(0, MCAP_MAGIC.length).equals(MCAP_MAGIC);

export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** The file itself; or for a bag's folder, or one of ours, its MCAP files in order. */
export function filesIn(path: string): string[] {
  if (!statOf(path)?.isDirectory()) return [path];
  const names = readdirSync(path).sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
  // rosbag2 leaves an unpacked twin beside each compressed file that it has played.
  const files = names.filter(
    (name) => name.endsWith('.mcap') || (name.endsWith('.mcap.zstd') && !names.includes(name.slice(0, -5))),
  );
  if (files.length > 0) return files.map((name) => join(path, name));
  const other = names.find((name) => name.includes('.db3'));
  if (other) return [join(path, other)];
  throw new UserError('it is a folder with no MCAP file in it; name a file, or a bag');
}

async function* piecesOf(path: string): AsyncGenerator<Buffer> {
  const stream = path === STANDARD_INPUT ? process.stdin : createReadStream(path);
  let unpacker: Unzstd | false | undefined;
  for await (const piece of stream as AsyncIterable<Buffer>) {
    unpacker ??= piece.toString('hex', 0, 4) === ZSTD_MAGIC && new (await import('./compression.js')).Unzstd();
    yield* unpacker ? unpacker.push(piece) : [piece];
  }
}

/** A file's bytes, unpacked, of which the start can be looked at before the whole is read. That works for a pipe too. */
export class ByteSource implements AsyncIterable<Buffer> {
  private readonly seen: Buffer[] = [];
  private readonly rest: AsyncGenerator<Buffer>;

  constructor(path: string) {
    this.rest = piecesOf(path);
  }

  /** The nth piece; undefined past the end. */
  async peek(n: number): Promise<Buffer | undefined> {
    while (this.seen.length <= n) {
      const next = await this.rest.next();
      if (next.done) return undefined;
      this.seen.push(next.value);
    }
    return this.seen[n];
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Buffer> {
    try {
      yield* this.seen.splice(0);
      yield* this.rest;
    } finally {
      await this.close();
    }
  }

  async close(): Promise<void> {
    await this.rest.return(undefined);
  }
}
