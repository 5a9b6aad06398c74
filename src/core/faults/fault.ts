import type { Level } from './entry';
import { ENTRIES, ENTRY, type FaultId, type Needs, type ReasonOf, type Registered, type Subject } from './registry';

type Evidence<Name extends string = string> = Readonly<Record<Name, string | number>>;

/** One occurrence: an entry of the registry, with what its detector saw put into its words. */
export interface Fault<Reason extends string = string> {
  readonly id: FaultId;
  readonly evidence: Evidence;
  /** A part's state, or a report's reason. It stays the same whatever the wording. */
  readonly reason: Reason;
  /** As `check` prints it. */
  readonly name: string;
  readonly level: Level;
  readonly sentence: string;
  readonly remedy: string;
  /** The message: the evidence, then the fix. */
  readonly text: string;
  /** For a ground station. */
  readonly brief?: string;
}

function occurrence({ id, reason, level, terse, ...words }: Registered, evidence: Evidence): Fault {
  const fill = (text: string): string =>
    text.replace(/\{(\w+)\}/g, (hole, name: string) => `${evidence[name] ?? hole}`);
  const [name, sentence, remedy] = [words.title, words.sentence, words.remedy].map(fill);
  // A remedy that begins as a sentence does is one.
  const joint = /^(A |[A-Z][a-z])/.test(remedy) ? '. ' : '; ';
  const text = terse ? sentence : sentence + joint + remedy;
  return { id, evidence, reason, name, level, sentence, remedy, text, brief: words.brief && fill(words.brief) };
}

/** Made once, since some occur with every report. */
const PLAIN = new Map<string, Fault>(ENTRIES.map((entry) => [entry.id, Object.freeze(occurrence(entry, {}))]));

/** It compiles only for a registered fault, with all the evidence that its words need. */
export function fault<Id extends FaultId>(
  id: Id,
  ...[evidence]: [Needs<Id>] extends [never] ? [] : [Evidence<Needs<Id>>]
): Fault<ReasonOf<Id>> {
  return (evidence ? occurrence(ENTRY[id], evidence) : PLAIN.get(id)) as Fault<ReasonOf<Id>>;
}

/** For a name in a recording, which may be of a later release. */
export const recordedFault = (subject: Subject, key: string): Fault | undefined => PLAIN.get(`${subject}/${key}`);

/** For a fault whose gravity depends on how much of it there is, or on what rests on it. */
export const graded = (found: Fault, isGrave: boolean): Fault => ({ ...found, level: isGrave ? 'error' : 'warn' });

/** Says which tag, source or vehicle it is about, or how much of it there is. */
export const prefixed = (prefix: string, found: Fault): Fault => ({ ...found, text: prefix + found.text });

export const percent = (share: number): string => `${Math.round(100 * share)}%`;
