import { cross, norm, unit, wrapAngle, type Vec3 } from '../core/geometry/vector';
import { HEADING, HEIGHT } from './constants';
import type { FilterBank } from './filter-bank';
import { ALTITUDE_BIAS } from './models/height';
import { lineAt } from './models/line-of-sight';
import type { Moment } from './models/model';
import { jacobianOf, POSITION, type State } from './state';

/** What the hypotheses say together of one line of sight. */
export interface Consensus {
  readonly rangeM: number;
  readonly rangeSigmaM: number;
  /** What that adds to the best hypothesis's own range, and to its variance. */
  readonly addedM: number;
  readonly addedVariance: number;
  /** Two headings fit, and would put the vehicle in different places. */
  readonly headingUnclear: boolean;
  /** Even so, it is near enough for a vehicle that flies by it to close on its goal. */
  readonly headingIsRough: boolean;
  /** The heading to use, and whether it is sure enough to be remembered. */
  readonly turn: number;
  readonly turnSigma: number;
  readonly turnIsSure: boolean;
  /** The share of the weight that other headings have. */
  readonly headingDoubt: number;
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

/** `standingTurn` is the heading that has been used so far. */
export function consensusOf(filter: FilterBank, moment: Moment, standingTurn: number): Consensus {
  const { hypotheses, best, ends, odometry, isSurveyed } = filter;
  const bestLine = lineAt(ends, best.state, moment);
  const { angle, metres, share } = HEADING.matters;
  const matters = (apart: number): boolean =>
    apart > angle && 2 * norm(cross(ends.pivot, bestLine)) * Math.sin(apart / 2) > metres + share * norm(bestLine);

  const weights = { all: 0, sameAnswer: 0, sameHeading: 0, roughHeading: 0 };
  let rangeM = 0;
  let square = 0;
  for (const { logWeight, turn, state } of hypotheses) {
    const weight = Math.exp(logWeight - best.logWeight);
    const apart = Math.abs(wrapAngle(turn - best.turn));
    weights.all += weight;
    if (apart <= angle) weights.sameHeading += weight;
    if (apart <= HEADING.rough.angle) weights.roughHeading += weight;
    if (matters(apart)) continue;
    const line = lineAt(ends, state, moment);
    weights.sameAnswer += weight;
    rangeM += weight * norm(line);
    square += weight * (norm(line) ** 2 + state.covariance(jacobianOf(POSITION, unit(line))));
  }
  rangeM /= weights.sameAnswer;
  const variance = Math.max(0, square / weights.sameAnswer - rangeM ** 2) + moment.variance;
  if (odometry) rangeM += goodAltitudeShiftM(best.state, bestLine);

  const { favoured } = best.guess;
  const { turnSigma } = best;
  const maxDoubt = HEADING.maxDoubt[favoured ? 'favoured' : 'found'];
  // Near the pivot any heading will do, and the one that stood is kept until another is sure.
  const headingDoubt = 1 - weights.sameHeading / weights.all;
  const turnIsSure = favoured || (turnSigma < angle && headingDoubt < maxDoubt);
  const turn = turnIsSure || matters(Math.abs(wrapAngle(best.turn - standingTurn))) ? best.turn : standingTurn;
  const contradicted = Math.abs(turn) > Math.max(HEADING.contradicted, standingTurn === 0 ? 2 * turnSigma : 0);
  return {
    rangeM,
    rangeSigmaM: Math.sqrt(variance),
    addedM: rangeM - norm(bestLine),
    addedVariance: Math.max(0, variance - best.state.covariance(jacobianOf(POSITION, unit(bestLine)))),
    headingUnclear: 1 - weights.sameAnswer / weights.all > maxDoubt || matters(turnSigma),
    headingIsRough: turnSigma < HEADING.rough.angle && 1 - weights.roughHeading / weights.all < HEADING.rough.maxDoubt,
    turn: contradicted || isSurveyed ? turn : 0,
    turnSigma,
    turnIsSure,
    headingDoubt,
  };
}
