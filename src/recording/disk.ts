import { open, type FileHandle } from 'node:fs/promises';
import { fileError } from '../errors';

const FLUSH_MS = 200;
const SYNC_MS = 2000;
/** A disk this far behind has as good as stopped. */
const MAX_BACKLOG_BYTES = 16 << 20;

/** A new file, written in the background a few times a second. After a failure it takes writes and drops them. */
export class Disk {
  failure?: unknown;
  private backlog = 0;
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

  write(bytes: Uint8Array): void {
    if (this.backlog > MAX_BACKLOG_BYTES) this.failure ??= new Error('the disk is too slow');
    if (this.failure) return;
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
