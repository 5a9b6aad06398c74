import { JOURNAL_STEPS } from './constants';
import type { Hypothesis, Lie } from './hypothesis';

/** All that has been done to a filter, so that it can be done again when the monitor finds that the pad lies otherwise. */
export class Journal {
  /** For how long, in all, it has had bearings. */
  heardS = 0;
  /** Given up once it is too long. */
  private steps?: ((hypothesis: Hypothesis) => void)[] = [];

  constructor(private readonly first: Hypothesis) {}

  note(step: (hypothesis: Hypothesis) => void): void {
    if (this.steps && this.steps.push(step) > JOURNAL_STEPS) this.steps = undefined;
  }

  /** Every measurement is linearised anew. */
  replay(lie: Lie): Hypothesis | undefined {
    if (!this.steps) return undefined;
    const hypothesis = this.first.begunAnew(lie);
    for (const step of this.steps) step(hypothesis);
    return hypothesis;
  }
}
