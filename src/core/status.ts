/** What the estimator can do with a measurement, and what that means. */
export const VERDICTS = {
  fused: 'it agreed with the estimate, and was used',
  gated: 'it was too far from the estimate, and was not used',
  reset: 'its source had disagreed with the estimate for so long that the estimate was set to it',
  unused: 'there was no estimate to compare it with, or it was too late or not needed',
  impossible: 'it is of the wrong shape, or its value is one that no vehicle of ours can have',
  unplaced: 'it is a range that names no array or tag where there are several, or one that is not listed',
} as const;

export type Verdict = keyof typeof VERDICTS;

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
