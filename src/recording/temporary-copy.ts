import { randomUUID } from 'node:crypto';
import { statfsSync } from 'node:fs';
import { open, unlink, type FileHandle } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { megabytes, Unreadable } from './unreadable';

/** A file in the temporary folder that has no name there, so that nothing is left however the program ends. */
export class TemporaryCopy {
  length = 0;

  private constructor(
    private readonly file: FileHandle,
    private readonly roomBytes: number,
  ) {}

  static async create(): Promise<TemporaryCopy> {
    const { bavail, bsize } = statfsSync(tmpdir());
    const path = join(tmpdir(), `bluebearing-${randomUUID()}`);
    const file = await open(path, 'wx+', 0o600);
    await unlink(path);
    return new TemporaryCopy(file, (bavail * bsize) / 2);
  }

  get path(): string {
    return `/dev/fd/${this.file.fd}`;
  }

  checkRoomFor(bytes: number): void {
    if (bytes > this.roomBytes)
      throw new Unreadable(
        `reading it takes a copy of ${megabytes(bytes)} or more, and the limit is half of what is free in ${tmpdir()}, ${megabytes(this.roomBytes)}; set TMPDIR to a folder with more room`,
      );
  }

  async append(bytes: Buffer): Promise<void> {
    this.checkRoomFor(this.length + bytes.length);
    await this.file.appendFile(bytes);
    this.length += bytes.length;
  }

  async truncate(length: number): Promise<void> {
    await this.file.truncate(length);
    this.length = length;
  }

  close(): Promise<void> {
    return this.file.close();
  }
}
