import type { Installation } from '../../core/installation';
import { sum } from '../../core/statistics';
import { addMatrices, diagonal, outer, scaleMatrix, type Mat3 } from '../../geometry/matrix';
import { dot, DOWN, subtract, turnAbout, unit, wrapAngle } from '../../geometry/vector';
import { DOCK } from '../constants';
import type { Filter } from '../filter';
import type { Hypothesis } from '../hypothesis';
import type { Sighting } from '../models/bearing';
import { POSITION } from '../state';
import { facingOf, middleOfTags } from './layout';

/** The best hypothesis's yaw, and what the others add to its doubt. */
export interface Yaw {
  /** How far the dock is turned from its configured heading, clockwise from above. */
  readonly turn: number;
  readonly sigma: number;
  /** To be added to the position's covariance. */
  readonly spreadNed: Mat3;
}

export function yawOf({ hypotheses, best }: Filter): Yaw {
  const weights = hypotheses.map(({ logWeight }) => Math.exp(logWeight - best.logWeight));
  const total = sum(weights);
  let variance = 0;
  let spreadNed = diagonal(0);
  for (const [n, { turn, turnSigma, state }] of hypotheses.entries()) {
    const apart = subtract(state.vector(POSITION), best.state.vector(POSITION));
    variance += (weights[n] / total) * (turnSigma ** 2 + wrapAngle(turn - best.turn) ** 2);
    spreadNed = addMatrices(spreadNed, scaleMatrix(outer(apart, apart), weights[n] / total));
  }
  return { turn: best.turn, sigma: Math.sqrt(variance), spreadNed };
}

/** Two tags that are swapped fit perfectly, from the far side of the dock. */
export function isBehindDock({ state, turn }: Hypothesis, installation: Installation): boolean {
  const facing = facingOf(installation);
  if (!facing || installation.arrayOn !== 'vehicle') return false;
  const fromTags = subtract(turnAbout(DOWN, -turn, state.vector(POSITION)), middleOfTags(installation));
  return dot(unit(fromTags), turnAbout(DOWN, installation.padHeading ?? 0, facing)) > DOCK.behind;
}

/** Whether the filter can explain a tag's bearings only by an error that no sound array has. */
export function isStrained({ state }: Hypothesis, { slowErrors }: Sighting): boolean {
  return slowErrors.some(({ block }) => Math.abs(state.x[state.use(block)]) > DOCK.strainedSigmas);
}
