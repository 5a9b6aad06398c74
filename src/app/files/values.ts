import { z } from 'zod';
import { MAX_NAME_LENGTH } from '../../core/array/frame';

// The kinds of value that settings and calibrations hold. Flags are text, so each also takes text.

export const toNumber = (value: unknown): unknown =>
  typeof value === 'string' && value.trim() !== '' && !Number.isNaN(Number(value)) ? Number(value) : value;
export const toText = (value: unknown): unknown => (typeof value === 'number' ? String(value) : value);
export function toList(value: unknown): unknown {
  if (typeof value === 'number') return [value];
  if (typeof value !== 'string') return value;
  const items = value.replace(/^\[(.*)\]$/s, '$1').split(',');
  return items.map((item) => item.trim().replace(/^(["'])(.*)\1$/, '$2'));
}
const toBoolean = (value: unknown): unknown =>
  typeof value === 'string' && /^(true|yes|on|false|no|off)$/i.test(value) ? /^(true|yes|on)$/i.test(value) : value;
/** A word that is one of these, in any letter case. */
export const toWord =
  (words: readonly string[]) =>
  (value: unknown): unknown =>
    words.find((word) => typeof value === 'string' && word.toLowerCase() === value.trim().toLowerCase()) ?? value;

export const choice = <const T extends string>(words: readonly T[]): z.ZodType<T> =>
  z.preprocess(toWord(words), z.enum(words));
export const number = (min: number, max: number): z.ZodType<number> =>
  z.preprocess(toNumber, z.number().min(min).max(max));
export const integer = (min: number, max: number): z.ZodType<number> =>
  z.preprocess(toNumber, z.int().min(min).max(max));
export const toggle = z.preprocess(toBoolean, z.boolean());
export const text = z.preprocess(toText, z.string().max(4096));
export const name = z.preprocess(toText, z.string().min(1).max(MAX_NAME_LENGTH));
export const frameName = z.string().regex(/^[A-Za-z][\w/]{0,63}$/, 'expected letters, digits and underscores');
/** A receiver's own ID will do. */
export const arrayName = z.string().regex(/^[A-Za-z\d][\w/-]{0,63}$/, 'expected letters, digits and underscores');
export const angle = number(-360, 360);
const metres = number(-1e5, 1e5);
export const position = z.preprocess(toList, z.tuple([metres, metres, metres]));
export const boresight = z.preprocess(toList, z.tuple([angle, number(-90, 90)]));
export const rollAndPitch = z.preprocess(toList, z.tuple([number(-45, 45), number(-45, 45)]));
export const atMost =
  (limit: number) =>
  (record: object): boolean =>
    Object.keys(record).length >= 1 && Object.keys(record).length <= limit;

export const place = z.preprocess(toList, z.tuple([number(-90, 90), number(-180, 180), number(-500, 9000)]));

export const tagPlaces = z.record(name, position).refine(atMost(32), 'expected 1 to 32 tags');

export function firstProblem({ issues: [{ path, message }] }: z.ZodError): string {
  const where = path.map((part) => (typeof part === 'number' ? `item ${part + 1}` : String(part))).join(', ');
  return `${where && `${where}: `}${message.replace(/^(Invalid \w+|Too \w+): /, '')}`;
}
