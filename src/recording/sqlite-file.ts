import { accessSync, constants, createReadStream, mkdtempSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Database } from 'node-sqlite3-wasm';
import { UserError } from '../core/errors';
import { statOf, type ByteSource } from './files';
import { TemporaryCopy } from './temporary-copy';
import { damaged, Unreadable } from './unreadable';

/** Where the fields are in a database's header: https://sqlite.org/fileformat.html. */
const HEADER = { length: 100, pageSize: 16, pageCount: 28 };

function sizesIn(header: Buffer): { pageBytes: number; statedBytes: number } {
  if (header.length < HEADER.length) throw damaged('it is cut short in its header');
  const stored = header.readUInt16BE(HEADER.pageSize);
  const pageBytes = stored === 1 ? 65536 : stored;
  if (pageBytes < 512) throw damaged(`its pages claim ${pageBytes} bytes each`);
  return { pageBytes, statedBytes: pageBytes * header.readUInt32BE(HEADER.pageCount) };
}

function checkTemporaryFolder(): void {
  try {
    accessSync(tmpdir(), constants.W_OK);
  } catch {
    throw new UserError(
      `reading an SQLite bag takes a temporary folder, and ${tmpdir()} cannot be written; set TMPDIR`,
    );
  }
}

const lengthOf = (path: string): number => statOf(path)?.size ?? 0;

/**
 * SQLite puts its lock beside the name that it is given, and rewrites the log there. So it is given links in a folder
 * of our own, which can go as soon as the files are open.
 */
function openThroughLinks(path: string, logPath: string | undefined): Database {
  const folder = mkdtempSync(join(tmpdir(), 'bluebearing-'));
  let database: Database | undefined;
  try {
    const link = join(folder, 'bag');
    symlinkSync(path, link);
    if (logPath) symlinkSync(logPath, `${link}-wal`);
    database = new Database(link, { readOnly: true });
    // This build reads a write-ahead log only under an exclusive lock.
    database.exec('PRAGMA locking_mode = EXCLUSIVE');
    // Otherwise a file that is shorter than its header says is refused whole.
    database.exec('PRAGMA writable_schema = ON');
    database.get('SELECT 1 FROM sqlite_schema');
    return database;
  } catch (error) {
    database?.close();
    throw error;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Opens an SQLite file for reading, as a recorder or a copy left it, and writes nothing in or beside it. */
export class SqliteFile {
  /** In bytes, decompressed. */
  length = 0;
  isCut = false;
  /** Why only a part of it could be decompressed. */
  fault?: Unreadable;
  private database?: Database;
  private readonly copies: TemporaryCopy[] = [];

  constructor(private readonly source: ByteSource) {}

  async open(): Promise<Database> {
    checkTemporaryFolder();
    const { pageBytes, statedBytes } = sizesIn((await this.source.peek(0)) ?? Buffer.alloc(0));
    const original = realpathSync(this.source.path);
    let path = original;
    this.length = lengthOf(original);
    // SQLite would fill up a part of a page with zeros, and give them as data.
    if (this.source.isCompressed || this.length % pageBytes !== 0) {
      const copy = await this.copy(this.source, this.source.isCompressed ? statedBytes : this.length);
      await copy.truncate(copy.length - (copy.length % pageBytes));
      path = copy.path;
      this.length = copy.length;
    }
    // A recorder that was killed leaves its newest messages in the log, or a journal of what it had not finished.
    const logBytes = lengthOf(`${original}-wal`);
    const log = logBytes > 0 ? await this.copy(createReadStream(`${original}-wal`), logBytes) : undefined;
    this.isCut = this.length < statedBytes || lengthOf(`${original}-journal`) > 0;
    this.length += logBytes;
    this.database = openThroughLinks(path, log?.path);
    return this.database;
  }

  async close(): Promise<void> {
    this.database?.close();
    await this.source.close();
    for (const copy of this.copies) await copy.close();
  }

  private async copy(pieces: AsyncIterable<Buffer>, expectedBytes: number): Promise<TemporaryCopy> {
    const copy = await TemporaryCopy.create();
    this.copies.push(copy);
    copy.checkRoomFor(expectedBytes);
    try {
      for await (const piece of pieces) await copy.append(piece);
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error;
      this.fault = error;
    }
    return copy;
  }
}
