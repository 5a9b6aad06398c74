import { add, norm, scale, ZERO, type Vec3 } from '../core/geometry/vector';
import { clamp } from '../core/statistics';
import { SUB_FILTERS } from './constants';
import type { Hypothesis } from './hypothesis';
import type { Innovation } from './solver';

interface SubFilter {
  readonly hypothesis: Hypothesis;
  readonly since: number;
  /** By line of sight: the running mean of its innovations, in sigmas. */
  readonly meanInnovations: Map<string, Vec3>;
}

/**
 * Copies of the filter, each of which has had no GNSS since it was made. GNSS is tested against them, since a filter
 * that takes a slow spoof learns to agree with it. When GNSS fails, one of them takes over.
 */
export class SubFilters {
  /** Oldest first. */
  private subFilters: SubFilter[] = [];

  get hypotheses(): Hypothesis[] {
    return this.subFilters.map(({ hypothesis }) => hypothesis);
  }

  /** Whether the bearings have stepped, in a way that no motion of the vehicle explains. */
  get sawStep(): boolean {
    const isBiased = ({ meanInnovations }: SubFilter): boolean =>
      [...meanInnovations.values()].some((mean) => norm(mean) > SUB_FILTERS.step.sigmas);
    return this.subFilters.length > 0 && this.subFilters.every(isBiased);
  }

  /** Makes another if one is due, and thins them so that each is about twice as old as the next. */
  renew(time: number, lead: Hypothesis, heard: boolean): void {
    const newest = this.subFilters.at(-1);
    if (newest && Math.abs(time - newest.since) < SUB_FILTERS.everyS) return;
    const useful = ({ since, hypothesis }: SubFilter): boolean =>
      time - since < SUB_FILTERS.oldestS[heard ? 'heard' : 'silent'] && hypothesis.levelSigmaM < SUB_FILTERS.vaguestM;
    const subFilters = this.subFilters.filter((subFilter) => subFilter === newest || useful(subFilter));
    subFilters.push({ hypothesis: lead.copy(), since: time, meanInnovations: new Map(newest?.meanInnovations) });
    const spare = subFilters.findIndex((_, n) => {
      const next = subFilters.at(n + 1);
      return n > 0 && next && next.since - subFilters[n - 1].since <= time - next.since;
    });
    this.subFilters = subFilters.filter((_, n) => n !== spare);
  }

  /** `innovations` are of one bearing, in the order of `hypotheses`. */
  noteBearing(path: string, axes: readonly Vec3[], innovations: readonly Innovation[]): void {
    const { memory, capSigmas } = SUB_FILTERS.step;
    for (const [n, { meanInnovations }] of this.subFilters.entries()) {
      const { rows, variances } = innovations[n];
      let mean = scale(meanInnovations.get(path) ?? ZERO, memory);
      for (const [m, { innovation }] of rows.entries()) {
        const sigmas = clamp(innovation / Math.sqrt(variances[m]), -capSigmas, capSigmas);
        mean = add(mean, scale(axes[m], (1 - memory) * sigmas));
      }
      meanInnovations.set(path, mean);
    }
  }

  /** Gives the newest that was made before this time, or failing that the oldest, and drops them all. */
  takeOver(before: number): Hypothesis | undefined {
    const chosen = this.subFilters.findLast(({ since }) => since < before) ?? this.subFilters.at(0);
    this.subFilters = [];
    return chosen?.hypothesis;
  }
}
