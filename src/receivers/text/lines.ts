import { decoderFor } from '../../core/text';
import { hourOf } from './written-times';

const MAX_LINE_LENGTH = 131_072;
const LINE_FEED = 10;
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

const LIST_LINES = /[\d,[\]\n\t -]*\n/y;

/** The whole lines after a line's ending that hold only whole numbers and brackets: how many, and where the last ends. */
function listLinesAfter(text: string, ending: number): { end: number; count: number } | undefined {
  LIST_LINES.lastIndex = ending + 1;
  if (!LIST_LINES.test(text)) return undefined;
  const end = LIST_LINES.lastIndex - 1;
  let count = 0;
  for (let at = ending; at < end; at++) if (text.charCodeAt(at) === LINE_FEED) count++;
  return { end, count };
}

/** Cuts bytes into lines, in UTF-8 or UTF-16, with any line ending. A long line of JSON is cut between objects. */
export class LineSplitter {
  private decoder?: TextDecoder;
  private firstByte = Buffer.alloc(0);
  private partial = '';
  private number = 1;
  private excess?: NumberedLine['excess'];
  private afterReturn = false;
  /** Lines that only go on with a list of numbers are given with the line before them, under its number. */
  joinsLists = false;

  constructor(private readonly onLine: (line: NumberedLine) => void) {}

  push(chunk: Buffer): void {
    // Without its NULs, UTF-16 that has no byte-order mark reads as ASCII.
    const text = this.decode(chunk).replace(/[\0\ufeff]/g, '');
    if (!text) return;
    const lines = text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text;
    let from = this.afterReturn && text.startsWith('\n') ? 1 : 0;
    this.afterReturn = text.endsWith('\r');
    for (;;) {
      let end = lines.indexOf('\n', from);
      const joined = end >= 0 && this.joinsLists ? listLinesAfter(lines, end) : undefined;
      if (joined && this.partial.length + joined.end - from < MAX_LINE_LENGTH) end = joined.end;
      if (this.excess !== 'lost') this.partial += lines.slice(from, end < 0 ? undefined : end);
      while (this.partial.length > MAX_LINE_LENGTH) this.cutLongLine();
      if (end < 0) return;
      this.endLine();
      if (end === joined?.end) this.number += joined.count;
      from = end + 1;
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

const UNUSUAL = /[^\t\n -~]/;
/** Whole numbers and delimiters alone, as most rows of samples are. */
const PLAIN_ROW = /^[\d-][\d,;\t -]*\d$/;

function cleanLine(line: string): Line {
  if (PLAIN_ROW.test(line) || (line.startsWith('{') && line.endsWith('}'))) return { text: line, whole: line };
  const whole = !UNUSUAL.test(line)
    ? line
    : line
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
