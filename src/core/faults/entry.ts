export type Level = 'ok' | 'warn' | 'error';

interface Options {
  /** The state or reason that programs see, where several entries share one. Otherwise that is the entry's key. */
  readonly as?: string;
  /** What `check` calls it, if not that with spaces for its hyphens. */
  readonly title?: string;
  /** In few enough words for a ground station. */
  readonly brief?: string;
  /** Its message is the sentence alone, and the remedy is left to the flight report and the manual. */
  readonly terse?: boolean;
  /** For the manual: what the node does meanwhile. */
  readonly effect?: string;
  /** It brings on others, and is named before them. */
  readonly isCause?: boolean;
  /** It is raised only once it has held for so long, and has been seen so many times. */
  readonly afterS?: number;
  readonly times?: number;
  /** While it lasts, it is told again this often. */
  readonly remindS?: number;
}

/** All that is known of a fault before it occurs. In its words, `{this}` stands for a piece of evidence. */
export interface Entry extends Options {
  /** Its usual one. `check` prints an error as a FAULT, and anything else as a note. */
  readonly level: Level;
  readonly sentence: string;
  readonly remedy: string;
}

/** The words keep their literal types, from which the compiler learns what evidence each entry needs. */
const entryAt =
  (level: Level) =>
  <const Sentence extends string, const Remedy extends string, const Given extends Options = { as?: undefined }>(
    sentence: Sentence,
    remedy: Remedy,
    options?: Given,
  ): { level: Level; sentence: Sentence; remedy: Remedy } & Given => ({
    level,
    sentence,
    remedy,
    ...(options as Given),
  });

export const ok = entryAt('ok');
export const warn = entryAt('warn');
export const error = entryAt('error');

export const terse = { terse: true } as const;
