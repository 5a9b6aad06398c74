import { inverse, rotate } from '../../core/geometry/rotation';
import { dot, unit, type Vec3 } from '../../core/geometry/vector';
import { groupBy, sum } from '../../core/statistics';
import { MONITOR } from '../constants';
import type { Row } from '../models/model';
import { linearSolve, type Factor, type Term } from '../solver';
import { jacobianOf, POSITION, State, VELOCITY, type Derivatives } from '../state';
import { driftBetween, firstTerm, whiteVarianceOf } from './fit';
import type { Keyframe } from './keyframe';

// The rivals with no geometry in them: what is measured does not depend on where this vehicle is. They are allowed the same
// errors as a fit, so that all that can tell them from one is the vehicle's motion.

/** A bearing that is `still` in the array is a spare tag's, or a stuck receiver's. Any other is another vehicle's. */
export type Unrelated = keyof typeof MONITOR.unrelated.kinds;

/** A keyframe, with the range and the errors that a fit gives it. */
export interface Placed {
  readonly keyframe: Keyframe;
  readonly rangeM: number;
  readonly isRough?: boolean;
}

/** One keyframe's rows: those that are evidence, and those that only keep the state in shape. */
interface Reading {
  readonly keyframe: Keyframe;
  /** What a metre is worth in the state. */
  readonly perMetre: number;
  rows(state: State): readonly Row[];
  age?(state: State, before: Keyframe): void;
  readonly constraints: readonly Row[];
}

const rowAlong = (axis: Vec3, value: Vec3, noise: number): Row & { jacobian: Derivatives } => ({
  innovation: dot(axis, value),
  jacobian: jacobianOf(POSITION, axis),
  noise,
});

/** The state's position is then the direction itself. */
function bearingReading({ keyframe, rangeM, isRough }: Placed, kind: Unrelated): Reading {
  const { observation, model } = keyframe.viewOf(false);
  const arrayFromNed = inverse(observation.ends.nedFromArray);
  const direction = unit(kind === 'still' ? keyframe.means.inArray : keyframe.means.givenNed);
  const white = whiteVarianceOf(keyframe) / rangeM ** 2;
  return {
    keyframe,
    perMetre: 1 / rangeM,
    rows(state) {
      const errors = observation.slowErrors.map(({ block }) => state.use(block));
      return model.components.map(({ axis, variance, byError }) => {
        const row = rowAlong(kind === 'still' ? rotate(arrayFromNed, axis) : axis, direction, variance + white);
        for (let n = 0; n < errors.length; n++) row.jacobian.push([errors[n], byError[n]]);
        return row;
      });
    },
    age: (state, before) => keyframe.ageErrors(state, before, isRough),
    constraints: [rowAlong(direction, direction, MONITOR.unrelated.lengthSigma ** 2)],
  };
}

/** The readings may come in either order of time. */
function termsOf(readings: readonly Reading[], kind: Unrelated, firstSigma: number): Term[] {
  const own = MONITOR.unrelated.kinds[kind];
  const state = new State();
  const [{ keyframe: first, perMetre: firstPerMetre }] = readings;
  for (let n = 0; n < 3; n++) {
    state.addVariance(POSITION + n, firstSigma ** 2);
    state.addVariance(VELOCITY + n, (Math.hypot(own.speed, first.last.way.speed) * firstPerMetre) ** 2);
  }
  const factors: Factor[] = [];
  readings.forEach(({ keyframe, perMetre, constraints }, at) => {
    const before = readings[Math.max(0, at - 1)].keyframe;
    const seconds = Math.abs(keyframe.means.time - before.means.time);
    const change = (Math.hypot(own.agility, keyframe.last.way.agility) * perMetre) ** 2 * seconds;
    const drift = driftBetween(before, keyframe) * perMetre ** 2;
    const process = (): void => {
      if (at > 0) readings[at].age?.(state, before);
      for (let n = 0; n < 3; n++) {
        state.addVariance(VELOCITY + n, change / 2);
        state.integrate(POSITION + n, VELOCITY + n, seconds);
        state.addVariance(VELOCITY + n, change / 2);
        state.addVariance(POSITION + n, drift);
      }
    };
    factors.push({ rows: constraints, process }, { rows: readings[at].rows(state) });
  });
  return linearSolve({ state, factors, outlierNis: MONITOR.outlierNis }).filter((_, n) => n % 2 === 1);
}

/** The term of each keyframe's bearing, given those that come before it in the list. */
export function unrelatedBearings(all: readonly Placed[], kind: Unrelated): Term[] {
  const found = new Map<Keyframe, Term>();
  for (const own of groupBy(all, ({ keyframe }) => keyframe.last.path).values()) {
    const readings = own.map((placed) => bearingReading(placed, kind));
    for (const [n, term] of termsOf(readings, kind, 1).entries()) if (n > 0) found.set(own[n].keyframe, term);
  }
  return all.map(({ keyframe }) => found.get(keyframe) ?? firstTerm(0));
}

/** The log-likelihood of all the ranges but the first. */
export function unrelatedRanges(keyframes: readonly Keyframe[], kind: Unrelated): number {
  if (keyframes.every(({ means }) => means.rangeM === undefined)) return 0;
  const readings = keyframes.flatMap((keyframe): Reading[] => {
    const { rangeM } = keyframe.means;
    const { range } = keyframe.last;
    if (rangeM === undefined || !range) return [];
    const noise = range.sigmaM ** 2 + whiteVarianceOf(keyframe);
    return [{ keyframe, perMetre: 1, rows: () => [rowAlong([1, 0, 0], [rangeM, 0, 0], noise)], constraints: [] }];
  });
  const paths = [...groupBy(readings, ({ keyframe }) => keyframe.last.path).values()];
  const terms = paths.flatMap((own) => termsOf(own, kind, MONITOR.unrelated.anyRangeM).slice(1));
  return sum(terms.map(({ logLikelihood }) => logLikelihood));
}
