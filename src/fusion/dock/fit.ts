import { add, norm, scale, subtract, wrapAngle, type Vec3 } from '../../core/geometry/vector';
import { DOCK, HEADING } from '../constants';
import type { Observation } from '../models/bearing';
import { lineOf, positionOf, withArray, type Ends } from '../models/line-of-sight';
import type { Row } from '../models/model';
import { POSITION, State, TURN } from '../state';
import type { Factor } from './sliding-window';

// The place and yaw that fit a whole approach, by Gauss and Newton's method over the estimator's own models. A filter
// will not do here: a few degrees of bearing make tens of degrees of yaw, and a filter that is linearised anew at each
// bearing comes to be sure of a yaw that nothing has shown.

/** The vehicle from the pad, and how far the dock is turned from its configured heading. */
interface Pose {
  readonly positionNed: Vec3;
  readonly turn: number;
}

export interface Fit extends Pose {
  /** For the covariance, and the slow errors that were found. */
  readonly state: State;
  /** The normalised square of what is left over, and how many numbers were measured. */
  readonly chiSquare: number;
  readonly count: number;
  /** The bearings alone left the yaw so vague that the prior was used. */
  readonly restsOnPrior: boolean;
  readonly hasSettled: boolean;
}

export interface Problem {
  readonly measurements: readonly Factor[];
  /** Of the newest bearing. */
  readonly ends: Ends;
  /** A turn that was given, or found before. */
  readonly prior?: number;
}

/** One step. A turn that is `held` stays as it is. */
function gaussNewtonStep(from: Pose, { measurements, ends, prior }: Problem, held: boolean): Fit {
  const { wideSigma, mostShare, mostTurn } = DOCK.fit;
  const line = lineOf(ends, from.positionNed, from.turn);
  const state = new State();
  state.x.set(from.positionNed, POSITION);
  state.x[TURN] = from.turn;
  for (let n = 0; n < 3; n++) state.addVariance(POSITION + n, (wideSigma * (norm(line) + norm(ends.groundArm))) ** 2);
  state.addVariance(TURN, held ? 0 : wideSigma ** 2);

  const rows = measurements.flatMap(({ model, moment }) => model.rows(state, moment));
  const before = state.x.slice();
  let chiSquare = 0;
  const take = ({ innovation, jacobian, noise }: Row): void => {
    const residual = jacobian.reduce(
      (total, [at, derivative]) => total - derivative * (state.x[at] - before[at]),
      innovation,
    );
    chiSquare += residual ** 2 / (state.covariance(jacobian) + noise);
    state.update(jacobian, residual, noise);
  };
  rows.forEach(take);
  const restsOnPrior = prior !== undefined && state.variance(TURN) > DOCK.overrulingSigma ** 2;
  if (restsOnPrior)
    take({ innovation: wrapAngle(prior - from.turn), jacobian: [[TURN, 1]], noise: DOCK.priorSigma ** 2 });

  // The step is made in the line of sight, which the bearings hold, and is shortened where it would overshoot.
  const turnStep = state.x[TURN] - from.turn;
  const probe = 1e-3;
  const nudged = add(from.positionNed, scale(subtract(state.vector(POSITION), from.positionNed), probe));
  const inArray = (positionNed: Vec3, turn: number): Vec3 => withArray(ends, -turn, lineOf(ends, positionNed, turn));
  const start = inArray(from.positionNed, from.turn);
  const lineStep = scale(subtract(inArray(nudged, from.turn + probe * turnStep), start), 1 / probe);
  const length = Math.max(norm(lineStep) / (mostShare * norm(line)), Math.abs(turnStep) / mostTurn);
  const share = Math.min(1, 1 / length);
  const turn = wrapAngle(from.turn + share * turnStep);
  const positionNed = positionOf(ends, withArray(ends, turn, add(start, scale(lineStep, share))), turn);
  state.x.set(positionNed, POSITION);
  state.x[TURN] = turn;
  return {
    positionNed,
    turn,
    state,
    chiSquare,
    count: rows.length,
    restsOnPrior,
    hasSettled: length < DOCK.fit.settled,
  };
}

export function solve(first: Pose, problem: Problem, held = false): Fit {
  let fit = gaussNewtonStep(first, problem, held);
  for (let n = 1; n < DOCK.fit.steps && !fit.hasSettled; n++) fit = gaussNewtonStep(fit, problem, held);
  return fit;
}

/** With no earlier answer to start from, every heading is tried. */
export function searchHeadings({ ends, direction }: Observation, problem: Problem): Fit {
  const heldAt = (turn: number): Fit => {
    const line = withArray(ends, turn, scale(direction, DOCK.fit.firstM));
    return solve({ positionNed: positionOf(ends, line, turn), turn }, problem, true);
  };
  const tried = Array.from({ length: HEADING.count }, (_, n) => heldAt((2 * Math.PI * n) / HEADING.count));
  const best = tried.reduce((a, b) => (b.chiSquare < a.chiSquare ? b : a));
  return solve(best, problem);
}

/** The fit that has this turn, and is otherwise as near as may be. */
export function turnedTo(fit: Fit, turn: number): Fit {
  const { state } = fit;
  state.shift([[TURN, 1]], wrapAngle(turn - fit.turn));
  return { ...fit, turn: state.x[TURN], positionNed: state.vector(POSITION) };
}

/** An array that faces back, and is said to face forward, shows a dock that recedes as the robot nears it. */
export function fitsReversed(fit: Fit, problem: Problem): boolean {
  const { share, margin } = DOCK.reversed;
  if (fit.chiSquare < margin) return false;
  const measurements = problem.measurements.map(({ model, moment }) => ({
    model,
    moment: { ...moment, movedNed: scale(moment.movedNed, -1) },
  }));
  return solve(fit, { ...problem, measurements }).chiSquare < share * (fit.chiSquare - margin);
}
