import { z } from 'zod';
import { MAX_PATTERN_LENGTH, MAX_SAMPLES } from '../../core/array/frame';
import { ROLES } from './facts';

export const MAX_LINE_FORMS = 16;
export const MAX_WORDING_LENGTH = 400;
export const MAX_COLUMNS = 8 * MAX_SAMPLES;

const name = z.string().max(MAX_WORDING_LENGTH);
/** A column, or a place among the numbers of a line, counted from 1. */
const place = z.int().min(1).max(MAX_COLUMNS);
const count = z.int().min(1).max(MAX_SAMPLES);
const fields = z.partialRecord(z.enum(ROLES), name);
const lineForms = z.array(z.strictObject({ wording: name, fields })).max(MAX_LINE_FORMS);

const textForm = z.strictObject({
  kind: z.literal('text'),
  lines: lineForms.min(1),
  numbers: place,
  iq_columns: z.tuple([place, place]).refine(([i, q]) => i !== q, 'expected two different columns'),
  per_line: count.optional(),
  decimal_comma: z.boolean(),
});
const tableForm = z.strictObject({
  kind: z.literal('table'),
  delimiter: z.enum([';', '\t', ',', '|', ' ']),
  heading: z.array(name).max(MAX_COLUMNS),
  iq_columns: z.array(place).min(1).max(MAX_COLUMNS),
  q_first: z.boolean(),
  stamped: z.boolean(),
  fields,
});

const namedLayout = z.strictObject({ version: z.literal(1), format: z.enum(['frame-file', 'df-frames']) });
const guessedLayout = namedLayout.extend({
  time_unit: z.enum(['s', 'ms', 'us', 'ns']).optional(),
  pattern: z.array(z.int().min(0).max(255)).min(1).max(MAX_PATTERN_LENGTH).optional(),
  slot_us: z.literal([1, 2]).optional(),
  phy: z.enum(['1M', '2M']).optional(),
});
const jsonLayout = guessedLayout.extend({
  format: z.literal('json'),
  samples: z.array(name).min(1).max(2),
  q_first: z.boolean(),
  fields,
  standing: fields,
});
const linesLayout = guessedLayout.extend({
  format: z.literal('lines'),
  rows: z.discriminatedUnion('kind', [textForm, tableForm]),
  headers: lineForms,
  standing: lineForms,
  count,
  one_line: z.boolean(),
  numbered: z.boolean(),
  blank_lines: z.int().min(1).optional(),
});

/** All that the reader knows of a text. It is a stored format, whose keys docs/iq-text.md explains. */
export const textLayoutSchema = z.discriminatedUnion('format', [namedLayout, jsonLayout, linesLayout]);

export type TextLayout = z.infer<typeof textLayoutSchema>;
export type JsonLayout = z.infer<typeof jsonLayout>;
export type LinesLayout = z.infer<typeof linesLayout>;
export type GuessedLayout = JsonLayout | LinesLayout;
export type TableForm = z.infer<typeof tableForm>;
export type TextForm = z.infer<typeof textForm>;
export type LineForm = z.infer<typeof lineForms>[number];
