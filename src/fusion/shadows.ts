import { add, norm, scale, ZERO, type Vec3 } from '../core/geometry/vector';
import { clamp } from '../core/statistics';
import { SHADOWS } from './constants';
import type { Hypothesis, Trial } from './hypothesis';

interface Shadow {
  readonly hypothesis: Hypothesis;
  readonly since: number;
  /** By line of sight: the running mean of its innovations, in sigmas. */
  readonly lean: Map<string, Vec3>;
}

/**
 * Copies of the filter, each of which has had no GNSS since it was made. GNSS is tested against them, since a filter
 * that takes a slow spoof learns to agree with it. When GNSS fails, one of them takes over.
 */
export class Shadows {
  /** Oldest first. */
  private shadows: Shadow[] = [];

  get hypotheses(): Hypothesis[] {
    return this.shadows.map(({ hypothesis }) => hypothesis);
  }

  /** Whether the bearings have stepped, in a way that no motion of the vehicle explains. */
  get sawStep(): boolean {
    const leans = ({ lean }: Shadow): boolean => [...lean.values()].some((mean) => norm(mean) > SHADOWS.step.sigmas);
    return this.shadows.length > 0 && this.shadows.every(leans);
  }

  /** Makes another if one is due, and thins them so that each is about twice as old as the next. */
  renew(time: number, lead: Hypothesis, heard: boolean): void {
    const newest = this.shadows.at(-1);
    if (newest && Math.abs(time - newest.since) < SHADOWS.everyS) return;
    const useful = ({ since, hypothesis }: Shadow): boolean =>
      time - since < SHADOWS.oldestS[heard ? 'heard' : 'silent'] && hypothesis.levelSigmaM < SHADOWS.vaguestM;
    const shadows = this.shadows.filter((shadow) => shadow === newest || useful(shadow));
    shadows.push({ hypothesis: lead.copy(), since: time, lean: new Map(newest?.lean) });
    const spare = shadows.findIndex((_, n) => {
      const next = shadows.at(n + 1);
      return n > 0 && next && next.since - shadows[n - 1].since <= time - next.since;
    });
    this.shadows = shadows.filter((_, n) => n !== spare);
  }

  /** `trials` are of one bearing, in the order of `hypotheses`. */
  noteBearing(path: string, axes: readonly Vec3[], trials: readonly Trial[]): void {
    const { memory, capSigmas } = SHADOWS.step;
    for (const [n, { lean }] of this.shadows.entries()) {
      const { rows, variances } = trials[n];
      let mean = scale(lean.get(path) ?? ZERO, memory);
      for (const [m, { innovation }] of rows.entries()) {
        const sigmas = clamp(innovation / Math.sqrt(variances[m]), -capSigmas, capSigmas);
        mean = add(mean, scale(axes[m], (1 - memory) * sigmas));
      }
      lean.set(path, mean);
    }
  }

  /** Gives the newest that was made before this time, or failing that the oldest, and drops them all. */
  takeOver(before: number): Hypothesis | undefined {
    const chosen = this.shadows.findLast(({ since }) => since < before) ?? this.shadows.at(0);
    this.shadows = [];
    return chosen?.hypothesis;
  }
}
