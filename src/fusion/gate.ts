import type { Verdict, Status } from '../core/status';
import { GATE } from './constants';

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
