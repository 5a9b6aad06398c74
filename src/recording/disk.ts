import { open, type FileHandle } from 'node:fs/promises';
import type { IWritable } from '@mcap/core';
import { fileError } from '../errors';

const FLUSH_MS = 200;
const SYNC_MS = 2000;

/** A new file, written in the background a few times a second. After a failure it takes writes and drops them. */
export class Disk implements IWritable {
  failure?: unknown;
  /** Bytes taken and not yet written. */
  backlog = 0;
  private taken = 0n;
  private pending: Buffer[] = [];
  private flushing?: Promise<void>;
  private syncedAt = 0;
  private readonly timer = setInterval(() => void this.flush(), FLUSH_MS).unref();

  private constructor(private readonly file: FileHandle) {}

  static async create(path: string): Promise<Disk> {
    try {
      return new Disk(await open(path, 'wx'));
    } catch (error) {
      throw fileError('write', path, error);
    }
  }

  position(): bigint {
    return this.taken;
  }

  write(bytes: Uint8Array): Promise<void> {
    this.taken += BigInt(bytes.length);
    if (!this.failure) {
      this.pending.push(Buffer.from(bytes));
      this.backlog += bytes.length;
    }
    return Promise.resolve();
  }

  flush(): Promise<void> {
    return (this.flushing ??= this.writeOut().finally(() => (this.flushing = undefined)));
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    await this.flushing;
    await this.flush();
    await this.file.close();
  }

  private async writeOut(): Promise<void> {
    const bytes = Buffer.concat(this.pending.splice(0));
    try {
      if (!this.failure) await this.file.writeFile(bytes);
      // For a power cut. Not waited for: a slow card must not hold up the next write.
      if (performance.now() - this.syncedAt > SYNC_MS) {
        this.syncedAt = Infinity;
        void this.file
          .datasync()
          .catch(() => undefined)
          .then(() => (this.syncedAt = performance.now()));
      }
    } catch (error) {
      this.failure = error;
    }
    this.backlog -= bytes.length;
  }
}
