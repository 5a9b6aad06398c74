import { cross, dot, DOWN, norm, subtract, turnAbout, unit, ZERO, type Vec3 } from '../core/geometry/vector';
import type { HeightMeasurement } from '../core/measurement';
import { RANGE } from './constants';
import { varianceAlong, type Observation } from './models/bearing';
import { lineOf, positionOf } from './models/line-of-sight';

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
