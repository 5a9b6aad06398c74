import { decoderFor } from '../../core/text';
import { hourOf } from './written-times';

const MAX_LINE_LENGTH = 131_072;
export const TOO_LONG = `it is longer than ${MAX_LINE_LENGTH} characters; expected one report or sample a line`;

export interface Line {
  /** Without what terminals and loggers add, and the time that they gave it. */
  readonly text: string;
  readonly time?: number;
  /** With that time still in it, as it may be a table's first column. */
  readonly whole: string;
}

export interface NumberedLine {
  readonly line: Line;
  readonly number: number;
  /** It is one of the pieces of a very long line of JSON, or stands for a line that was too long to keep. */
  readonly excess?: 'piece' | 'lost';
}

/** Reads lines by one layout, and guesses nothing. */
export interface LineReader {
  read(line: NumberedLine): void;
  /** `rest` is what follows the last line ending. */
  end(rest: NumberedLine): void;
}

/** Cuts bytes into lines, in UTF-8 or UTF-16, with any line ending. A long line of JSON is cut between objects. */
export class LineSplitter {
  private decoder?: TextDecoder;
  private firstByte = Buffer.alloc(0);
  private partial = '';
  private number = 1;
  private excess?: NumberedLine['excess'];
  private afterReturn = false;

  constructor(private readonly onLine: (line: NumberedLine) => void) {}

  push(chunk: Buffer): void {
    // Without its NULs, UTF-16 that has no byte-order mark reads as ASCII.
    const text = this.decode(chunk).replace(/[\0\ufeff]/g, '');
    if (!text) return;
    const ending = text.includes('\r') ? /\r\n|\r|\n/ : '\n';
    const pieces = text.slice(this.afterReturn && text.startsWith('\n') ? 1 : 0).split(ending);
    this.afterReturn = text.endsWith('\r');
    for (let n = 0; n < pieces.length; n++) {
      if (n > 0) this.endLine();
      if (this.excess !== 'lost') this.partial += pieces[n];
      while (this.partial.length > MAX_LINE_LENGTH) this.cutLongLine();
    }
  }

  /** What follows the last line ending. */
  get rest(): NumberedLine {
    return this.numbered(this.partial);
  }

  private decode(chunk: Buffer): string {
    if (this.decoder) return this.decoder.decode(chunk, { stream: true });
    const start = Buffer.concat([this.firstByte, chunk]);
    if (start.length < 2) {
      this.firstByte = start;
      return '';
    }
    this.decoder = decoderFor(start);
    return this.decode(start);
  }

  private endLine(): void {
    if (this.excess !== 'lost') this.onLine(this.rest);
    this.partial = '';
    this.excess = undefined;
    this.number++;
  }

  private cutLongLine(): void {
    const { partial } = this;
    const cut = partial.lastIndexOf('},', MAX_LINE_LENGTH - 2);
    this.excess = cut < 0 ? 'lost' : 'piece';
    this.partial = cut < 0 ? '' : partial.slice(cut + 2);
    this.onLine(this.numbered(cut < 0 ? '' : partial.slice(0, cut + 2)));
  }

  private numbered(text: string): NumberedLine {
    return { line: cleanLine(text), number: this.number, excess: this.excess };
  }
}

export const isBlank = (text: string): boolean => !/[^\s,;"]/.test(text);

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

function cleanLine(line: string): Line {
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
