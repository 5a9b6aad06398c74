import { backup } from './entries/backup';
import { bearings, stream } from './entries/bearings';
import { check } from './entries/check';
import { flight } from './entries/flight';
import { mavlink } from './entries/mavlink';
import { parts } from './entries/parts';
import { position } from './entries/position';
import { withheld } from './entries/withheld';
import type { Entry } from './entry';

/** Every fault, by subject. To add one, give it an entry, raise it from one detector, and run scripts/manual-tables.ts. */
export const REGISTRY = {
  bearings,
  stream,
  position,
  ...parts,
  'gnss-backup': backup,
  mavlink,
  withheld,
  check,
  flight,
};

type Registry = typeof REGISTRY;
export type Subject = keyof Registry;
export type KeyIn<S extends Subject> = keyof Registry[S] & string;
export type FaultId = { [S in Subject]: `${S}/${KeyIn<S>}` }[Subject];

export type RejectionReason = KeyIn<'bearings'>;
export type NoFixReason = KeyIn<'position'>;
export type BackupState = KeyIn<'gnss-backup'>;

type EntryOf<Id> = Id extends `${infer S extends Subject}/${infer Key}` ? Registry[S][Key & KeyIn<S>] : never;
type Holes<Words> = Words extends `${string}{${infer Hole}}${infer Rest}` ? Hole | Holes<Rest> : never;
type WordsOf<E> = E extends unknown ? E[keyof E & ('sentence' | 'remedy' | 'title' | 'brief')] : never;

/** The names of the evidence that an entry's words need. */
export type Needs<Id> = Holes<WordsOf<EntryOf<Id>>>;
/** The state or reason that programs see. */
export type ReasonOf<Id> = Id extends `${string}/${infer Key}`
  ? EntryOf<Id> extends { as: infer Shared extends string }
    ? Shared
    : Key
  : never;

export interface Registered extends Entry {
  readonly id: FaultId;
  readonly subject: Subject;
  readonly reason: string;
  readonly title: string;
}

export const ENTRIES: readonly Registered[] = (Object.keys(REGISTRY) as Subject[]).flatMap((subject) =>
  Object.entries<Entry>(REGISTRY[subject]).map(([key, entry]) => {
    const reason = entry.as ?? key;
    return { title: reason.replaceAll('-', ' '), ...entry, id: `${subject}/${key}` as FaultId, subject, reason };
  }),
);

export const ENTRY = Object.fromEntries(ENTRIES.map((entry) => [entry.id, entry])) as Record<FaultId, Registered>;
