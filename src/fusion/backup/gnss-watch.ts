import type { GnssFailure } from '../../core/survey';
import type { GnssFinding } from '../surveyor';

/** What one fix, or the want of one, showed. */
export type Finding = GnssFinding | 'lost';

/** Longer than a glitch, and well short of the 7 s after which an autopilot's estimator gives up. */
const FAILED_AFTER_S = 4;
/** An autopilot declares a failsafe within a second of a wild velocity. */
const JAMMED_AFTER_S = 0.15;
/** How long GNSS must agree: to end a doubt, and to end a failure. */
const AGREEING_S = { doubted: 1, failed: 10 };
const LONGEST_GAP_S = 2;

/** Decides, from one finding after another, whether GNSS is good, in doubt, or has failed. */
export class GnssWatch {
  failure?: GnssFailure;
  /** From the first bad finding until GNSS has agreed again. `since` is its time, and `cause` the worst so far. */
  trouble?: { readonly since: number; cause: GnssFailure };
  private agreeing?: { readonly since: number; until: number };

  /** Carries on from an earlier run. */
  resume(time: number, failure: GnssFailure): void {
    this.failure = failure;
    this.trouble = { since: time, cause: failure };
  }

  clear(): void {
    this.failure = undefined;
    this.trouble = undefined;
    this.agreeing = undefined;
  }

  note(time: number, finding: Finding): void {
    // A fair fix ends a doubt, but only close ones end a failure.
    if (finding === 'close' || (finding === 'fair' && !this.failure)) {
      if (this.trouble) this.agree(time);
      return;
    }
    this.agreeing = undefined;
    const trouble = (this.trouble ??= { since: time, cause: 'lost' });
    if (finding === 'wild') trouble.cause = 'jammed';
    if (finding === 'wrong' && trouble.cause === 'lost') trouble.cause = 'wrong';
    const patienceS = trouble.cause === 'jammed' ? JAMMED_AFTER_S : FAILED_AFTER_S;
    if (this.failure ?? Math.abs(time - trouble.since) >= patienceS) this.failure = trouble.cause;
  }

  private agree(time: number): void {
    if (!this.agreeing || Math.abs(time - this.agreeing.until) > LONGEST_GAP_S)
      this.agreeing = { since: time, until: time };
    this.agreeing.until = time;
    if (time - this.agreeing.since >= AGREEING_S[this.failure ? 'failed' : 'doubted']) this.clear();
  }
}
