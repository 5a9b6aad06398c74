import { open, rm, type FileHandle } from 'node:fs/promises';
import { steadyClock } from '../core/clock';
import { codeOf } from '../core/errors';

const FLUSH_MS = 200;
const SYNC_S = 2;
const MAX_BACKLOG_BYTES = 16 << 20;

/** A failure that may pass with no change to the settings. */
export const isDiskFull = (error: unknown): boolean => codeOf(error) === 'ENOSPC' || codeOf(error) === 'EDQUOT';

/**
 * A new file, written in the background a few times a second. What a write leaves over is kept and tried again, so the
 * file goes on whole once there is room. If the very first write fails, the file is removed.
 */
export class Disk {
  failure?: unknown;
  /** A write has succeeded. */
  begun = false;
  private readonly file: Promise<FileHandle | undefined>;
  private backlog = 0;
  private pending: Buffer[] = [];
  private flushing?: Promise<void>;
  private syncedAt = 0;
  private readonly timer = setInterval(() => void this.flush(), FLUSH_MS).unref();

  /** The file is made once `ready` has resolved. */
  constructor(
    readonly path: string,
    ready: Promise<void> = Promise.resolve(),
  ) {
    this.file = ready
      .then(() => open(path, 'wx'))
      .catch((error: unknown) => {
        this.failure = error;
        return undefined;
      });
  }

  /** It is too far behind to be given more. */
  get full(): boolean {
    return this.backlog > MAX_BACKLOG_BYTES;
  }

  write(bytes: Uint8Array): void {
    this.pending.push(Buffer.from(bytes));
    this.backlog += bytes.length;
  }

  flush(): Promise<void> {
    return (this.flushing ??= this.writeOut().finally(() => (this.flushing = undefined)));
  }

  async close(): Promise<void> {
    clearInterval(this.timer);
    await this.flushing;
    await this.flush();
    await (await this.file)?.close().catch((error: unknown) => (this.failure ??= error));
  }

  private async writeOut(): Promise<void> {
    const file = await this.file;
    if (!file || (this.failure && !this.begun) || this.pending.length === 0) return;
    let bytes = Buffer.concat(this.pending.splice(0));
    try {
      while (bytes.length > 0) {
        const { bytesWritten } = await file.write(bytes);
        bytes = bytes.subarray(bytesWritten);
        this.backlog -= bytesWritten;
      }
      this.begun = true;
      this.failure = undefined;
    } catch (error) {
      this.failure = error;
      this.pending.unshift(bytes);
      if (!this.begun) await rm(this.path).catch(() => undefined);
    }
    if (steadyClock() - this.syncedAt < SYNC_S) return;
    // For a power cut. Not waited for: a slow card must not hold up the next write.
    this.syncedAt = Infinity;
    void file
      .datasync()
      .catch(() => undefined)
      .then(() => (this.syncedAt = steadyClock()));
  }
}
