import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import type { Document, ErrorCode } from 'yaml';
import { fileError, messageOf, UserError } from './errors';
import { decoderFor } from './text';

const MAX_BYTES = 256 * 1024;
const MAX_DEPTH = 16;
const MAX_TOKENS = 30_000;
const MAX_REFERENCES = 100;
const DOS_END_OF_FILE = '\x1a';

type Yaml = typeof import('yaml');

/** For the faults whose own messages quote the text, which may be a key or a password that was given by mistake. */
const UNQUOTED: Partial<Record<ErrorCode, string>> = {
  BAD_COLLECTION_TYPE: 'A tag does not fit its value',
  BAD_DIRECTIVE: 'A line that begins with % is not understood',
  BAD_DQ_ESCAPE: 'A backslash within double quotes begins no escape; use single quotes',
  TAG_RESOLVE_FAILED: 'A value that begins with ! needs quotes',
  UNEXPECTED_TOKEN: 'Unexpected text',
};

interface Fault {
  readonly code?: ErrorCode;
  readonly message: string;
  /** The first is where it starts in the text. */
  readonly pos?: readonly number[] | null;
}

function checkDepth(text: string): void {
  let depth = 0;
  for (const [bracket] of text.replace(/(^|\s)#.*/g, '').matchAll(/[[\]{}]/g)) {
    depth += bracket === '[' || bracket === '{' ? 1 : -1;
    if (depth > MAX_DEPTH) break;
  }
  const indented = new RegExp(`^(?: {${8 * MAX_DEPTH}}| *(?:[-?] +){${MAX_DEPTH}})[^#\\n]*?[-:]`, 'm');
  if (depth > MAX_DEPTH || indented.test(text)) throw new UserError(`it is nested more than ${MAX_DEPTH} deep`);
}

/** The time that parsing takes goes by these, and not by bytes. */
function checkTokens(text: string, { CST, Lexer }: Yaml): void {
  let tokens = 0;
  let references = 0;
  for (const token of new Lexer().lex(text)) {
    const type = CST.tokenType(token);
    // A plain scalar comes as a mark, which is counted, and then as its text, which has no type.
    if (type !== null && !['space', 'newline', 'comment'].includes(type)) tokens++;
    if (type === 'alias' || type === 'anchor') references++;
    if (tokens > MAX_TOKENS)
      throw new UserError(`it has more than ${MAX_TOKENS} keys, values and marks; keep only the settings in it`);
    if (references > MAX_REFERENCES)
      throw new UserError(`it has more than ${MAX_REFERENCES} anchors and aliases; write the values out`);
  }
}

/** The library's own search for a repeated key compares each with every other. */
function keyFault(document: Document, { isCollection, isScalar, visit }: Yaml): Fault | undefined {
  let fault: Fault | undefined;
  visit(document, {
    Map(_, { items }) {
      const seen = new Set<unknown>();
      for (const { key } of items) {
        if (isCollection(key)) fault ??= { message: 'A key must be a name or a number', pos: key.range };
        if (!isScalar(key)) continue;
        if (seen.has(key.value)) fault ??= { message: 'Map keys must be unique', pos: key.range };
        seen.add(key.value);
      }
    },
  });
  return fault;
}

function aliasFault(document: Document, { visit }: Yaml): Fault | undefined {
  const anchors = new Set<string | undefined>();
  let fault: Fault | undefined;
  visit(document, {
    Value: (_, { anchor }) => void anchors.add(anchor),
    Alias(_, { source, range }) {
      if (!anchors.has(source))
        fault ??= { message: 'Unresolved alias; a value that begins with * needs quotes', pos: range };
    },
  });
  return fault;
}

/** How many values a node stands for, with its aliases written out. The library's own count misses empty lists. */
function valuesIn(node: unknown, anchors: Map<string, number>, yaml: Yaml): number {
  if (yaml.isAlias(node)) return anchors.get(node.source) ?? 1;
  if (yaml.isPair(node)) return valuesIn(node.key, anchors, yaml) + valuesIn(node.value, anchors, yaml);
  if (!yaml.isNode(node)) return 0;
  // An alias within its own anchor has no end.
  if (node.anchor) anchors.set(node.anchor, Infinity);
  let count = 1;
  if (yaml.isCollection(node)) for (const item of node.items) count += valuesIn(item, anchors, yaml);
  if (node.anchor) anchors.set(node.anchor, count);
  return count;
}

export async function parseYaml(text: string): Promise<unknown> {
  checkDepth(text);
  const yaml = await import('yaml');
  checkTokens(text, yaml);
  const lineCounter = new yaml.LineCounter();
  try {
    const document = yaml.parseDocument(text, {
      lineCounter,
      logLevel: 'error',
      merge: true,
      // Each of these takes a time that grows as the square of the length.
      prettyErrors: false,
      resolveKnownTags: false,
      uniqueKeys: false,
    });
    const fault: Fault | undefined = document.errors.at(0) ?? keyFault(document, yaml) ?? aliasFault(document, yaml);
    if (fault) {
      const { line, col } = lineCounter.linePos(fault.pos?.[0] ?? 0);
      throw new Error(`${(fault.code && UNQUOTED[fault.code]) ?? fault.message} at line ${line}, column ${col}`);
    }
    if (valuesIn(document.contents, new Map(), yaml) > MAX_TOKENS)
      throw new Error(`its aliases stand for more than ${MAX_TOKENS} values; use fewer`);
    return document.toJS({ maxAliasCount: -1 });
  } catch (error) {
    throw new UserError(`it is not valid YAML: ${messageOf(error).split('\n')[0]}`);
  }
}

function decode(bytes: Buffer): string {
  const text = decoderFor(bytes).decode(bytes);
  if (text.includes('\0'))
    throw new UserError('it is not YAML text; save it as UTF-8, and give a recording after --source');
  return text
    .replace(/\r\n?/g, '\n')
    .replace(/\u00a0/g, ' ')
    .replaceAll(DOS_END_OF_FILE, '');
}

export async function readYaml(path: string): Promise<unknown> {
  try {
    const bytes = await buffer(createReadStream(path, { end: MAX_BYTES }));
    if (bytes.length > MAX_BYTES)
      throw new UserError(`it is longer than ${MAX_BYTES / 1024} kB; a recording goes after --source`);
    return await parseYaml(decode(bytes));
  } catch (error) {
    throw fileError('read', path, error);
  }
}
