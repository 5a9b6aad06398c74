import { eigs } from 'mathjs';
import { addMatrices, diagonal, outer, trace, type Mat3 } from '../../core/geometry/matrix';
import { normalised, IDENTITY, type Quaternion } from '../../core/geometry/rotation';
import { add, norm, scale, type Vec3 } from '../../core/geometry/vector';
import type { Sight } from './sight';

/** The pad is looked for on a grid of so many steps each way, out to so many times the track's reach; and then on finer ones. */
const GRID = { steps: 6, reaches: 3, rounds: 3 };

/** A bearing, and how the vehicle was when it was taken. */
export interface Pair {
  readonly losArray: Vec3;
  readonly sight: Sight;
}

export interface PadGuess {
  readonly padNed: Vec3;
  readonly carrierFromArray: Quaternion;
  /** The mean cosine between what was seen and what would have been. */
  readonly agreement: number;
}

/** Davenport's solution of Wahba's problem: the rotation that best turns one set of directions into another. */
function bestRotation(b: Mat3): { rotation: Quaternion; gain: number } {
  const t = trace(b);
  const z = [b[2][1] - b[1][2], b[0][2] - b[2][0], b[1][0] - b[0][1]];
  const rest = [0, 1, 2].map((n) => [z[n], ...[0, 1, 2].map((m) => b[n][m] + b[m][n] - (n === m ? t : 0))]);
  const axes = eigs([[t, ...z], ...rest]).eigenvectors as { value: number; vector: number[] }[];
  const { value, vector } = axes.reduce((best, axis) => (axis.value > best.value ? axis : best));
  return { rotation: normalised({ w: vector[0], x: vector[1], y: vector[2], z: vector[3] }) ?? IDENTITY, gain: value };
}

export function guessAt(padNed: Vec3, pairs: readonly Pair[]): PadGuess {
  let moments = diagonal(0);
  for (const { losArray, sight } of pairs) {
    const line = sight(padNed);
    moments = addMatrices(moments, outer(scale(line, 1 / (norm(line) || 1)), losArray));
  }
  const { rotation, gain } = bestRotation(moments);
  return { padNed, carrierFromArray: rotation, agreement: gain / pairs.length };
}

/** Where on the ground a pad would have seen these bearings, and with its array turned which way. */
export function guessPad(pairs: readonly Pair[], extent: { start: Vec3; middle: Vec3; reachM: number }): PadGuess {
  let best = guessAt(extent.start, pairs);
  let { middle } = extent;
  for (let round = 0, stepM = (GRID.reaches * extent.reachM) / GRID.steps; round < GRID.rounds; round++) {
    const steps = round === 0 ? GRID.steps : GRID.steps / 2;
    for (let north = -steps; north <= steps; north++)
      for (let east = -steps; east <= steps; east++) {
        const guess = guessAt(add(middle, [north * stepM, east * stepM, 0]), pairs);
        if (guess.agreement > best.agreement) best = guess;
      }
    middle = best.padNed;
    stepM /= GRID.steps / 2;
  }
  return best;
}
