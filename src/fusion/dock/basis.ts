import { norm, scale, type Vec3 } from '../../core/geometry/vector';
import { DOCK } from '../constants';

// An array's slow error is a smooth function of where the tag is: a Gaussian process. A few of the places that have been
// seen stand for the rest, by an incomplete Cholesky factor of its kernel, so each needs one state of unit variance.

/** A tag's direction from the array, and its range, in units over which the error is another. */
export type Spot = readonly [number, number, number, number];

/** `rangeFactor` is the logarithm of the change of range that is as great as one such angle. */
export function spotOf(lineArray: Vec3, rangeFactor: number): Spot {
  const rangeM = norm(lineArray);
  return [...scale(lineArray, 1 / (rangeM * DOCK.error.alikeWithin)), Math.log(rangeM) / rangeFactor];
}

const kernel = (a: Spot, b: Spot): number =>
  Math.exp(-((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2 + (a[3] - b[3]) ** 2) / 2);

/** The share of the error's variance that these features leave out. */
export const remainderOf = (features: readonly number[]): number =>
  Math.max(
    0,
    features.reduce((left, feature) => left - feature ** 2, 1),
  );

export class Basis {
  private readonly pivots: { readonly spot: Spot; readonly features: readonly number[]; readonly own: number }[] = [];

  /** A spot is kept if those before it leave more than this share of its variance out, until there are so many. */
  constructor(spots: readonly Spot[], { share, most }: { share: number; most: number }) {
    for (const spot of spots) {
      const features = this.featuresAt(spot);
      const remainder = remainderOf(features);
      if (remainder > share && this.size < most) this.pivots.push({ spot, features, own: Math.sqrt(remainder) });
    }
  }

  get size(): number {
    return this.pivots.length;
  }

  /** What a unit of each state adds to the error there. */
  featuresAt(spot: Spot): number[] {
    const features: number[] = [];
    for (const pivot of this.pivots) {
      const explained = features.reduce((total, feature, n) => total + feature * pivot.features[n], 0);
      features.push((kernel(spot, pivot.spot) - explained) / pivot.own);
    }
    return features;
  }
}
