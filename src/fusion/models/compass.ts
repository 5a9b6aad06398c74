import { cross, DOWN, turnAbout, type Vec3 } from '../../core/geometry/vector';
import { COMPASS } from '../constants';
import type { Block, State } from '../state';

/** How far the vehicle truly heads to the right of what its attitude says. Only GNSS can tell it from the pad's turn. */
export const COMPASS_ERROR: Block = { name: 'compass error', size: 1, ...COMPASS };

/** A vector by the true north. `at` is the index of the compass's error, if that is sought, and `byError` the derivative by it. */
export interface TrueVector {
  readonly ned: Vec3;
  readonly at?: number;
  readonly byError: Vec3;
}

/** Of a vector that the attitude gives. */
export function byTrueNorth(state: State, vector: Vec3): TrueVector {
  const at = state.find(COMPASS_ERROR.name);
  const ned = at === undefined ? vector : turnAbout(DOWN, state.x[at], vector);
  return { ned, at, byError: cross(DOWN, ned) };
}
