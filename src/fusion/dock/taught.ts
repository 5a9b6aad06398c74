import { dot, unit, type Vec3 } from '../../core/geometry/vector';
import type { Installation, TaughtBearing } from '../../core/installation';
import { sum } from '../../core/statistics';
import { DOCK } from '../constants';
import { linearSolve } from '../solver';
import { State } from '../state';
import { Basis, remainderOf, spotOf } from './basis';

/** What is known beforehand of an array's slow error toward one tag. */
export interface ErrorPrior {
  /** What it adds to the direction, in the array frame. */
  readonly meanArray: Vec3;
  /** Its sigma, as a share of what the bearing states. */
  readonly share: number;
}

/** The errors of a taught approach, as a prior for any later one. */
export class Taught {
  private readonly basis: Basis;
  /** For x and y of the direction. */
  private readonly weights: readonly (readonly number[])[];

  constructor(bearings: readonly TaughtBearing[]) {
    const { rangeFactor, basis, noise } = DOCK.taught;
    const spots = bearings.map(({ lineArray }) => spotOf(lineArray, rangeFactor));
    this.basis = new Basis(spots, basis);
    this.weights = [0, 1].map((axis) => {
      const state = new State();
      const at = state.use({ name: 'weights', size: this.basis.size, sigma: 1, correlationS: Infinity });
      const rows = bearings.map(({ error, count }, n) => ({
        innovation: error[axis],
        jacobian: this.basis.featuresAt(spots[n]).map((feature, m) => [at + m, feature] as const),
        noise: noise.least + noise.each / count,
      }));
      linearSolve({ state, factors: rows.map((row) => ({ rows: [row] })) });
      return [...state.x.slice(at)];
    });
  }

  /** For a tag at this place in the array frame. */
  priorAt(lineArray: Vec3): ErrorPrior {
    const { rangeFactor, variance } = DOCK.taught;
    const features = this.basis.featuresAt(spotOf(lineArray, rangeFactor));
    const [x, y] = this.weights.map((own) => sum(own.map((weight, n) => weight * features[n])));
    const direction = unit(lineArray);
    const unseen = remainderOf(features);
    return {
      meanArray: [x, y, -dot(direction, [x, y, 0]) / Math.min(direction[2], -Math.cos(DOCK.view.angle))],
      share: Math.sqrt((1 - unseen) * variance.seen + unseen * variance.unseen),
    };
  }
}

/** By line of sight. */
export const taughtIn = ({ arrays }: Installation): ReadonlyMap<string, Taught> =>
  new Map(
    arrays.flatMap(({ name, taught = [] }) => [...taught].map(([tag, own]) => [`${name} ${tag}`, new Taught(own)])),
  );
