/** Seeded, so that a simulation can be repeated: a Weyl sequence through an integer hash. */
export class Random {
  private state: number;

  constructor(seed: number) {
    this.state = Math.imul(seed, 0x2545f491);
  }

  uniform(low = 0, high = 1): number {
    let x = (this.state = (this.state + 0x9e3779b9) | 0);
    x = Math.imul(x ^ (x >>> 16), 0x7feb352d);
    x = Math.imul(x ^ (x >>> 15), 0x846ca68b);
    return low + ((high - low) * (((x ^ (x >>> 16)) >>> 0) + 0.5)) / 2 ** 32;
  }

  normal(sigma = 1): number {
    return sigma * Math.sqrt(-2 * Math.log(this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }
}
