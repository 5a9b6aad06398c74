import { norm, scale, wrapAngle } from '../../core/geometry/vector';
import { sum } from '../../core/statistics';
import { DOCK } from '../constants';
import type { Observation } from '../models/bearing';
import { lineOf, type Ends } from '../models/line-of-sight';
import type { Sample } from '../models/model';
import { poseSeeing, stepToward, type Pose } from '../pose';
import { linearSolve, solve, type Linearised } from '../solver';
import { POSITION, State, TURN } from '../state';

// The place and yaw that fit a whole approach. A few degrees of bearing make tens of degrees of yaw, so every bearing must
// be linearised again: a filter comes to be sure of a yaw that nothing has shown.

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

export interface Approach {
  readonly measurements: readonly Sample[];
  /** Of the newest bearing. */
  readonly ends: Ends;
  /** A turn that was given, or found before. */
  readonly prior?: number;
}

/** A pose; and, once the bearings have left its yaw so vague that the prior was used, the NIS of that. */
type Point = Pose & { readonly priorNis?: number };

function linearise(from: Pose, { measurements, ends }: Approach, held: boolean): Linearised {
  const { wideSigma } = DOCK.fit;
  const line = lineOf(ends, from.positionNed, from.turn);
  const state = new State();
  state.x.set(from.positionNed, POSITION);
  state.x[TURN] = from.turn;
  for (let n = 0; n < 3; n++) state.addVariance(POSITION + n, (wideSigma * (norm(line) + norm(ends.groundArm))) ** 2);
  state.addVariance(TURN, held ? 0 : wideSigma ** 2);
  return { state, factors: measurements.map(({ model, moment }) => ({ rows: model.rows(state, moment) })) };
}

function retract(from: Pose, state: State, { ends, prior }: Approach): { point: Point; hasSettled: boolean } {
  let priorNis: number | undefined;
  if (prior !== undefined && state.variance(TURN) > DOCK.overrulingSigma ** 2) {
    const innovation = wrapAngle(prior - from.turn) + from.turn - state.x[TURN];
    const rows = [{ innovation, jacobian: [[TURN, 1]] as const, noise: DOCK.priorSigma ** 2 }];
    priorNis = linearSolve({ state, factors: [{ rows }] })[0].nis;
  }
  const { pose, length } = stepToward(state, from, ends);
  return { point: { ...pose, priorNis }, hasSettled: length < DOCK.fit.settled };
}

/** A turn that is `held` stays as it is. */
export function fitFrom(first: Pose, approach: Approach, held = false): Fit {
  let count = 0;
  const { point, state, terms, hasSettled } = solve<Point>(
    {
      linearise(from) {
        const linearised = linearise(from, approach, held);
        count = sum(linearised.factors.map(({ rows }) => rows.length));
        return linearised;
      },
      retract: (from, posterior) => retract(from, posterior, approach),
    },
    first,
    DOCK.fit.steps,
  );
  const { positionNed, turn, priorNis } = point;
  state.x.set(positionNed, POSITION);
  state.x[TURN] = turn;
  const chiSquare = sum(terms.map(({ nis }) => nis)) + (priorNis ?? 0);
  return { positionNed, turn, state, chiSquare, count, restsOnPrior: priorNis !== undefined, hasSettled };
}

/** With no earlier answer to start from, every heading is tried. */
export function searchHeadings({ ends, direction }: Observation, approach: Approach): Fit {
  const heldAt = (turn: number): Fit =>
    fitFrom(poseSeeing(ends, scale(direction, DOCK.fit.firstM), turn), approach, true);
  const tried = Array.from({ length: DOCK.fit.headings }, (_, n) => heldAt((2 * Math.PI * n) / DOCK.fit.headings));
  const best = tried.reduce((a, b) => (b.chiSquare < a.chiSquare ? b : a));
  return fitFrom(best, approach);
}

/** The fit that has this turn, and is otherwise as near as may be. */
export function turnedTo(fit: Fit, turn: number): Fit {
  const { state } = fit;
  state.shift([[TURN, 1]], wrapAngle(turn - fit.turn));
  return { ...fit, turn: state.x[TURN], positionNed: state.vector(POSITION) };
}

/** An array that faces back, and is said to face forward, shows a dock that recedes as the robot nears it. */
export function fitsReversed(fit: Fit, approach: Approach): boolean {
  const { share, margin } = DOCK.reversed;
  if (fit.chiSquare < margin) return false;
  const measurements = approach.measurements.map(({ model, moment }) => ({
    model,
    moment: { ...moment, movedNed: scale(moment.movedNed, -1) },
  }));
  return fitFrom(fit, { ...approach, measurements }).chiSquare < share * (fit.chiSquare - margin);
}
