/** Sizes are counted in bins that are each 1% wider than the last, from this one. */
const BINS = { least: 1e-5, factor: 1.01 };

/** Errors of one kind, in memory that does not grow with their number. */
export class Tally {
  count = 0;
  private readonly totals: number[] = [];
  private squares = 0;
  private readonly ratios = { count: 0, squares: 0, beyond3: 0 };
  private readonly bins = new Map<number, number>();

  /** The mean error; or for a vector, the length of that. */
  get bias(): number {
    return (this.totals.length === 1 ? this.totals[0] : Math.hypot(...this.totals)) / this.count;
  }

  get rms(): number {
    return Math.sqrt(this.squares / this.count);
  }

  /** The RMS of each error over its stated sigma. 1 is honest. */
  get overSigma(): number {
    return Math.sqrt(this.ratios.squares / this.ratios.count);
  }

  get beyond3Sigma(): number {
    return this.ratios.beyond3 / this.ratios.count;
  }

  add(error: readonly number[], sigma: number): void {
    const size = Math.hypot(...error);
    this.count++;
    error.forEach((part, n) => (this.totals[n] = (this.totals[n] ?? 0) + part));
    this.squares += size ** 2;
    const bin = Math.max(0, Math.round(Math.log(size / BINS.least) / Math.log(BINS.factor)));
    this.bins.set(bin, (this.bins.get(bin) ?? 0) + 1);
    if (!(sigma > 0)) return;
    this.ratios.count++;
    this.ratios.squares += (size / sigma) ** 2;
    this.ratios.beyond3 += Number(size > 3 * sigma);
  }

  /** The size that this share of them are within, to half a per cent. */
  quantile(share: number): number {
    let left = share * this.count;
    for (const [bin, count] of [...this.bins].sort(([a], [b]) => a - b))
      if ((left -= count) <= 0) return BINS.least * BINS.factor ** bin;
    return NaN;
  }

  shareOver(size: number): number {
    const over = [...this.bins].filter(([bin]) => BINS.least * BINS.factor ** bin > size);
    return over.reduce((total, [, count]) => total + count, 0) / this.count;
  }
}
