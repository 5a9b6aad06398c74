import { BoundedMap } from '../../core/bounded-map';
import type { Facts } from './facts';
import type { Row } from './rows';
import { NINE, wholeNumberAt, ZERO } from './whole-numbers';

/** Longer lines seldom have one shape twice. */
const MAX_LENGTH = 64;
const NO_FACTS: Facts = Object.freeze({});

/** Where a number stands in a line. */
type Span = readonly [from: number, to: number];

/** A hash of a text's shape, which copies no text. */
function markOf(text: string): number {
  let mark = 0;
  for (let at = 0; at < text.length; at++) mark = (Math.imul(mark, 31) + shapeAt(text, at)) & 0x3fffffff;
  return mark;
}

function shapeAt(text: string, at: number): number {
  const code = text.charCodeAt(at);
  return code > ZERO && code <= NINE ? ZERO : code;
}

function hasShape(text: string, shape: string): boolean {
  for (let at = 0; at < text.length; at++) if (shapeAt(text, at) !== shape.charCodeAt(at)) return false;
  return text.length === shape.length;
}

/**
 * Taking a line apart is slow, and a report may have one for each sample. Lines that differ only in their digits have
 * their samples in the same places, so those places are kept.
 */
export class KnownRows {
  private readonly shapes = new BoundedMap<number, { shape: string; iq: Span[]; index?: Span }>(1024);

  read(text: string): Row | undefined {
    const spans = text.length <= MAX_LENGTH ? this.shapes.get(markOf(text)) : undefined;
    if (!spans || !hasShape(text, spans.shape)) return undefined;
    const valueAt = (span: Span): number => wholeNumberAt(text, span[0], span[1]);
    return { iq: spans.iq.map(valueAt), index: spans.index && valueAt(spans.index), facts: NO_FACTS };
  }

  /** For a line that says nothing but this row. Only numbers that all differ in size show which is which. */
  learn(text: string, { iq, index }: Row): void {
    if (text.length > MAX_LENGTH) return;
    const found = [...text.matchAll(/-?\d+/g)];
    const values = found.map(([digits]) => wholeNumberAt(digits, 0, digits.length));
    const sizes = new Set(values.map(Math.abs));
    const places = [...iq, ...(index === undefined ? [] : [index])].map((value) => values.indexOf(value));
    if (sizes.size < values.length || sizes.has(0) || places.includes(-1)) return;
    const spans = places.map((n): Span => [found[n].index, found[n].index + found[n][0].length]);
    this.shapes.set(markOf(text), {
      shape: text.replace(/\d/g, '0'),
      iq: spans.slice(0, iq.length),
      index: spans.at(iq.length),
    });
  }
}
