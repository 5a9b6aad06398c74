import { BoundedMap } from '../bounded-map';
import type { ExplicitSampling, IqFrame } from './frame';

/** What the firmware does at the end of the switch pattern, which depends on its age. */
export const WRAP_RULES = ['spec', 'skip-reference', 'doubled-second'] as const;
export type WrapRule = (typeof WRAP_RULES)[number];

export const REFERENCE_SAMPLES = 8;

/** How many samples the longest tone, 160 µs, gives. */
export const fullSampleCount = (slotUs: number): number => REFERENCE_SAMPLES + 74 / slotUs;

function patternIndex(slot: number, length: number, rule: WrapRule): number {
  if (length < 2) return 0;
  if (rule === 'skip-reference') return 1 + (slot % (length - 1));
  const index = (slot + 1) % length;
  return index === 0 && rule === 'doubled-second' ? 1 : index;
}

const known = new BoundedMap<string, ExplicitSampling>(256);

/** When and on which antenna each sample was taken. Equal schedules are one object, so work on them can be cached. */
export function scheduleOf({ sampling, iq }: IqFrame, rule: WrapRule): ExplicitSampling {
  if ('timesUs' in sampling) return intern(sampling);
  const { slotUs, pattern } = sampling;
  const length = iq.length / 2;
  return known.obtain(`${rule} ${slotUs} ${length} ${String.fromCharCode(...pattern)}`, () =>
    intern({
      // The first slot sample comes 1 µs and one slot after the last reference sample.
      timesUs: Array.from({ length }, (_, n) =>
        n < REFERENCE_SAMPLES ? n : REFERENCE_SAMPLES + slotUs * (1 + 2 * (n - REFERENCE_SAMPLES)),
      ),
      elements: Array.from(
        { length },
        (_, n) => pattern[n < REFERENCE_SAMPLES ? 0 : patternIndex(n - REFERENCE_SAMPLES, pattern.length, rule)],
      ),
    }),
  );
}

function intern(schedule: ExplicitSampling): ExplicitSampling {
  return known.obtain(`${schedule.timesUs.join()} ${schedule.elements.join()}`, () => schedule);
}
