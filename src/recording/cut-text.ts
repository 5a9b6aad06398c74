import { MAX_NAME_LENGTH } from '../core/array/frame';
import { BoundedMap } from '../core/bounded-map';
import { rosText } from '../core/messages/text';
import { closeJson } from './cut-json';

// Release 0.1.0 gave each string of a message as many bytes as it had characters. One that was not ASCII lost its
// end, and had NULs in place of a character that no longer fitted.

const MAX_NAMES = 256;
const CUT_MARK = '\ufffd';

export const mayBeCut = (text: string | undefined): text is string => text !== undefined && /[^ -~]/.test(text);

/** The NULs are no part of the text. */
export function withoutPadding(text: string): string {
  const end = text.indexOf('\0');
  return end < 0 ? text : text.slice(0, end);
}

function cutFormOf(whole: string): string {
  const room = Buffer.alloc(whole.length);
  room.write(whole);
  return room.toString();
}

/** Puts back what one file's strings have lost, from where the same file has them whole. */
export class CutText {
  /** Each with its cut form. They are learnt only from JSON that was cut, so a sound file has none. */
  private readonly names = new BoundedMap<string, string>(MAX_NAMES);

  /** Throws for text that is no JSON, cut or whole. */
  parse(text: string): { value: unknown; wasCut: boolean } {
    try {
      return { value: JSON.parse(text), wasCut: false };
    } catch (error) {
      if (!mayBeCut(text)) throw error;
    }
    const kept = withoutPadding(text);
    const value: unknown = JSON.parse(
      closeJson(kept, Buffer.byteLength(text) - kept.length, (start) => this.completed(start)),
    );
    this.learn(value);
    return { value, wasCut: true };
  }

  /** A name that several could have been cut to is marked as cut: a wrong tag is worse than an unknown one. */
  name(given: string | undefined, likely?: string): string | undefined {
    if (!mayBeCut(given)) return given;
    if (likely !== undefined && cutFormOf(likely) === given) return likely;
    const found = [...this.names].filter(([, cutForm]) => cutForm === given);
    if (found.length === 1) return found[0][0];
    return found.length === 0 ? rosText(given) : withoutPadding(given) + CUT_MARK;
  }

  private completed(start: string): string {
    const found = [...this.names.keys()].filter((name) => name.startsWith(start));
    return found.length === 1 ? found[0] : start + CUT_MARK;
  }

  private learn(value: unknown): void {
    if (typeof value === 'object' && value !== null) for (const part of Object.entries(value).flat()) this.learn(part);
    if (typeof value === 'string' && value.length <= MAX_NAME_LENGTH && mayBeCut(value) && !value.endsWith(CUT_MARK))
      this.names.set(value, cutFormOf(value));
  }
}
