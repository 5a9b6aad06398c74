import type { Mat3 } from '../geometry/matrix';
import type { Vec3 } from '../geometry/vector';

/** A row of a measurement's Jacobian, as the index of each state that it depends on, and the slope. */
export type Slopes = readonly (readonly [index: number, slope: number])[];

export const slopesOf = (at: number, [x, y, z]: Vec3): Slopes => [
  [at, x],
  [at + 1, y],
  [at + 2, z],
];

/** A state and its covariance, changed in place. */
export class Kalman {
  readonly x: Float64Array;
  private readonly p: Float64Array;
  private readonly column: Float64Array;

  constructor(private readonly size: number) {
    this.x = new Float64Array(size);
    this.p = new Float64Array(size * size);
    this.column = new Float64Array(size);
  }

  vector(at: number): Vec3 {
    return [this.x[at], this.x[at + 1], this.x[at + 2]];
  }

  variance(index: number): number {
    return this.p[index * (this.size + 1)];
  }

  block(at: number): Mat3 {
    const { p, size } = this;
    const row = (n: number): Vec3 => [p[n * size + at], p[n * size + at + 1], p[n * size + at + 2]];
    return [row(at), row(at + 1), row(at + 2)];
  }

  widen(index: number, variance: number): void {
    this.p[index * (this.size + 1)] += variance;
  }

  widenBlock(at: number, covariance: Mat3): void {
    for (let n = 0; n < 9; n++)
      this.p[(at + Math.floor(n / 3)) * this.size + at + (n % 3)] += covariance[Math.floor(n / 3)][n % 3];
  }

  /** x[to] = keep · x[to] + factor · x[from]. */
  mix(to: number, keep: number, from = to, factor = 0): void {
    const { x, p, size } = this;
    x[to] = keep * x[to] + factor * x[from];
    for (let n = 0; n < size; n++) p[to * size + n] = keep * p[to * size + n] + factor * p[from * size + n];
    for (let n = 0; n < size; n++) p[n * size + to] = keep * p[n * size + to] + factor * p[n * size + from];
  }

  /** One step of a Gauss-Markov process, over this many of its correlation times. */
  decay(index: number, steps: number, sigma: number): void {
    const keep = Math.exp(-steps);
    this.mix(index, keep);
    this.widen(index, sigma * sigma * (1 - keep * keep));
  }

  /** Carries the errors of three states through a linear map. */
  transport(at: number, m: Mat3): void {
    const { p, size } = this;
    for (let pass = 0; pass < 2; pass++) {
      const [along, between] = pass === 0 ? [1, size] : [size, 1];
      for (let n = 0, first = at * between; n < size; n++, first += along) {
        const a = p[first],
          b = p[first + between],
          c = p[first + 2 * between];
        for (let row = 0; row < 3; row++) p[first + row * between] = m[row][0] * a + m[row][1] * b + m[row][2] * c;
      }
    }
  }

  /** The variance of what these slopes measure. */
  spread(slopes: Slopes): number {
    const { p, size, column } = this;
    column.fill(0);
    let variance = 0;
    for (const pair of slopes) for (let n = 0; n < size; n++) column[n] += pair[1] * p[pair[0] * size + n];
    for (const pair of slopes) variance += pair[1] * column[pair[0]];
    return variance;
  }

  /** Takes one measurement, and gives the innovation's variance. With `meanOnly`, the covariance stays as it was. */
  update(slopes: Slopes, innovation: number, noise: number, meanOnly = false): number {
    const { x, p, size, column } = this;
    const variance = this.spread(slopes) + noise;
    for (let row = 0; row < size; row++) {
      const gain = column[row] / variance;
      x[row] += gain * innovation;
      if (!meanOnly && gain !== 0) for (let n = 0; n < size; n++) p[row * size + n] -= gain * column[n];
    }
    return variance;
  }
}
