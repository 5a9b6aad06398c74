import { norm, unit, type Vec3 } from '../core/geometry/vector';
import { HEADING, HEIGHT } from './constants';
import type { Filter } from './filter';
import { ALTITUDE_BIAS } from './models/height';
import { lineAt } from './models/line-of-sight';
import type { Moment } from './models/model';
import { jacobianOf, POSITION, type State } from './state';

/** What the filter says of one line of sight. */
export interface LineEstimate {
  readonly rangeM: number;
  readonly rangeSigmaM: number;
  /** What that adds to the state's own range. */
  readonly addedM: number;
  /** The heading to use. The configured one stands until it is contradicted. */
  readonly turn: number;
  readonly turnSigma: number;
}

/** What to add to the range for the chance that the altitude is a good one, which weak evidence should not undo. */
function goodAltitudeShiftM(state: State, line: Vec3): number {
  const at = state.find(ALTITUDE_BIAS);
  if (!at) return 0;
  const { altitude, goodAltitude } = HEIGHT;
  const biasM = state.x[at];
  const variance = state.variance(at) + goodAltitude.sigma ** 2;
  const evidence = (Math.exp(-(biasM ** 2) / (2 * variance)) * altitude.sigma) / Math.sqrt(variance);
  // The more that the motion has shown, the less the altitude is given the benefit of the doubt.
  const share = goodAltitude.share * Math.min(1, Math.sqrt(state.variance(at)) / altitude.sigma);
  const chance = 1 / (1 + (1 - share) / (share * evidence));
  const covariance = state.covariance(jacobianOf(POSITION, unit(line)), [[at, 1]]);
  return Math.max(-norm(line) / 2, (-chance * covariance * biasM) / variance);
}

export function lineEstimateOf({ lead, ends, odometry, isSurveyed }: Filter, moment: Moment): LineEstimate {
  const { state, guess, turn, turnSigma } = lead;
  const line = lineAt(ends, state, moment);
  const addedM = odometry ? goodAltitudeShiftM(state, line) : 0;
  const contradicted = Math.abs(turn) > Math.max(HEADING.contradicted, guess.turn === 0 ? 2 * turnSigma : 0);
  return {
    rangeM: norm(line) + addedM,
    rangeSigmaM: Math.sqrt(state.covariance(jacobianOf(POSITION, unit(line))) + moment.variance),
    addedM,
    turn: contradicted || isSurveyed ? turn : 0,
    turnSigma,
  };
}
