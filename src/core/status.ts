import type { KeyIn } from './faults/registry';

/**
 * What the estimator can do with a measurement, besides refusing it:
 * - `fused`: it agreed with the estimate, and was used.
 * - `reset`: its source had disagreed with the estimate for so long that the estimate was set to it.
 * - `unused`: there was no estimate to compare it with, or it was too late or not needed.
 */
export type Verdict = 'fused' | 'reset' | 'unused' | KeyIn<'measurements'>;

/** What became of one measurement. */
export interface Status {
  readonly verdict: Verdict;
  /** For each of its components: what was measured less what was expected, and the variance of that. */
  readonly innovation: readonly number[];
  readonly variance: readonly number[];
  /** Its normalised innovation squared (NIS), over the gate's. Above 1, it is gated. */
  readonly testRatio: number;
}

/** For a measurement that was compared with nothing. */
export const untested = (verdict: Verdict): Status => ({ verdict, innovation: [], variance: [], testRatio: 0 });
