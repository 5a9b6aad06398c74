import { MAX_SAMPLES } from '../../array/frame';

/** Builds what its user wants of each object, so that no document is ever held whole. */
export interface Builder<T> {
  open(): T;
  set(object: T, key: string, value: unknown): void;
  /** Gives what stands for the object in its array. `key` is its name in the last of `parents`, unless it is in an array. */
  close(object: T, parents: readonly T[], key?: string): unknown;
  fail(why: string, open: readonly T[]): void;
}

type Level<T> = { object: T; key: string } | { items: unknown[]; room: { left: number } };

/** Python's quotes and tuples are taken too. */
const TOKEN = /\s*(?:([{}[\](),:])|"([^"\\]*(?:\\.[^"\\]*)*)"|'([^']*)'|([^\s{}[\](),:"']+)|\S)/y;
const START = /\{\s*(?:["']|$)/g;
const MAX_DEPTH = 32;
/** One list holds no more than this, so that one that is too long still shows as that. */
const MAX_ITEMS = 3 * MAX_SAMPLES + 6;

/** Reads the JSON objects in some text, a line at a time, and picks up again after damage. */
export class JsonScanner<T> {
  private levels: Level<T>[] = [];
  private expected: 'key' | ':' | 'value' | ',' = 'value';

  constructor(private readonly builder: Builder<T>) {}

  get open(): T[] {
    return this.levels.flatMap((level) => ('object' in level ? [level.object] : []));
  }

  /** Whether any of the line was JSON. */
  read(line: string): boolean {
    let at = 0;
    let any = this.levels.length > 0;
    for (;;) {
      if (this.levels.length === 0) {
        START.lastIndex = at;
        const start = START.exec(line);
        if (!start) return any;
        at = start.index;
        any = true;
        this.expected = 'value';
      }
      TOKEN.lastIndex = at;
      const token = TOKEN.exec(line) as (string | undefined)[] | null;
      if (!token) return any;
      const next = TOKEN.lastIndex;
      const deep = this.levels.length > MAX_DEPTH;
      if (!deep && this.take(token[1], token[2] ?? token[3] ?? token[4])) at = next;
      else {
        this.builder.fail(deep ? `JSON can be nested no deeper than ${MAX_DEPTH}` : 'the JSON is damaged', this.open);
        this.levels = [];
      }
    }
  }

  /** False if it cannot come here. */
  private take(mark: string | undefined, text: string | undefined): boolean {
    const { levels, expected, builder } = this;
    const level = levels.at(-1);
    const inObject = level && 'object' in level ? level : undefined;
    if (mark === '}' && inObject && (expected === ',' || expected === 'key')) {
      levels.pop();
      const parent = levels.at(-1);
      this.put(builder.close(inObject.object, this.open, parent && 'key' in parent ? parent.key : undefined));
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
      levels.push({ object: builder.open(), key: '' });
      this.expected = 'key';
    } else if (mark === '[' || mark === '(')
      levels.push({ items: [], room: level && 'room' in level ? level.room : { left: MAX_ITEMS } });
    else return false;
    return true;
  }

  private put(value: unknown): void {
    const level = this.levels.at(-1);
    this.expected = ',';
    if (!level || value === undefined) return;
    if ('object' in level) this.builder.set(level.object, level.key, value);
    else if (level.room.left-- > 0) level.items.push(value);
  }
}
