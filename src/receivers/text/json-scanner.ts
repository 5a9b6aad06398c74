import { MAX_SAMPLES } from '../../core/array/frame';
import { partNamed } from './facts';
import { MAX_WORDING_LENGTH } from './layout';

/** An object's values by their paths, such as `aoa.iq`. A value is text, or a list of values; in a list, a number may be one. */
export type JsonObject = Map<string, unknown>;

export interface JsonHandler {
  /**
   * An object has ended, within these that are still open, and perhaps in a list with this key. True uses it up, so
   * that no document is ever held whole.
   */
  close(object: JsonObject, parents: readonly JsonObject[], list?: string): boolean;
  fail(why: string, open: readonly JsonObject[]): void;
}

type Level = { object: JsonObject; key: string } | { items: unknown[]; room: { left: number } };

/** Python's quotes and tuples are taken too. */
const TOKEN = /\s*(?:([{}[\](),:])|"([^"\\]*(?:\\.[^"\\]*)*)"|'([^']*)'|([^\s{}[\](),:"']+)|\S)/y;
/** Numbers, or pairs of them. */
const PLAIN_LIST = /\s*(\[[\d\s,.-]*\]|\[[\d\s,.[\]-]*?\]\s*\])/y;
const ESCAPE = /\\(?:u[\da-fA-F]{4}|["\\/bfnrt])/g;
const START = /\{\s*(?:["']|$)/g;
/** Silicon Labs' MQTT topics end in the locator's address, and then the tag's. */
const TOPIC = /^[^"]{0,200}?\/[^\s/"]{0,20}?([\da-f]{12})\/?\s*(?:\{|$)/i;
/** Words that something else has printed between two lines of JSON. */
const LOG_LINE = /^(?!true|false|null|none|nan)[a-z][^{}[\]"']*$/i;
const MAX_DEPTH = 32;
export const TOO_DEEP = `JSON can be nested no deeper than ${MAX_DEPTH}`;
const MAX_PATHS = 256;
/** One list holds no more than this, so that one that is too long still shows as that. */
const MAX_ITEMS = 3 * MAX_SAMPLES + 6;

/** An object in a list is kept only if it is one sample, and then as [I, Q]. */
function pairOf(object: JsonObject): unknown[] | undefined {
  const parts = new Map([...object].map(([path, value]) => [partNamed(path), value]));
  return parts.has('i') ? [parts.get('i'), parts.get('q')] : undefined;
}

/** Without its escapes. A null is empty. */
function textOf(quoted?: string, singly?: string, bare?: string): string | undefined {
  if (quoted === undefined) return singly ?? (bare === 'null' || bare === 'None' ? '' : bare);
  return quoted.includes('\\') ? quoted.replace(ESCAPE, (escape) => JSON.parse(`"${escape}"`) as string) : quoted;
}

/**
 * Reads the JSON objects in some text, a line at a time, and picks up again after damage. Programs print `NaN`, `05`, a
 * last comma and Python's quotes, which strict parsers refuse; a tolerant one reads `05` as 0.
 */
export class JsonScanner {
  private levels: Level[] = [];
  private expected: 'key' | ':' | 'value' | ',' = 'value';
  private topicAddress?: string;

  constructor(private readonly handler: JsonHandler) {}

  get open(): JsonObject[] {
    return this.levels.filter((level) => 'object' in level).map(({ object }) => object);
  }

  get inObject(): boolean {
    return 'object' in (this.levels.at(-1) ?? {});
  }

  /** Gives up what is open. */
  abandon(why: string): void {
    this.handler.fail(why, this.open);
    this.levels = [];
  }

  read(line: string): void {
    this.topicAddress = (line.includes('/') ? TOPIC.exec(line)?.[1] : undefined) ?? this.topicAddress;
    if (LOG_LINE.test(line)) return;
    for (let at = 0; ;) {
      if (this.levels.length === 0) {
        START.lastIndex = at;
        const start = START.exec(line);
        if (!start) return;
        at = start.index;
        this.expected = 'value';
      }
      at = this.takeList(line, at);
      TOKEN.lastIndex = at;
      const token = TOKEN.exec(line) as (string | undefined)[] | null;
      if (!token) return;
      const next = TOKEN.lastIndex;
      const deep = this.levels.length > MAX_DEPTH;
      if (!deep && this.take(token[1], textOf(token[2], token[3], token[4]))) at = next;
      else this.abandon(deep ? TOO_DEEP : 'the JSON is damaged');
    }
  }

  /** Takes a key's list of numbers at one stroke, if it is strict JSON, and gives the place after it. */
  private takeList(line: string, at: number): number {
    if (this.expected !== 'value' || !this.inObject || this.levels.length >= MAX_DEPTH - 1) return at;
    PLAIN_LIST.lastIndex = at;
    const text = PLAIN_LIST.exec(line)?.[1];
    if (!text) return at;
    let list: unknown[];
    try {
      list = JSON.parse(text) as unknown[];
    } catch {
      return at;
    }
    if (list.length > MAX_SAMPLES) return at;
    this.put(list);
    return PLAIN_LIST.lastIndex;
  }

  /** The key of the list that the next value is in. An object whose keys are numbers is a list too. */
  private get list(): string | undefined {
    const keys = this.levels.filter((level) => 'key' in level).map(({ key }) => key);
    if (!this.inObject) return keys.at(-1);
    return /^\d{1,9}(\.\d+)?$/.test(keys.at(-1) ?? '') ? (keys.at(-2) ?? '') : undefined;
  }

  /** False if it cannot come here. */
  private take(mark: string | undefined, text: string | undefined): boolean {
    const { levels, expected } = this;
    const level = levels.at(-1);
    const inObject = level && 'object' in level ? level : undefined;
    if (mark === '}' && inObject && (expected === ',' || expected === 'key')) {
      levels.pop();
      this.put(this.handler.close(inObject.object, this.open, this.list) ? undefined : inObject.object);
    } else if ((mark === ']' || mark === ')') && level && 'items' in level) {
      levels.pop();
      this.put(level.items);
    } else if (mark === expected) this.expected = mark === ',' && inObject ? 'key' : 'value';
    else if (expected === 'key' && inObject && text !== undefined) {
      inObject.key = text;
      this.expected = ':';
    } else if (expected !== 'value') return false;
    else if (text !== undefined) this.put(text);
    else if (mark === '{') {
      levels.push({ object: new Map(this.topicAddress ? [['topic address', this.topicAddress]] : []), key: '' });
      this.topicAddress = undefined;
      this.expected = 'key';
    } else if (mark === '[' || mark === '(')
      levels.push({ items: [], room: level && 'room' in level ? level.room : { left: MAX_ITEMS } });
    else return false;
    return true;
  }

  private put(value?: string | unknown[] | JsonObject): void {
    const level = this.levels.at(-1);
    this.expected = ',';
    if (!level || value === undefined) return;
    if ('items' in level) {
      const item = value instanceof Map ? pairOf(value) : value;
      if (item !== undefined && level.room.left-- > 0) level.items.push(item);
    } else if (value instanceof Map)
      for (const [path, inner] of value) keep(level.object, `${level.key}.${path}`, inner);
    else keep(level.object, level.key, value);
  }
}

function keep(object: JsonObject, path: string, value: unknown): void {
  if (object.size < MAX_PATHS && path.length <= MAX_WORDING_LENGTH) object.set(path, value);
}
