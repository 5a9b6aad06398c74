import { z } from 'zod';
import type { HealthPart } from '../core/health-part';
import { BACKUP, DIAGNOSTICS, LEVELS, LOG, SETTINGS_TOPIC } from '../core/messages/status';
import { traceSchema, type Trace } from '../core/messages/trace';
import { withoutPadding, type CutText } from './cut-text';
import { LANDING_TARGET, TRACE } from './schemas';

/** What a recording says that the node did, as against what the node was given. */
export type Note = { readonly time: number } & (
  | { readonly kind: 'trace'; readonly trace: Trace }
  | { readonly kind: 'health'; readonly parts: readonly HealthPart[] }
  | { readonly kind: 'notice'; readonly name: string; readonly message: string }
  | { readonly kind: 'backup'; readonly state: string; readonly system?: number }
  | { readonly kind: 'target'; readonly system?: number }
  | ({ readonly kind: 'settings' } & z.output<typeof settingsSchema>)
);

export type OnNote = (note: Note) => void;

type Reader = (message: object, time: number, cutText: CutText, system?: number) => Note;
export type NoteReader = (message: object, time: number, cutText: CutText) => Note | undefined;

const MAX_PARTS = 256;
const text = z.string().transform((whole) => withoutPadding(whole).slice(0, 500));
const stringSchema = z.object({ data: z.string() });
const logSchema = z.object({ name: text, msg: text });
const diagnosticsSchema = z.object({
  status: z
    .array(
      z.object({
        level: z.number(),
        name: text,
        message: text,
        values: z.array(z.object({ key: text, value: text })),
      }),
    )
    .max(MAX_PARTS),
});
const settingsSchema = z.object({
  version: z.number(),
  software: text.optional(),
  settings: z.record(z.string(), z.unknown()),
  all: z.record(z.string(), z.unknown()).optional(),
});

const jsonIn = (message: object, cutText: CutText): unknown => cutText.parse(stringSchema.parse(message).data).value;

/** A robot's bag has other nodes' diagnostics too. Ours have a state, or are from before states had names. */
function partsIn(message: object): HealthPart[] {
  return diagnosticsSchema.parse(message).status.flatMap(({ level, name, message: said, values }) => {
    const label = /^\S*bluebearing\S*: (?:vehicle (\d+): )?(.*)$/.exec(name);
    if (!label) return [];
    const levelName = (['ok', 'warn'] as const).find((each) => LEVELS[each] === level) ?? 'error';
    const { state = levelName, ...rest } = Object.fromEntries(values.map(({ key, value }) => [key, value]));
    const system = label[1] ? Number(label[1]) : undefined;
    return { name: label[2], system, level: levelName, state, message: said, values: rest };
  });
}

const READERS: readonly (readonly [topic: string, read: Reader])[] = [
  [
    TRACE.topic,
    (message, time, cutText) => ({ kind: 'trace', time, trace: traceSchema.parse(jsonIn(message, cutText)) }),
  ],
  [DIAGNOSTICS.topic, (message, time) => ({ kind: 'health', time, parts: partsIn(message) })],
  [LANDING_TARGET.topic, (_, time, __, system) => ({ kind: 'target', time, system })],
  [
    `/${SETTINGS_TOPIC}`,
    (message, time, cutText) => ({ kind: 'settings', time, ...settingsSchema.parse(jsonIn(message, cutText)) }),
  ],
  [
    `/${BACKUP.topic}`,
    (message, time, _, system) => ({
      kind: 'backup',
      time,
      system,
      state: text.parse(stringSchema.parse(message).data),
    }),
  ],
  [
    LOG.topic,
    (message, time) => {
      const { name, msg } = logSchema.parse(message);
      return { kind: 'notice', time, name, message: msg };
    },
  ],
];

/** Undefined for a topic that holds no notes. Someone else's bag may have anything under one of these names. */
export function noteReaderOf(topic: string): NoteReader | undefined {
  const [, system, name] = /^(?:\/vehicle_(\d+))?(.*)$/s.exec(topic) ?? [];
  const read = READERS.find(([known]) => known === name)?.[1];
  if (!read) return undefined;
  return (message, time, cutText) => {
    try {
      return read(message, time, cutText, system ? Number(system) : undefined);
    } catch {
      return undefined;
    }
  };
}
