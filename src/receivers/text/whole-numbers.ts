const MINUS = '-'.charCodeAt(0);
export const ZERO = '0'.charCodeAt(0);
export const NINE = '9'.charCodeAt(0);
/** More would not be exact. */
const MOST_DIGITS = 12;

/** The whole number between two places in a text, or NaN for anything else. Most samples are such, and it copies no text. */
export function wholeNumberAt(text: string, from: number, to: number): number {
  const first = text.charCodeAt(from) === MINUS ? from + 1 : from;
  if (to <= first || to - first > MOST_DIGITS) return NaN;
  let value = 0;
  for (let at = first; at < to; at++) {
    const code = text.charCodeAt(at);
    if (code < ZERO || code > NINE) return NaN;
    value = 10 * value + code - ZERO;
  }
  return first > from ? -value : value;
}

/** The cells of a row, if each is a whole number. */
export function wholeCells(text: string, delimiter: string): number[] | undefined {
  const cells: number[] = [];
  const mark = delimiter.charCodeAt(0);
  for (let from = 0, at = 0; at <= text.length; at++) {
    if (at < text.length && text.charCodeAt(at) !== mark) continue;
    const value = wholeNumberAt(text, from, at);
    if (Number.isNaN(value)) return undefined;
    cells.push(value);
    from = at + 1;
  }
  return cells;
}
