import { UNMEASURED } from '../geometry/frames';
import {
  addMatrices,
  diagonal,
  outer,
  principalAxes,
  quadratic,
  scaleMatrix,
  trace,
  type Mat3,
} from '../geometry/matrix';
import { fromRotationVector, rotate } from '../geometry/rotation';
import {
  add,
  cross,
  dot,
  DOWN,
  norm,
  radians,
  scale,
  subtract,
  unit,
  wrapAngle,
  ZERO,
  type Vec3,
} from '../geometry/vector';
import { groupBy, sum } from '../core/statistics';
import type { MotionSample } from '../fusion/odometer';
import { ALTITUDE_ERROR, PadHypothesis, type Observation, type Prior } from './pad-hypothesis';
import type { Position } from './position';

/** One filter cannot start from any heading. This many can, weighted by their innovations. */
const HEADINGS = 12;
const FAVOURED = { share: 0.9, sigma: radians(1.5) };
const MOVING_SHARE = { pad: 0.03, deck: 0.5 };
/** With nothing to give a range, these are tried, and none is given until they agree to this share; or once one has been, to twice it. */
const BLIND = { rangesM: [0.7, 2, 6, 18, 50], share: 0.15 };
/** Nor until the vehicle has moved across the bearing by this share of the range: before that, agreement is chance. */
const PARALLAX = 0.06;
/** A hypothesis this far behind, in log-likelihood, is dropped. */
const HOPELESS = 20;
/** The weight that other answers may have: against the favoured heading, and against one that has been found. */
const MAX_DOUBT = { favoured: 0.3, found: 0.03 };
/** Answers differ if they are this far apart, in metres and as a share of the range, by reason of their headings. */
const MATTERS = { metres: 0.15, share: 0.05, turn: radians(12) };
/** Metres a second. Slower motion may be the estimator's own drift, and is no evidence for a heading. */
const HEADING_SPEED = 0.2;
const CONTRADICTED = radians(4);
/** It starts again after a gap this long, or when the misfit's running mean, which should be 2, is this high. */
const RESTART = { gapS: 3, pauseS: 0.3, misfit: 13, memory: 0.8, cap: 40 };
/** What it knew this long before a restart is not yet spoilt by the cause. */
const MEMORY_S = 2;
const SCATTER = { memory: 0.95, cap: radians(6), least: radians(0.15) ** 2 };
/** The sine of the elevation below which the ground's ripple and the height together would pass for a sure range. */
export const LOW_SLOPE = Math.sin(radians(20));
/** A vehicle this near the pad's level is looked for with no range at all. */
const LEVEL_M = 3;
/** Of the vehicle's own position, and how fast that grows when it is carried past its last sample. */
const MOTION_ERROR = { metres: 0.004, acceleration: 1 };

export interface Sight extends Omit<Observation, 'across'> {
  readonly time: number;
  /** The vehicle by its own navigation. Within one `leg`, positions can be compared. */
  readonly motion: MotionSample;
  readonly leg: number;
  /** Of `direction`, without its systematic part. */
  readonly noise: Mat3;
  /** The range that several bearings give, if they do. */
  readonly crossing: () => number | undefined;
}

export interface PadEstimate {
  /** How far the array is turned from its configured heading, clockwise from above; zero while that stands. */
  readonly turn: number;
  readonly turnSigma: number;
  /** Along this line of sight. */
  readonly rangeM: number;
  readonly rangeSigmaM: number;
  /** The filter's own, which is smoothed. */
  readonly state: Position;
  /** The vehicle's, from the pad. */
  readonly velocityNed: Vec3;
  readonly velocityVariance: number;
  readonly padVelocityNed: Vec3;
  /** The bearing less the one expected, and its square over its variance. */
  readonly innovation: Vec3;
  readonly misfit: number;
}

interface Memory {
  readonly time: number;
  readonly leg: number;
  readonly turn: number;
  readonly heightError: { metres: number; variance: number };
}

const speedAcross = ({ motion, pivot }: Sight): number => norm(cross(motion.velocityNed, pivot));
const hovers = (sight: Sight): boolean => speedAcross(sight) < HEADING_SPEED / 3;

function logWeightOf(hypotheses: readonly PadHypothesis[]): number {
  const most = Math.max(...hypotheses.map(({ logWeight }) => logWeight));
  return most + Math.log(sum(hypotheses.map(({ logWeight }) => Math.exp(logWeight - most))));
}

/** Joins bearings with the vehicle's own motion, to find the range, the array's true heading and the pad's velocity. */
export class PadFilter {
  private hypotheses: PadHypothesis[] = [];
  private last?: Sight;
  private blind = false;
  private ranged = false;
  /** The vehicle has not yet moved across, so no other heading is worth trying. */
  private hovering = false;
  private startNed = ZERO;
  private misfit = 0;
  /** The bearings' scatter from one to the next, which no single report shows. */
  private scatter = diagonal(0);
  private innovation?: Vec3;
  private memories: Memory[] = [];

  constructor(private readonly onDeck: boolean) {}

  /** The heading that stands: how far the array is turned from its configured one. */
  get turn(): number {
    return this.memories.at(-1)?.turn ?? 0;
  }

  /** Undefined while there is no range to give. */
  update(sight: Sight): PadEstimate | 'heading-unclear' | undefined {
    const { last } = this;
    if (Math.abs(sight.height?.heightM ?? 0) > LEVEL_M && this.firstRange(sight) === undefined) return undefined;
    const seconds = sight.time - (last?.time ?? -Infinity);
    const seen = { ...sight, across: this.axesOf(sight) };
    this.last = sight;
    if (last?.leg === sight.leg && Math.abs(seconds) < RESTART.gapS && !(this.blind && this.firstRange(sight))) {
      const moved = subtract(sight.motion.positionNed, last.motion.positionNed);
      const telling = 1 / (1 + (HEADING_SPEED / speedAcross(sight)) ** 4);
      for (const alike of groupBy(this.hypotheses, ({ prior }) => prior.turn + Number(prior.favoured)).values()) {
        const before = logWeightOf(alike);
        for (const hypothesis of alike) {
          hypothesis.predict(Math.max(0, seconds), moved, seen);
          hypothesis.update(seen);
        }
        const unearned = (1 - telling) * (logWeightOf(alike) - before);
        for (const hypothesis of alike) hypothesis.logWeight -= unearned;
      }
      this.weed();
    } else this.hypotheses = [];
    // After a gap, one bearing that is far out is enough: anything may have happened meanwhile.
    const lost =
      this.misfit > RESTART.misfit || (seconds > RESTART.pauseS && (this.hypotheses.at(0)?.misfit ?? 0) > RESTART.cap);
    if (this.hypotheses.length === 0 || lost || (this.hovering && !hovers(sight))) this.restart(sight, seen);
    return this.estimate(sight);
  }

  private axesOf({ direction, noise, motion, time }: Sight): Observation['across'] {
    const motionM = MOTION_ERROR.metres + (MOTION_ERROR.acceleration * (time - motion.time) ** 2) / 2;
    const least = SCATTER.least + (motionM / norm(this.hypotheses.at(0)?.line ?? [Infinity, 0, 0])) ** 2;
    return principalAxes(direction, addMatrices(noise, this.scatter))
      .map((axis) => ({ axis, variance: Math.max(quadratic(noise, axis) + least, quadratic(this.scatter, axis)) }))
      .filter(({ variance }) => variance < UNMEASURED);
  }

  /** Sorts them, best first, and drops those that have lost or have come to the same answer as a better one. */
  private weed(): void {
    const sorted = this.hypotheses
      .filter(({ logWeight }) => Number.isFinite(logWeight))
      .sort((a, b) => b.logWeight - a.logWeight);
    const kept: PadHypothesis[] = (this.hypotheses = []);
    for (const each of sorted.filter(({ logWeight }) => logWeight > sorted[0].logWeight - HOPELESS)) {
      const same = kept.find(
        (other) =>
          !other.prior.favoured &&
          !each.prior.favoured &&
          other.prior.moving === each.prior.moving &&
          wrapAngle(other.turn - each.turn) ** 2 < other.turnVariance / 4 &&
          (norm(other.line) - norm(each.line)) ** 2 < other.rangeVariance / 4,
      );
      if (same) same.logWeight = logWeightOf([same, each]);
      else kept.push(each);
    }
    const best = kept.at(0);
    if (!best) return;
    this.misfit = RESTART.memory * this.misfit + (1 - RESTART.memory) * Math.min(RESTART.cap, best.misfit);
    const innovation = rotate(fromRotationVector(scale(this.last?.pivot ?? DOWN, -best.turn)), best.innovation);
    const jump = subtract(innovation, this.innovation ?? innovation);
    const share = ((1 - SCATTER.memory) / 2) * Math.min(1, (SCATTER.cap / norm(jump)) ** 2);
    this.scatter = addMatrices(scaleMatrix(this.scatter, SCATTER.memory), outer(jump, scale(jump, share)));
    this.innovation = innovation;
  }

  private firstRange(
    { slant, height, direction, fixedOffset, turningOffset, crossing, noise }: Sight,
    heightErrorM = 0,
  ): number | undefined {
    const rangeM = slant?.rangeM ?? crossing();
    if (rangeM !== undefined || !height || trace(noise) > UNMEASURED) return rangeM;
    const depthM =
      (fixedOffset[2] + turningOffset[2] - height.heightM + (height.ranged ? 0 : heightErrorM)) *
      Math.sign(direction[2]);
    return Math.abs(direction[2]) > LOW_SLOPE ? Math.max(depthM, 0.3) / Math.abs(direction[2]) : undefined;
  }

  private restart(sight: Sight, seen: Observation): void {
    const memory = this.memories.at(0);
    const known = memory?.leg === sight.leg ? memory.heightError : { metres: 0, variance: Infinity };
    const heightErrorSigmaM = Math.min(
      ALTITUDE_ERROR.sigma,
      Math.sqrt(known.variance) + 0.5 + 0.05 * Math.abs(sight.time - (memory?.time ?? 0)),
    );
    const rangeM = this.firstRange(sight, known.metres);
    const favoured = {
      turn: memory?.turn ?? 0,
      turnSigma: FAVOURED.sigma * (memory?.turn ? 2 : 1),
      favoured: true,
      share: FAVOURED.share,
    };
    this.hovering = rangeM !== undefined && hovers(sight);
    const others = Array.from({ length: this.hovering ? 0 : HEADINGS }, (_, n) => ({
      turn: favoured.turn + (2 * Math.PI * n) / HEADINGS,
      turnSigma: Math.PI / HEADINGS,
      favoured: false,
      share: (1 - FAVOURED.share) / HEADINGS,
    }));
    const movingShare = MOVING_SHARE[this.onDeck ? 'deck' : 'pad'];
    const common = { heightErrorM: known.metres, heightErrorSigmaM };
    const priors: Prior[] =
      rangeM === undefined
        ? BLIND.rangesM.map((guessM) => ({
            ...common,
            ...favoured,
            moving: false,
            rangeM: guessM,
            rangeSigmaM: guessM / 2,
            logWeight: 0,
          }))
        : [false, true].flatMap((moving) =>
            [favoured, ...others].map((heading) => ({
              ...common,
              ...heading,
              moving,
              rangeM,
              rangeSigmaM: 3 * rangeM + 10,
              logWeight: Math.log(heading.share * (moving ? movingShare : 1 - movingShare)),
            })),
          );
    [this.ranged, this.startNed] = [false, sight.motion.positionNed];
    this.hypotheses = priors.map((prior) => new PadHypothesis(prior, seen));
    [this.blind, this.misfit, this.innovation] = [rangeM === undefined, 0, undefined];
  }

  private estimate(sight: Sight): PadEstimate | 'heading-unclear' | undefined {
    const { time, leg, pivot, motion } = sight;
    const [best] = this.hypotheses;
    const armM = norm(cross(pivot, best.line));
    const matters = (turn: number): boolean =>
      turn > MATTERS.turn && 2 * armM * Math.sin(turn / 2) > MATTERS.metres + MATTERS.share * norm(best.line);
    let [total, agreed, rangeM, square] = [0, 0, 0, 0];
    for (const each of this.hypotheses) {
      const weight = Math.exp(each.logWeight - best.logWeight);
      total += weight;
      if (matters(Math.abs(wrapAngle(each.turn - best.turn)))) continue;
      agreed += weight;
      rangeM += weight * norm(each.line);
      square += weight * (dot(each.line, each.line) + each.rangeVariance);
    }
    rangeM /= agreed;
    const [rangeSigmaM, turnSigma] = [Math.sqrt(square / agreed - rangeM ** 2), Math.sqrt(best.turnVariance)];
    const moved =
      this.ranged || norm(cross(subtract(motion.positionNed, this.startNed), sight.direction)) > PARALLAX * rangeM;
    this.ranged = !this.blind || (moved && rangeSigmaM < (this.ranged ? 2 : 1) * BLIND.share * rangeM);
    if (!this.ranged) return undefined;
    if (1 - agreed / total > MAX_DOUBT[best.prior.favoured ? 'favoured' : 'found'] || matters(turnSigma))
      return 'heading-unclear';

    // Near the pivot any heading will do, and the one that stood is kept until another is sure.
    const sure = best.prior.favoured || (turnSigma < MATTERS.turn && this.rivalShare(best) < MAX_DOUBT.found);
    const stood = this.turn;
    const found = sure || matters(Math.abs(wrapAngle(best.turn - stood))) ? best.turn : stood;
    const turn = Math.abs(found) > Math.max(CONTRADICTED, stood ? 0 : 2 * turnSigma) ? found : 0;
    if (Math.abs(time - (this.memories.at(-1)?.time ?? -Infinity)) > MEMORY_S)
      this.memories = [
        ...this.memories.slice(-1),
        { time, leg, turn: sure ? turn : stood, heightError: best.heightError },
      ];
    const { padVelocityNed, velocityVariance, innovation, misfit, position, rangeShiftM } = best;
    const velocityNed = subtract(motion.velocityNed, padVelocityNed);
    return {
      turn,
      turnSigma,
      rangeM: rangeM + rangeShiftM,
      rangeSigmaM,
      state: { ...position, positionNed: add(position.positionNed, scale(unit(best.line), rangeShiftM)) },
      velocityNed,
      velocityVariance,
      padVelocityNed,
      innovation,
      misfit,
    };
  }

  /** The weight of all other headings. */
  private rivalShare(best: PadHypothesis): number {
    const weights = this.hypotheses.map(({ logWeight }) => Math.exp(logWeight - best.logWeight));
    return (
      sum(weights.filter((_, n) => Math.abs(wrapAngle(this.hypotheses[n].turn - best.turn)) > MATTERS.turn)) /
      sum(weights)
    );
  }
}
