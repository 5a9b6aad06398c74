import { GATE } from './constants';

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

/** One source's record at the gate. Every kind of measurement passes the same one. */
export class Gate {
  /** The time of the last sample that was used. */
  usedAt = -Infinity;
  private run?: { since: number; count: number; testRatio: number };

  /** A source that goes on disagreeing, in the same way, for `timeoutS` is right after all. */
  judge(time: number, testRatio: number, timeoutS: number): Verdict {
    if (testRatio <= 1) return this.use(time, 'fused');
    const { run } = this;
    // Garbage differs from one sample to the next.
    const agrees = run && testRatio < 4 * run.testRatio && testRatio > run.testRatio / 4;
    const since = agrees ? run.since : time;
    const count = agrees ? run.count + 1 : 1;
    if (timeoutS === 0 || (count >= GATE.agreeing && Math.abs(time - since) >= timeoutS))
      return this.use(time, 'reset');
    this.run = { since, count, testRatio };
    return 'gated';
  }

  /** For a quantity that has no variance, only a most that it can change by. */
  judgeChange(time: number, change: number, most: number, timeoutS: number): Status {
    const testRatio = (change / most) ** 2;
    const verdict = this.judge(time, testRatio, timeoutS);
    return { verdict, innovation: [change], variance: [most ** 2 / GATE.nis], testRatio };
  }

  private use(time: number, verdict: Verdict): Verdict {
    this.usedAt = time;
    this.run = undefined;
    return verdict;
  }
}
