import { StringDecoder } from 'node:string_decoder';
import type { Line } from './format';
import { hourOf } from './written-times';

export const MAX_LINE_LENGTH = 131_072;

/** Cuts bytes into lines, in UTF-8 or UTF-16, with any line ending. */
export class LineSplitter {
  private decoder?: StringDecoder;
  private bigEndian = false;
  private heldBytes = Buffer.alloc(0);
  private partial = '';
  private overlong = false;
  private afterReturn = false;

  /** A long line of JSON is given in pieces, cut between objects. Any other that is too long is given as undefined, once. */
  constructor(private readonly onLine: (line: string | undefined, continues?: boolean) => void) {}

  push(chunk: Buffer): void {
    let bytes = this.heldBytes.length > 0 ? Buffer.concat([this.heldBytes, chunk]) : chunk;
    const usable = !this.decoder && bytes.length < 2 ? 0 : bytes.length;
    if (!this.decoder && usable > 0) {
      this.bigEndian = bytes[0] === 0xfe && bytes[1] === 0xff;
      this.decoder = new StringDecoder(this.bigEndian || (bytes[0] === 0xff && bytes[1] === 0xfe) ? 'utf16le' : 'utf8');
    }
    const whole = this.bigEndian ? usable & ~1 : usable;
    this.heldBytes = Buffer.from(bytes.subarray(whole));
    bytes = bytes.subarray(0, whole);
    // Without its NULs, UTF-16 that has no byte-order mark reads as ASCII.
    const text = this.decoder?.write(this.bigEndian ? Buffer.from(bytes).swap16() : bytes).replace(/[\0\ufeff]/g, '');
    if (!text) return;

    const ending = text.includes('\r') ? /\r\n|\r|\n/ : '\n';
    const pieces = text.slice(this.afterReturn && text.startsWith('\n') ? 1 : 0).split(ending);
    this.afterReturn = text.endsWith('\r');
    for (let n = 0; n < pieces.length; n++) {
      if (!this.overlong) this.partial += pieces[n];
      while (this.partial.length > MAX_LINE_LENGTH) {
        const cut = this.partial.lastIndexOf('},', MAX_LINE_LENGTH - 2) + 2;
        this.overlong = cut < 2;
        this.onLine(this.overlong ? undefined : this.partial.slice(0, cut), true);
        this.partial = this.overlong ? '' : this.partial.slice(cut);
      }
      if (n === pieces.length - 1) break;
      if (!this.overlong) this.onLine(this.partial);
      this.partial = '';
      this.overlong = false;
    }
  }

  /** What follows the last line ending. */
  get rest(): string {
    return this.partial;
  }
}

// eslint-disable-next-line no-control-regex -- a terminal's colour and cursor codes start with ESC
const TERMINAL_CODE = /\x1b\[[\d;?]{0,32}[A-Za-z]/g;
const DATE = String.raw`(?:\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[T ,_]{1,2}|(?:[A-Z][a-z]{2} ){1,2} ?\d\d? )`;
const TIME_OF_DAY = String.raw`(\d\d?):(\d\d):(\d\d)(?:[.,:](\d{1,9}))?(?:,\d{3}(?=\]))?(?: ?([AP])M|Z|[+-]\d\d:?\d\d)?(?: \d{4}(?=\]))?`;
const SECONDS = String.raw`\[ {0,8}(\d+\.\d+)\]|(\d+\.\d{3,9})(?=[\s:])(?!\s+-?\d+\.\d)`;
/** What loggers put before a line: a time, then perhaps an arrow or Zephyr's level and module. */
const STAMP = new RegExp(
  String.raw`^(?:\[?${DATE}?${TIME_OF_DAY}\]?|${SECONDS})[\s:|]{0,8}(?:(?:-?>|- |RX:?)\s{0,8})?(?:<\w{3}> \w{1,40}: )?`,
);

/** Whole numbers and delimiters alone, as most rows of samples are. */
const PLAIN_ROW = /^[\d-][\d,;\t -]*\d$/;

export function cleanLine(line: string): Line {
  if (PLAIN_ROW.test(line) || (line.startsWith('{') && line.endsWith('}'))) return { text: line, whole: line };
  const whole = line
    .replace(TERMINAL_CODE, '')
    .replace(/\p{Zs}/gu, ' ')
    .replace(/[\u2010-\u2015\u2212]/g, '-');
  const text = whole.trim();
  const stamp = STAMP.exec(text);
  if (!stamp) return { text, whole };
  const [prefix, hours, minutes, seconds, fraction = '0', half, bracketed, bare] = [...stamp] as (string | undefined)[];
  const time = hours
    ? 3600 * hourOf(Number(hours), half) + 60 * Number(minutes) + Number(`${seconds ?? ''}.${fraction}`)
    : Number(bracketed ?? bare);
  return { text: text.slice(prefix?.length).trim(), whole, time: Number.isFinite(time) ? time : undefined };
}
