import { MCAP_MAGIC } from '@mcap/core';
import { damaged, megabytes, Unreadable } from './unreadable';

/** Of a record, and of what a chunk decompresses to. Each is held whole, to be checked before any of it is used. */
const MAX_RECORD_BYTES = 64 << 20;
/** An opcode and a length. */
export const HEADER_BYTES = 9;
export const OPCODE = { footer: 2, schema: 3, channel: 4, message: 5, chunk: 6, metadata: 12 };
const MAGIC = Buffer.from(MCAP_MAGIC);

export function checkLength(what: string, length: bigint): number {
  if (length > MAX_RECORD_BYTES)
    throw new Unreadable(
      `the rest is damaged, or too long to read: ${what} claims ${megabytes(Number(length))}, and the limit is ${megabytes(MAX_RECORD_BYTES)}; "mcap recover" or "mcap filter" can write it anew`,
    );
  return Number(length);
}

/** With its header. */
function lengthAt(bytes: Buffer, at: number): number {
  if (bytes[at] === 0) throw damaged('expected a record, found zeros');
  return HEADER_BYTES + checkLength('a record', bytes.readBigUInt64LE(at + 1));
}

/** The records in an decompressed chunk. */
export function* splitChunk(bytes: Buffer): Generator<Buffer> {
  for (let at = 0; at < bytes.length;) {
    const end = at + (at + HEADER_BYTES > bytes.length ? HEADER_BYTES : lengthAt(bytes, at));
    if (end > bytes.length) throw damaged('a record runs past the end of its chunk');
    yield bytes.subarray(at, end);
    at = end;
  }
}

/**
 * Cuts an MCAP file into records, so that only those in use are parsed. The library's reader parses every one,
 * whatever its length: a compressed file of 6 kB, full of indexes, makes it take a gigabyte.
 */
export class McapSplitter {
  private expected: 'magic' | 'header' | 'record' | 'closing magic' | 'nothing' = 'magic';
  private room = Buffer.alloc(HEADER_BYTES);
  private filled = 0;
  private needed = MAGIC.length;
  private lastBytes = Buffer.alloc(0);

  get complete(): boolean {
    return this.expected === 'nothing';
  }

  /** Whole records, with their headers. Each is good until the next is asked for. */
  *push(bytes: Buffer): Generator<Buffer> {
    this.lastBytes = Buffer.concat([this.lastBytes, bytes.subarray(-MAGIC.length)]).subarray(-MAGIC.length);
    for (let at = 0; at < bytes.length;) {
      if (this.complete) throw damaged('it goes on after its end');
      const count = bytes.copy(this.room, this.filled, at, at + this.needed - this.filled);
      at += count;
      this.filled += count;
      if (this.filled === this.needed && this.expected === 'header') this.makeRoom();
      if (this.filled < this.needed) continue;
      const whole = this.room.subarray(0, this.filled);
      if (this.expected === 'record') yield whole;
      else if (!whole.equals(MAGIC)) throw damaged("expected MCAP's magic number");
      this.advance();
    }
  }

  /** A file that was closed was not cut: a wrong length has hidden its end. */
  end(): void {
    if (this.expected !== 'nothing' && this.filled > 0 && this.lastBytes.equals(MAGIC))
      throw damaged('a record runs past the end of the file');
  }

  private makeRoom(): void {
    this.expected = 'record';
    this.needed = lengthAt(this.room, 0);
    if (this.needed <= this.room.length) return;
    const header = this.room.subarray(0, HEADER_BYTES);
    this.room = Buffer.alloc(this.needed);
    header.copy(this.room);
  }

  private advance(): void {
    if (this.expected === 'closing magic') this.expected = 'nothing';
    else this.expected = this.room[0] === OPCODE.footer ? 'closing magic' : 'header';
    this.needed = this.expected === 'header' ? HEADER_BYTES : MAGIC.length;
    this.filled = 0;
  }
}
