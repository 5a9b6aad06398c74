import { JOURNAL } from './constants';
import type { Hypothesis, Lie } from './hypothesis';

/** What a step rests on, where that may turn out to have been wrong. */
export type Witness = 'gnss' | 'bearings';

interface Step {
  readonly witness?: Witness;
  apply(hypothesis: Hypothesis): void;
}

/** The filter as it was at a time, and all that was done to it until the next. */
interface Checkpoint {
  readonly time: number;
  readonly hypothesis: Hypothesis;
  readonly steps: Step[];
}

/**
 * All that has been done to a filter, so that it can be done again: when the monitor finds that the pad lies otherwise, or
 * that a witness has been wrong for some time.
 */
export class Journal {
  /** From the start. Given up once it is too long, or there are checkpoints. */
  private steps?: Step[] = [];
  /** The oldest first. */
  private checkpoints: Checkpoint[] = [];

  constructor(private readonly first: Hypothesis) {}

  /** It is the least likely to have learnt from a fault that has yet to be found. */
  get oldest(): Hypothesis | undefined {
    return this.checkpoints.at(0)?.hypothesis;
  }

  note(apply: Step['apply'], witness?: Witness): void {
    this.checkpoints.at(-1)?.steps.push({ apply, witness });
    if (this.steps && this.steps.push({ apply }) > JOURNAL.steps) this.steps = undefined;
  }

  /** Makes a checkpoint, if one is due. */
  mark(time: number, lead: Hypothesis): void {
    if (Math.abs(time - (this.checkpoints.at(-1)?.time ?? -Infinity)) < JOURNAL.everyS) return;
    const kept = this.checkpoints.filter((checkpoint) => time - checkpoint.time < JOURNAL.keptS);
    this.checkpoints = [...kept, { time, hypothesis: lead.copy(), steps: [] }];
    this.steps = undefined;
  }

  /** Every measurement is linearised anew. */
  replay(lie: Lie): Hypothesis | undefined {
    if (!this.steps) return undefined;
    const hypothesis = this.first.begunAnew(lie);
    for (const step of this.steps) step.apply(hypothesis);
    return hypothesis;
  }

  /** The filter, had it heard nothing of a witness from some moment before this time. What it did hear is forgotten. */
  without(witness: Witness, since: number): Hypothesis | undefined {
    const from = Math.max(
      0,
      this.checkpoints.findLastIndex(({ time }) => time < since),
    );
    const redone = this.checkpoints.splice(from);
    if (redone.length === 0) return undefined;
    const hypothesis = redone[0].hypothesis.copy();
    for (const { time, steps: all } of redone) {
      const steps = all.filter((step) => step.witness !== witness);
      this.checkpoints.push({ time, hypothesis: hypothesis.copy(), steps });
      for (const step of steps) step.apply(hypothesis);
    }
    return hypothesis;
  }
}
