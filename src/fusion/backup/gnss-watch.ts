import type { GnssFailure } from '../../core/survey';

/** What one fix, or the want of one, showed. One that is `sound` has nothing against it; one that `agrees` has been confirmed. */
export type Finding = 'sound' | 'agrees' | GnssFailure | 'dragged';

/** Longer than a glitch lasts, and well short of the 7 s after which an autopilot's estimator gives up. */
export const GLITCH_S = 4;
/** A wild velocity brings on an autopilot's failsafe within a second. A drag has been watched for long enough already. */
const FAILED_AFTER_S = { lost: GLITCH_S, wrong: GLITCH_S, frozen: 1.5, jammed: 0.15, dragged: 0 };
/** How long GNSS must be well again: to end a doubt, and to end a failure. */
const WELL_FOR_S = { doubted: 1, failed: 10 };
const LONGEST_GAP_S = 2;

/** Decides, from one finding after another, whether GNSS is good, in doubt, or has failed. */
export class GnssWatch {
  failure?: GnssFailure;
  /** From the first bad finding until GNSS is well again. `since` is its time, and `cause` the worst so far. */
  trouble?: { readonly since: number; cause: GnssFailure };
  private well?: { readonly since: number; until: number };

  /** Carries on from an earlier run. */
  resume(time: number, failure: GnssFailure): void {
    this.failure = failure;
    this.trouble = { since: time, cause: failure };
  }

  clear(): void {
    this.failure = undefined;
    this.trouble = undefined;
    this.well = undefined;
  }

  note(time: number, finding: Finding): void {
    if (finding === 'agrees' || (finding === 'sound' && !this.failure)) {
      if (this.trouble) this.recover(time);
      return;
    }
    this.well = undefined;
    if (finding === 'sound') return;
    const trouble = (this.trouble ??= { since: time, cause: 'lost' });
    if (finding === 'jammed' || trouble.cause === 'lost') trouble.cause = finding === 'dragged' ? 'wrong' : finding;
    const patienceS = Math.min(FAILED_AFTER_S[finding], FAILED_AFTER_S[trouble.cause]);
    if (this.failure ?? Math.abs(time - trouble.since) >= patienceS) this.failure = trouble.cause;
  }

  private recover(time: number): void {
    if (!this.well || Math.abs(time - this.well.until) > LONGEST_GAP_S) this.well = { since: time, until: time };
    this.well.until = time;
    if (time - this.well.since >= WELL_FOR_S[this.failure ? 'failed' : 'doubted']) this.clear();
  }
}
