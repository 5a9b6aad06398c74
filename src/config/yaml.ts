import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { fileError, messageOf, UserError } from '../core/errors';

const MAX_BYTES = 256 * 1024;
const MAX_DEPTH = 16;
const DOS_END_OF_FILE = '\x1a';

function checkDepth(text: string): void {
  let depth = 0;
  for (const [bracket] of text.replace(/(^|\s)#.*/g, '').matchAll(/[[\]{}]/g)) {
    depth += bracket === '[' || bracket === '{' ? 1 : -1;
    if (depth > MAX_DEPTH) break;
  }
  const indented = new RegExp(`^(?: {${8 * MAX_DEPTH}}| *(?:[-?] +){${MAX_DEPTH}})[^#\\n]*?[-:]`, 'm');
  if (depth > MAX_DEPTH || indented.test(text)) throw new UserError(`it is nested more than ${MAX_DEPTH} deep`);
}

export async function parseYaml(text: string): Promise<unknown> {
  checkDepth(text);
  const { parse } = await import('yaml');
  try {
    return parse(text, { logLevel: 'error', maxAliasCount: 20, merge: true });
  } catch (error) {
    throw new UserError(`it is not valid YAML: ${messageOf(error).split('\n')[0].replace(/:$/, '')}`);
  }
}

/** UTF-8 or UTF-16, marked or not, as Windows editors save it. */
function encodingOf(bytes: Buffer): string {
  if (bytes.length < 2) return 'utf-8';
  if (bytes[0] === 0xfe || bytes[0] === 0) return 'utf-16be';
  return bytes[0] === 0xff || bytes[1] === 0 ? 'utf-16le' : 'utf-8';
}

function decode(bytes: Buffer): string {
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes);
  if (text.includes('\0')) throw new UserError('it is not YAML text; a recording goes after --source');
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
