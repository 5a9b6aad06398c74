import type { Mat3 } from '../core/geometry/matrix';
import type { Vec3 } from '../core/geometry/vector';

/** The vehicle from the pad, in NED. */
export const POSITION = 0;
/** The vehicle's velocity less what its odometry says; with no odometry, the whole of it. */
export const VELOCITY = 3;
/** How far the array is turned from its configured heading, clockwise from above. */
export const TURN = 6;
/** North and east. */
export const PAD_VELOCITY = 7;
const FIXED_STATES = 9;

/** A row of a Jacobian, or any other sparse vector over the state. */
export type Jacobian = readonly (readonly [index: number, derivative: number])[];

/** One that is still being put together. */
export type Derivatives = Jacobian[number][];

export const jacobianOf = (at: number, vector: Vec3): Derivatives => [
  [at, vector[0]],
  [at + 1, vector[1]],
  [at + 2, vector[2]],
];

/** States that a measurement model adds when it is first used. Each is a Gauss-Markov process. */
export interface Block {
  readonly name: string;
  readonly size: number;
  readonly sigma: number;
  /** Its correlation time, and likewise how far the line of sight may turn, and how far it may rise or sink. */
  readonly correlationS: number;
  readonly correlationAngle?: number;
  readonly correlationElevation?: number;
  /** What is known of it already. */
  readonly prior?: { readonly mean: number; readonly sigma: number };
}

/** How far the line of sight has turned, and how far it has risen or sunk. */
export interface Sweep {
  readonly angle: number;
  readonly elevation: number;
}

/** Plain lists are far quicker to make than typed arrays, and copies of this one hold fractions without a change of kind. */
let ZEROS: number[] = [];

function zeros(count: number): number[] {
  if (ZEROS.length < count) ZEROS = Array.from({ length: 2 * count }, () => 0.5).fill(0);
  return ZEROS.slice(0, count);
}

/** A mean and its covariance, changed in place. */
export class State {
  x = zeros(FIXED_STATES);
  private p = zeros(FIXED_STATES ** 2);
  private column = zeros(FIXED_STATES);
  private readonly blocks = new Map<string, { at: number; block: Block }>();

  copyFrom(other: State): void {
    this.x = other.x.slice();
    this.p = other.p.slice();
    this.column = other.column.slice();
    this.blocks.clear();
    for (const [name, entry] of other.blocks) this.blocks.set(name, { ...entry });
  }

  /** The index of a block's first state, if it is there. */
  find(name: string): number | undefined {
    return this.blocks.get(name)?.at;
  }

  /** That of each block whose name begins so. */
  startsOf(prefix: string): number[] {
    const starts = [];
    for (const [name, { at }] of this.blocks) if (name.startsWith(prefix)) starts.push(at);
    return starts;
  }

  /** The index of a block's first state, adding the block if need be. From now on it changes as this description of it says. */
  use(block: Block): number {
    const known = this.blocks.get(block.name);
    if (known) {
      known.block = block;
      return known.at;
    }
    const at = this.x.length;
    this.useAll([block]);
    return at;
  }

  /** Adds blocks that are not yet there, at one stroke. */
  useAll(blocks: readonly Block[]): void {
    let at = this.x.length;
    this.grow(blocks.reduce((size, block) => size + block.size, at));
    for (const block of blocks) {
      this.blocks.set(block.name, { at, block });
      for (const end = at + block.size; at < end; at++) {
        this.x[at] = block.prior?.mean ?? 0;
        this.addVariance(at, (block.prior ?? block).sigma ** 2);
      }
    }
  }

  setMeans(at: number, means: readonly number[]): void {
    for (let n = 0; n < means.length; n++) this.x[at + n] = means[n];
  }

  vector(at: number): Vec3 {
    return [this.x[at], this.x[at + 1], this.x[at + 2]];
  }

  /** A block of two states as a level vector, if it is there. */
  level(name: string): Vec3 | undefined {
    const at = this.find(name);
    return at === undefined ? undefined : [this.x[at], this.x[at + 1], 0];
  }

  variance(index: number): number {
    return this.p[index * (this.x.length + 1)];
  }

  /** The covariance of three states. */
  matrix(at: number): Mat3 {
    const row = (index: number): Vec3 => {
      const first = index * this.x.length + at;
      return [this.p[first], this.p[first + 1], this.p[first + 2]];
    };
    return [row(at), row(at + 1), row(at + 2)];
  }

  /** The covariance of the two things that these Jacobians measure. */
  covariance(a: Jacobian, b: Jacobian = a): number {
    const { p } = this;
    const size = this.x.length;
    let total = 0;
    for (let row = 0; row < a.length; row++) {
      const first = a[row][0] * size;
      let inner = 0;
      for (let column = 0; column < b.length; column++) inner += b[column][1] * p[first + b[column][0]];
      total += a[row][1] * inner;
    }
    return total;
  }

  addVariance(index: number, variance: number): void {
    this.p[index * (this.x.length + 1)] += variance;
  }

  /** Lets the state be wrong by any multiple of a step, with this variance for the multiple. */
  addVarianceAlong(step: Jacobian, variance: number): void {
    const size = this.x.length;
    for (const row of step)
      for (const column of step) this.p[row[0] * size + column[0]] += row[1] * column[1] * variance;
  }

  /** x[to] += factor · x[from]. */
  integrate(to: number, from: number, factor: number): void {
    const { x, p } = this;
    const size = x.length;
    x[to] += factor * x[from];
    for (let n = 0; n < size; n++) p[to * size + n] += factor * p[from * size + n];
    for (let n = 0; n < size; n++) p[n * size + to] += factor * p[n * size + from];
  }

  /** x[to] += change, where that is a function of the state that has this Jacobian. */
  advance(to: number, change: number, jacobian: Jacobian): void {
    const variance = this.project(jacobian);
    const { x, p, column } = this;
    const size = x.length;
    x[to] += change;
    for (let n = 0; n < size; n++) {
      p[to * size + n] += column[n];
      p[n * size + to] += column[n];
    }
    this.addVariance(to, variance);
  }

  /** One step of a Gauss-Markov process, over this many of its correlation times. */
  decay(index: number, correlationTimes: number, sigma: number): void {
    const { x, p } = this;
    const size = x.length;
    const keep = Math.exp(-correlationTimes);
    x[index] *= keep;
    for (let n = 0; n < size; n++) {
      p[index * size + n] *= keep;
      p[n * size + index] *= keep;
    }
    this.addVariance(index, sigma * sigma * (1 - keep * keep));
  }

  decayBlocks(seconds: number, sweep: Sweep): void {
    for (const { block } of this.blocks.values()) this.decayBlock(block, seconds, sweep);
  }

  decayBlock(block: Block, seconds: number, sweep: Sweep): void {
    const { correlationS, correlationAngle = Infinity, correlationElevation = Infinity } = block;
    const correlationTimes =
      seconds / correlationS + sweep.angle / correlationAngle + sweep.elevation / correlationElevation;
    const at = this.use(block);
    for (let n = 0; n < block.size; n++) this.decay(at + n, correlationTimes, block.sigma);
  }

  /** Carries the errors of three states through a linear map. */
  transport(at: number, map: Mat3): void {
    const size = this.x.length;
    for (let n = 0; n < size; n++) this.mapThree(at * size + n, size, map);
    for (let n = 0; n < size; n++) this.mapThree(n * size + at, 1, map);
  }

  /** Takes one measurement. With `only`, the other states count with their errors, and are left as they are. */
  update(jacobian: Jacobian, innovation: number, noise: number, only?: readonly number[]): void {
    const { x, p, column } = this;
    const size = x.length;
    const variance = this.project(jacobian) + noise;
    for (let row = 0; row < size; row++) {
      const gain = column[row] / variance;
      if (gain === 0) continue;
      if (!only || only.includes(row)) {
        x[row] += gain * innovation;
        for (let n = 0; n < size; n++) p[row * size + n] -= gain * column[n];
      } else for (const n of only) p[row * size + n] -= gain * column[n];
    }
  }

  /** Moves the mean by the likeliest way until what the Jacobian measures has changed by so much. */
  shift(jacobian: Jacobian, change: number): void {
    const variance = this.project(jacobian);
    for (let n = 0; n < this.x.length; n++) this.x[n] += (this.column[n] / variance) * change;
  }

  /** Puts the covariance of each state with what the Jacobian measures in `column`, and gives the variance of that. */
  private project(jacobian: Jacobian): number {
    const { p, column } = this;
    const size = column.length;
    for (let n = 0; n < size; n++) column[n] = 0;
    for (let at = 0; at < jacobian.length; at++) {
      const first = jacobian[at][0] * size;
      const derivative = jacobian[at][1];
      if (derivative !== 0) for (let n = 0; n < size; n++) column[n] += derivative * p[first + n];
    }
    let variance = 0;
    for (let at = 0; at < jacobian.length; at++) variance += jacobian[at][1] * column[jacobian[at][0]];
    return variance;
  }

  private mapThree(first: number, stride: number, map: Mat3): void {
    const { p } = this;
    const a = p[first];
    const b = p[first + stride];
    const c = p[first + 2 * stride];
    for (let row = 0; row < 3; row++) p[first + row * stride] = map[row][0] * a + map[row][1] * b + map[row][2] * c;
  }

  private grow(size: number): void {
    const { x, p } = this;
    this.x = zeros(size);
    this.p = zeros(size * size);
    this.column = zeros(size);
    this.setMeans(0, x);
    for (let row = 0; row < x.length; row++)
      for (let n = 0; n < x.length; n++) this.p[row * size + n] = p[row * x.length + n];
  }
}
