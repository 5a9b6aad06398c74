import { rotate } from '../core/geometry/rotation';
import { cross, dot, DOWN, norm, scale, subtract, turnAbout, unit, ZERO, type Vec3 } from '../core/geometry/vector';
import type { HeightMeasurement } from '../core/measurement';
import { HEADING, PAD, RANGE } from './constants';
import type { Guess } from './hypothesis';
import { varianceAlong, type Observation } from './models/bearing';
import { lineOf, positionOf, type Ends } from './models/line-of-sight';

// First guesses. They say only where the models are linearised: the filter takes its knowledge from the samples.

/** Whether a height can give this bearing its range: it is not so shallow that its own error matters more. */
export function slopeGivesRange(observation: Observation): boolean {
  const { direction, coneAxis } = observation;
  return !coneAxis && Math.sqrt(varianceAlong(observation, DOWN)) < RANGE.maxShare * Math.abs(direction[2]);
}

/**
 * The range at which a bearing reaches a height. A tag that is heard from steeply above or below is at least `leastM`
 * so, as long as the height is within `slackM` of saying that.
 */
export function rangeByHeight(
  observation: Observation,
  { heightM }: Pick<HeightMeasurement, 'heightM'>,
  { leastM, slackM }: { leastM: number; slackM: number },
): number | undefined {
  if (!slopeGivesRange(observation)) return undefined;
  const slope = observation.direction[2];
  const depthM = lineOf(observation.ends, [0, 0, -heightM], 0)[2] * Math.sign(slope);
  if (Math.abs(slope) > RANGE.steep && depthM > -slackM) return Math.max(depthM, leastM) / Math.abs(slope);
  return depthM > 0 ? depthM / Math.abs(slope) : undefined;
}

/** The range at which a bearing comes nearest to others, of those that cross it at more than their errors. */
export function rangeByCrossing(
  observation: Observation,
  others: readonly Observation[],
  turn: number,
): number | undefined {
  const rayOf = ({ ends, direction }: Observation): { from: Vec3; along: Vec3 } => ({
    from: positionOf(ends, ZERO, turn),
    along: turnAbout(ends.pivot, turn, direction),
  });
  const ours = rayOf(observation);
  let moment = 0;
  let weight = 0;
  for (const other of others) {
    const { from, along } = rayOf(other);
    const normal = cross(ours.along, along);
    const apart = unit(subtract(observation.direction, other.direction));
    const sigma = Math.sqrt(varianceAlong(observation, apart) + varianceAlong(other, apart));
    if (!(sigma < RANGE.maxShare * norm(normal))) continue;
    moment += dot(cross(subtract(from, ours.from), along), normal);
    weight += dot(normal, normal);
  }
  return moment > 0 ? moment / weight : undefined;
}

export const crossesWidely = (a: Observation, b: Observation): boolean =>
  norm(cross(a.direction, b.direction)) > RANGE.crossed;

/** The heading that stands. With no odometry, nothing can contradict it. */
export function favouredGuess(line: Vec3, turn: number, hasOdometry: boolean): Guess {
  const turnSigma = hasOdometry ? HEADING.favoured.sigma * (turn === 0 ? 1 : 2) : 0;
  return { turn, turnSigma, favoured: true, padMoves: false, line, rangeSigmaM: 3 * norm(line) + 10, logWeight: 0 };
}

/** For a vehicle with odometry and no range at all. */
export function blindGuesses(direction: Vec3, turn: number): Guess[] {
  return RANGE.blind.guessesM.map((rangeM) => ({
    ...favouredGuess(scale(direction, rangeM), turn, true),
    rangeSigmaM: rangeM / 2,
  }));
}

/**
 * The chance that the pad moves. From a straight course, a pad that moves and one that is turned look the same, and an
 * upright array serves just such courses. So its pad is taken to stand still, unless it is on a deck.
 */
export function movingShareOf({ nedFromArray }: Ends, onDeck: boolean): number {
  if (onDeck) return PAD.movingShare.deck;
  const upright = Math.abs(rotate(nedFromArray, DOWN)[2]) < Math.SQRT1_2;
  return upright ? 0 : PAD.movingShare.pad;
}

/** For a vehicle with odometry: a pad that is still or moves, at the favoured heading and, unless it hovers, all others. */
export function guessesAround(favoured: Guess, hovers: boolean, movingShare: number): Guess[] {
  const {
    count,
    favoured: { share },
  } = HEADING;
  const others = Array.from({ length: hovers ? 0 : count }, (_, n) => ({
    ...favoured,
    turn: favoured.turn + (2 * Math.PI * n) / count,
    turnSigma: Math.PI / count,
    favoured: false,
    logWeight: Math.log((1 - share) / share / count),
  }));
  const still = [favoured, ...others];
  if (movingShare === 0) return still;
  const odds = Math.log(movingShare / (1 - movingShare));
  return [...still, ...still.map((guess) => ({ ...guess, padMoves: true, logWeight: guess.logWeight + odds }))];
}
