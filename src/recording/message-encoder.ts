import { MessageWriter } from '@foxglove/rosmsg2-serialization';
import { rosText } from '../core/messages/text';
import type { Definitions } from './schemas';

// The library makes room for a string's characters and not for its bytes, and so cuts any that is not ASCII.
// In CDR a string is laid out as a sequence of bytes that ends in NUL, so the library is given it as one.

type Field = Definitions[number]['definitions'][number];
type Convert = (value: unknown) => unknown;

export type MessageEncoder = (message: object) => Uint8Array;

const isText = ({ type, isConstant }: Field): boolean => type === 'string' && !isConstant;
const asBytes = (field: Field): Field => (isText(field) ? { name: field.name, type: 'uint8', isArray: true } : field);
const bytesOf: Convert = (text = '') => Buffer.from(`${rosText(text as string)}\0`);

/** Gives a message with bytes for its strings. Undefined if its type has none. */
function converterOf(fields: readonly Field[], types: Definitions): Convert | undefined {
  const converters = fields.flatMap((field) => {
    const convert = fieldConverterOf(field, types);
    return convert ? [{ name: field.name, convert }] : [];
  });
  if (converters.length === 0) return undefined;
  return (message) => {
    const copy: Record<string, unknown> = { ...(message as object) };
    for (const { name, convert } of converters) copy[name] = convert(copy[name]);
    return copy;
  };
}

function fieldConverterOf(field: Field, types: Definitions): Convert | undefined {
  if (isText(field) && field.isArray) throw new Error(`${field.name} is a list of strings, which cannot be written`);
  if (isText(field)) return bytesOf;
  const nested = field.isComplex && types.find(({ name }) => name === field.type);
  const convert = nested ? converterOf(nested.definitions, types) : undefined;
  return convert && field.isArray ? (list = []) => (list as unknown[]).map(convert) : convert;
}

/** For the first of these types, which uses the others. */
export function messageEncoder(types: Definitions): MessageEncoder {
  const writer = new MessageWriter(types.map((type) => ({ ...type, definitions: type.definitions.map(asBytes) })));
  const convert = converterOf(types[0].definitions, types);
  return (message) => writer.writeMessage(convert?.(message) ?? message);
}
