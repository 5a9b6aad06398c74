import { add, norm, scale, subtract, wrapAngle, type Vec3 } from '../core/geometry/vector';
import { STEP } from './constants';
import { lineOf, positionOf, withArray, type Ends } from './models/line-of-sight';
import { POSITION, TURN, type State } from './state';

/** The vehicle from the pad, and the turn from the configured heading. */
export interface Pose {
  readonly positionNed: Vec3;
  readonly turn: number;
}

const PROBE = 1e-3;

/** The pose at which the array sees this line of sight. */
export const poseSeeing = (ends: Ends, line: Vec3, turn: number): Pose => ({
  positionNed: positionOf(ends, withArray(ends, turn, line), turn),
  turn,
});

/** The reverse of {@link poseSeeing}. */
export const lineSeenAt = (ends: Ends, { positionNed, turn }: Pose): Vec3 =>
  withArray(ends, -turn, lineOf(ends, positionNed, turn));

/**
 * A step toward a posterior. It is made in the line of sight as the array sees it, which the bearings hold whatever the
 * turn, and is shortened where it would overshoot. `length` is that of the whole step, in longest steps.
 */
export function stepToward(posterior: State, from: Pose, ends: Ends): { pose: Pose; length: number } {
  const turnStep = posterior.x[TURN] - from.turn;
  const nudged = {
    positionNed: add(from.positionNed, scale(subtract(posterior.vector(POSITION), from.positionNed), PROBE)),
    turn: from.turn + PROBE * turnStep,
  };
  const line = lineSeenAt(ends, from);
  const lineStep = scale(subtract(lineSeenAt(ends, nudged), line), 1 / PROBE);
  const length = Math.max(norm(lineStep) / (STEP.mostShare * norm(line)), Math.abs(turnStep) / STEP.mostTurn);
  const share = Math.min(1, 1 / length);
  return { pose: poseSeeing(ends, add(line, scale(lineStep, share)), wrapAngle(from.turn + share * turnStep)), length };
}
