import { FileDecoder } from '../../src/receivers/file-decoder';

/** All that a file's decoder says of these bytes. */
export function decode(chunks, options = {}) {
  const found = { frames: [], warnings: [], refusals: [], assumed: [] };
  const [frame, warn, refuse, assume] = Object.values(found).map((list) => (value) => list.push(value));
  const decoder = new FileDecoder({ frame, warn, refuse, assume }, options);
  for (const chunk of [chunks].flat()) decoder.push(Buffer.from(chunk));
  decoder.end();
  return found;
}

/** How much an object holds, in bytes, characters and values. */
export function sizeOf(value, seen = new Set()) {
  if (typeof value !== 'object' || value === null || seen.has(value))
    return typeof value === 'string' ? value.length : 1;
  if (ArrayBuffer.isView(value)) return value.byteLength;
  seen.add(value);
  return [...(value instanceof Map ? value.values() : Object.values(value))].reduce(
    (total, part) => total + sizeOf(part, seen),
    0,
  );
}
