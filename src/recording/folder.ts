import { createReadStream } from 'node:fs';
import { lstat, mkdir, readdir, rm, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { codeOf, fileError } from '../core/errors';
import { sum } from '../core/statistics';
import { isDiskFull } from './disk';

/** The number orders them: a computer with no battery for its clock may start in any year. */
const OUR_NAME = /^bluebearing-(\d{6,12})-\d{8}T\d{6}Z\.mcap$/;
/** A file's own name is within this many bytes of its start. */
const NAME_WITHIN_BYTES = 256;
/** No file takes more than this share of the limit, so that deleting one does not lose nearly all. */
const FILE_SHARE = 1 / 8;

const numberOf = (name: string): number => Number(OUR_NAME.exec(name)?.[1] ?? 0);

/** Node.js's own recursive mkdir reports a full disk as a missing folder. */
async function makeFolder(path: string): Promise<void> {
  if (await stat(path).catch(() => undefined)) return;
  if (dirname(path) !== path) await makeFolder(dirname(path));
  await mkdir(path).catch((error: unknown) => {
    if (codeOf(error) !== 'EEXIST') throw error;
  });
}

/** A folder of numbered, dated recordings, which are kept under a size. Other files in it do not count. */
export class RecordingFolder {
  readonly fileLimitBytes: number;
  /** Those that have been found to be ours, and need not be opened again. */
  private known = new Set<string>();

  private constructor(
    readonly path: string,
    private readonly limitBytes: number,
    private lastNumber: number,
  ) {
    this.fileLimitBytes = FILE_SHARE * limitBytes;
  }

  /** Undefined unless the path is a folder, or ends with a slash. */
  static async at(path: string, limitBytes: number): Promise<RecordingFolder | undefined> {
    if (!path.endsWith('/') && !(await stat(path).catch(() => undefined))?.isDirectory()) return undefined;
    try {
      await makeFolder(path);
      const last = (await readdir(path)).reduce((highest, name) => Math.max(highest, numberOf(name)), 0);
      return new RecordingFolder(path, limitBytes, last);
    } catch (error) {
      // It is made when there is room.
      if (isDiskFull(error)) return new RecordingFolder(path, limitBytes, 0);
      throw fileError('write', path, error);
    }
  }

  nextPath(): string {
    const date = new Date().toISOString().replace(/[-:]|\.\d+/g, '');
    return join(this.path, `bluebearing-${String(++this.lastNumber).padStart(6, '0')}-${date}.mcap`);
  }

  /** The last path came to nothing, so its number is used again. */
  takeBack(): void {
    this.lastNumber--;
  }

  /** Deletes our oldest recordings until one more fits. */
  async makeRoom(): Promise<void> {
    await makeFolder(this.path);
    const ours = await this.recordings();
    let excess = sum(ours.map(({ size }) => size)) + this.fileLimitBytes - this.limitBytes;
    for (const { name, size } of ours) {
      if (excess <= 0) break;
      await rm(join(this.path, name), { force: true });
      excess -= size;
    }
  }

  /** Oldest first. */
  private async recordings(): Promise<{ name: string; size: number }[]> {
    const names = (await readdir(this.path)).filter((name) => OUR_NAME.test(name));
    const files = await Promise.all(
      names.map(async (name) => ({ name, found: await lstat(join(this.path, name)).catch(() => undefined) })),
    );
    const ours: { name: string; size: number }[] = [];
    // One is opened at a time, since there may be thousands.
    for (const { name, found } of files)
      if (found?.isFile() && (this.known.has(name) || (await this.statesItsName(name))))
        ours.push({ name, size: found.size });
    this.known = new Set(ours.map(({ name }) => name));
    return ours.sort((a, b) => numberOf(a.name) - numberOf(b.name));
  }

  /** Each of ours states its own name, so one that is renamed to be kept, or another's of a like name, is safe. */
  private async statesItsName(name: string): Promise<boolean> {
    const start = await buffer(createReadStream(join(this.path, name), { end: NAME_WITHIN_BYTES })).catch(
      () => undefined,
    );
    return start?.includes(name) ?? false;
  }
}
