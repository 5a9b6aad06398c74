import { MessageReader } from '@foxglove/rosmsg2-serialization';
import { TYPES } from '../core/messages/input-reader';
import type { BagTopic } from './bag-records';
import { definitionsIn, schemaText } from './schemas';
import { damaged } from './unreadable';

/** The longest that we use has a tenth of this, with its comments, and parsing one is slow. */
const MAX_DEFINITION_LENGTH = 64 << 10;
/** A float32 of zero. */
const UNKNOWN_VARIANCE = new Uint8Array(4);

export type MessageDecoder = (data: Uint8Array) => object;

/** By the bag's definition; or by our own, since Humble's bags have none. */
export function messageDecoder({ type, definition }: BagTopic): MessageDecoder {
  if (definition.length > MAX_DEFINITION_LENGTH)
    throw damaged(`the definition of ${type} takes more than ${MAX_DEFINITION_LENGTH >> 10} kB`);
  const reader = new MessageReader(definitionsIn(definition || schemaText(type)));
  // Humble's Range ends where later ones have their variance.
  if (type === TYPES.range && !definition) return (data) => reader.readMessage(Buffer.concat([data, UNKNOWN_VARIANCE]));
  return (data) => reader.readMessage(data);
}
