const HISTORY_S = 10;
const MAX_SAMPLES = 1024;
/** No link becomes this much quicker from one message to the next. */
const MAX_LEAP_S = 3;
/** Samples this close show what lay between them. */
const NEIGHBOURS_S = 0.22;
/** With no news for this long, messages that contradict the past mean a reboot. So do, in the end, ones that repeat it. */
const REBOOT_S = { contradicted: 0.4, repeated: 4 };
const TWIN = { strikes: 4, withinS: 1.2 };

interface Sample {
  readonly bootS: number;
  readonly values: readonly number[];
}

/** Whether each value lies between its two neighbours, give or take 1. */
const between = ({ values }: Sample, a: Sample, b: Sample): boolean =>
  values.every(
    (value, n) => value > Math.min(a.values[n], b.values[n]) - 1 && value < Math.max(a.values[n], b.values[n]) + 1,
  );

/**
 * Sorts one system's stamped messages. One that is late and agrees with what was heard is a copy, or out of order.
 * One that disagrees is from another boot, if the first has ceased; and otherwise from another vehicle with this ID.
 */
export class Timeline {
  private histories = new Map<number, Sample[]>();
  private latestS?: number;
  private freshAt = 0;
  private earlierBoot?: { endS: number; until: number };
  /** When messages disagreed. */
  private strikes: number[] = [];
  private twinAt = -Infinity;

  /** Whether two vehicles are talking as one. */
  twinned(now: number): boolean {
    return now - this.twinAt < TWIN.withinS;
  }

  /** `values` are scaled so that two that differ by 1 disagree. `now` must be steady. */
  place(stream: number, sample: Sample, now: number): 'fresh' | 'stale' | 'reboot' {
    const { bootS } = sample;
    const { latestS = bootS, earlierBoot } = this;
    const history = this.histories.get(stream) ?? [];
    const before = history.at(-2);
    const last = history.at(-1);
    const ahead = bootS - latestS > now - this.freshAt + MAX_LEAP_S && this.latestS !== undefined;
    const behind = bootS <= (last?.bootS ?? latestS - HISTORY_S);
    if (!ahead && !behind) {
      const zigzag =
        before &&
        last &&
        bootS - before.bootS < NEIGHBOURS_S &&
        !between(last, before, sample) &&
        between(sample, before, before);
      if (zigzag) this.strike(now);
      if (this.strikes.length >= TWIN.strikes && this.strikes[this.strikes.length - 1] >= this.freshAt)
        this.twinAt = now;
      if (history.push(sample) > MAX_SAMPLES) history.splice(0, MAX_SAMPLES / 2);
      this.histories.set(stream, history);
      this.latestS = Math.max(latestS, bootS);
      this.freshAt = now;
      return 'fresh';
    }
    if (ahead && earlierBoot && now < earlierBoot.until && Math.abs(bootS - earlierBoot.endS) < HISTORY_S)
      return 'stale';
    const foreign = ahead || latestS - bootS > HISTORY_S || this.contradicts(history, sample);
    if (foreign) this.strike(now);
    const ceased = now - this.freshAt > REBOOT_S[foreign ? 'contradicted' : 'repeated'];
    if (!ceased || Math.abs(bootS - latestS) < REBOOT_S.contradicted) return 'stale';
    this.histories = new Map([[stream, [sample]]]);
    this.earlierBoot = { endS: latestS, until: now + HISTORY_S };
    this.latestS = bootS;
    this.freshAt = now;
    this.strikes = [];
    return 'reboot';
  }

  private contradicts(history: readonly Sample[], sample: Sample): boolean {
    const at = history.findLastIndex(({ bootS }) => bootS <= sample.bootS);
    if (at < 0) return false;
    const a = history[at];
    const b = a.bootS === sample.bootS ? a : history[at + 1];
    return b.bootS - a.bootS < NEIGHBOURS_S && !between(sample, a, b);
  }

  private strike(now: number): void {
    this.strikes = [...this.strikes.filter((at) => now - at < TWIN.withinS).slice(1 - TWIN.strikes), now];
  }
}
