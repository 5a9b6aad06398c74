/** A sample this much older than the newest shows that the clock has started again. */
const RESTART_S = 1;

/** Samples in order of time. When it is full, it forgets the older half. */
export class TimedBuffer<T extends { readonly time: number }> {
  private samples: T[] = [];

  constructor(private readonly capacity: number) {}

  get newest(): T | undefined {
    return this.samples.at(-1);
  }

  /** Whether a sample of this time would be kept: it is the newest, or the clock has started again. */
  takes(time: number): boolean {
    const elapsed = time - (this.newest?.time ?? -Infinity);
    return elapsed > 0 || elapsed < -RESTART_S;
  }

  add(sample: T): void {
    if (!this.takes(sample.time)) return;
    if (sample.time < (this.newest?.time ?? -Infinity)) this.clear();
    if (this.samples.push(sample) > this.capacity) this.samples.splice(0, this.capacity >> 1);
  }

  clear(): void {
    this.samples = [];
  }

  forgetBefore(time: number): void {
    // Only once there is much to forget, since it moves all the rest.
    const { samples } = this;
    if (samples.length > 0 && samples[samples.length >> 1].time <= time) samples.splice(0, this.countUpTo(time) - 1);
  }

  /** The last sample at or before a time. */
  before(time: number): T | undefined {
    const count = this.countUpTo(time);
    return count > 0 ? this.samples[count - 1] : undefined;
  }

  /** The first sample after a time. */
  after(time: number): T | undefined {
    return this.samples.at(this.countUpTo(time));
  }

  /** Those within so many seconds of a time, oldest first. */
  around(time: number, withinS: number): T[] {
    return this.samples.slice(this.countUpTo(time - withinS), this.countUpTo(time + withinS));
  }

  private countUpTo(time: number): number {
    let high = this.samples.length;
    let low = high;
    // Nearly every time that is asked for is recent, so the search begins at the newest, in ever longer steps.
    for (let step = 1; low > 0 && !(this.samples[low - 1].time <= time); step *= 2) {
      high = low - 1;
      low = Math.max(0, low - step);
    }
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.samples[middle].time <= time) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
