import { trace } from '../../core/geometry/matrix';
import {
  add,
  angleBetween,
  levelPart,
  norm,
  scale,
  subtract,
  unit,
  wrapAngle,
  type Vec3,
} from '../../core/geometry/vector';
import type { Integrity, Position } from '../../core/position';
import { sum } from '../../core/statistics';
import { MONITOR, SURVEY } from '../constants';
import { lineOf } from '../models/line-of-sight';
import type { Way } from '../own-motion';
import type { Pose } from '../pose';
import { jacobianOf, POSITION, TURN } from '../state';
import type { Belief } from './explanations';
import type { Fit, Point } from './fit';

/** An explanation that has not been ruled out. */
export interface Rival {
  readonly fit: Fit;
  readonly probability: number;
}

/** What the monitor makes of its window. */
export interface Finding {
  /** The explanation that positions are given by. */
  readonly adopted: Fit;
  readonly standing: readonly Rival[];
  /** The bearings have been seen to follow the vehicle's own motion, and still do. */
  readonly follows: boolean;
  /** They are at least likely to. With no motion, nothing says otherwise. */
  readonly isLikelyOurs: boolean;
  /** The vehicle's motion is measured, or has just ceased to be, so that proof can be waited for. */
  readonly awaitsProof: boolean;
  /** They have been seen not to. A receiver is `stuck` if they once did, and now stand still. */
  readonly fault?: 'wrong-tag' | 'stuck';
}

/** The vehicle and the pad as the monitor has them, when only one heading stands. */
export interface Sighted extends Pose {
  /** On the level. */
  readonly sigmaM: number;
  readonly turnSigma: number;
  readonly follows: boolean;
  /** The vehicle has gone past an upright array, and the bearings with it. A plane may not be heard again before GNSS fails. */
  readonly hasPassed: boolean;
}

export const turnSigmaOf = ({ state }: Fit): number => Math.sqrt(state.variance(TURN));

export function rangeIn({ newest, point, state }: Fit): { rangeM: number; sigmaM: number } {
  const line = lineOf(newest.last.ends, point.positionNed, point.turn);
  return { rangeM: norm(line), sigmaM: Math.sqrt(state.covariance(jacobianOf(POSITION, unit(line)))) };
}

/** A fit's point at another time. */
export function pointAt({ point, newest: { means } }: Fit, time: number, wayNed: Vec3): Point {
  const unseen = scale(subtract(point.velocityNed, point.padVelocityNed), time - means.time);
  const positionNed = add(add(point.positionNed, subtract(wayNed, means.wayNed)), unseen);
  return { positionNed, turn: point.turn, velocityNed: point.velocityNed, padVelocityNed: point.padVelocityNed };
}

/** The heading that is believed keeps its value, so that a right configuration is used just as it is. */
export function beliefIn(fit: Fit): Belief {
  const { turn, turnSigma, mirrored, padMoves, leftOut, keepsHeading } = fit.explanation;
  return {
    turn: keepsHeading ? turn : fit.point.turn,
    turnSigma: keepsHeading ? turnSigma : Math.max(MONITOR.turnSigma.found, turnSigmaOf(fit)),
    mirrored,
    padMoves,
    leftOut,
  };
}

/** Whether it is all but sure that the array is turned about as the adopted explanation has it. */
export function hasOneHeading({ adopted, standing }: Finding): boolean {
  const { apart, doubt } = SURVEY.heading;
  const isOther = ({ fit }: Rival): boolean =>
    fit.explanation.mirrored === adopted.explanation.mirrored &&
    Math.abs(wrapAngle(fit.point.turn - adopted.point.turn)) > apart + turnSigmaOf(fit);
  return sum(standing.filter(isOther).map(({ probability }) => probability)) < doubt;
}

/**
 * The likeliest explanation that owes nothing to the configured heading. What is configured gets the benefit of any doubt,
 * and would pass for surer than the bearings have shown.
 */
export function freeFitIn({ adopted, standing }: Finding): Fit {
  const free = standing.filter(({ fit: { explanation } }) => !explanation.keepsHeading && !explanation.mirrored);
  return free.sort((a, b) => b.probability - a.probability).at(0)?.fit ?? adopted;
}

/** Whether to steer by one explanation would bring the vehicle nearer to the pad under another. */
function agrees(ours: Vec3, theirs: Vec3, fit: Fit): boolean {
  const { angle, sigmas, metres, share } = MONITOR.agreement;
  const swing = fit.newest.last.ends.turning === 'dock' ? 0 : sigmas * turnSigmaOf(fit);
  const apartM = norm(levelPart(subtract(ours, theirs))) + swing * norm(levelPart(theirs));
  return apartM < metres + share * norm(ours) || angleBetween(levelPart(ours), levelPart(theirs)) + swing < angle;
}

/** What nearly every explanation that stands has in common with the adopted one. An array that is left out is always named. */
function establishedIn({
  adopted,
  standing,
  isLikelyOurs,
}: Finding): Pick<Integrity, 'turned' | 'mirrored' | 'leftOut'> {
  const isSure = (holds: (fit: Fit) => boolean): boolean =>
    isLikelyOurs &&
    holds(adopted) &&
    sum(standing.map(({ fit, probability }) => (holds(fit) ? 0 : probability))) < MONITOR.named.doubt;
  return {
    turned: isSure((fit) => beliefIn(fit).turn !== 0),
    mirrored: isSure(({ explanation }) => explanation.mirrored),
    leftOut: adopted.explanation.leftOut,
  };
}

/** How far a position would move if the pad lay as it was surveyed after all. A copter's lean never quite rules that out. */
export function swingFrom(surveyedTurn: number, { adopted }: Finding, { positionNed }: Position): number {
  const { turn, mirrored } = beliefIn(adopted);
  return 2 * norm(levelPart(positionNed)) * (mirrored ? 1 : Math.abs(Math.sin((turn - surveyedTurn) / 2)));
}

/** So many sigmas of an explanation of this probability leave it no more than its share of the risk. */
export const sigmasFor = (probability: number): number =>
  Math.sqrt(2 * Math.log(Math.max(1, probability / MONITOR.risk)));

/** The level of a position by its own covariance, where nothing else is in doubt. */
export const ownLevelM = ({ covarianceNed }: Position): number => sigmasFor(1) * Math.sqrt(trace(covarianceNed));

/**
 * Solution separation: under each explanation, the error is at most the distance to that explanation's position, and so
 * many of its sigmas. Bearings that may not be this vehicle's bound nothing.
 */
export function integrityOf(position: Position, time: number, way: Way, finding: Finding): Integrity {
  const { adopted, standing, awaitsProof } = finding;
  const ours = pointAt(adopted, time, way.positionNed).positionNed;
  const nearer = Math.min(norm(ours), norm(position.positionNed));
  const further = Math.max(norm(ours), norm(position.positionNed));
  const follows = finding.follows && further < MONITOR.sameRange.factor * nearer + MONITOR.sameRange.metres;
  const seconds = Math.abs(time - adopted.newest.means.time);
  const since = 3 * (way.wander * seconds + (Math.max(way.agility, way.lift) ** 2 * seconds ** 3) / 3);
  const varianceOf = ({ state }: Fit): number => trace(state.matrix(POSITION)) + since;

  let protectionLevelM = ownLevelM(position);
  let isAgreed =
    norm(subtract(position.positionNed, ours)) < protectionLevelM + sigmasFor(1) * Math.sqrt(varianceOf(adopted));
  for (const { fit, probability } of standing) {
    const theirs = pointAt(fit, time, way.positionNed).positionNed;
    const levelM = norm(subtract(position.positionNed, theirs)) + sigmasFor(probability) * Math.sqrt(varianceOf(fit));
    protectionLevelM = Math.max(protectionLevelM, levelM);
    isAgreed &&= probability < MONITOR.risk || agrees(position.positionNed, theirs, fit);
  }
  const unproven = awaitsProof ? 'pending' : 'believed';
  return {
    proof: follows && isAgreed ? 'proven' : unproven,
    protectionLevelM: follows || !awaitsProof ? protectionLevelM : Infinity,
    ...establishedIn(finding),
  };
}
