import type { Mat3 } from '../core/geometry/matrix';
import {
  add,
  angleBetween,
  dot,
  norm,
  scale,
  subtract,
  tangents,
  turnAbout,
  unit,
  wrapAngle,
  ZERO,
  type Vec3,
} from '../core/geometry/vector';
import { HEADING, NEAREST, ODOMETRY, PAD, RANGE } from './constants';
import { copterAcceleration, pushedAcceleration } from './models/drag';
import { PAD_PLACE } from './models/gnss';
import { ALTITUDE_BIAS } from './models/height';
import { lineAt, lineOf, positionOf, type Ends } from './models/line-of-sight';
import { NOW, type Model, type Moment } from './models/model';
import { corrected, errorMap, isByHeight } from './polar';
import { absorb, innovationOf, type Innovation } from './solver';
import {
  jacobianOf,
  PAD_VELOCITY,
  POSITION,
  State,
  TURN,
  VELOCITY,
  type Block,
  type Jacobian,
  type Sweep,
} from './state';
import type { ProcessModel } from './vehicle';

/** States of which something is known from the start. */
export interface Known {
  readonly block: Block;
  readonly means: readonly number[];
  readonly sigma: number;
}

/** How the pad lies, and moves. */
export interface Lie {
  readonly turn: number;
  readonly turnSigma: number;
  /** Of a pad that moves. */
  readonly padVelocity?: { readonly ned: Vec3; readonly sigma: number };
}

/** What a filter cannot start without. */
export interface Guess extends Lie {
  /** The line of sight, as the configured heading has it, and the sigma of its length. */
  readonly line: Vec3;
  readonly rangeSigmaM: number;
  readonly known?: readonly Known[];
}

/** What moves the vehicle: its odometry, whose velocity has this error; or failing that, what its kind does. */
export type Motion = { readonly velocitySigma: number } | ProcessModel;

/** The line of sight of the last bearing. */
export interface Geometry {
  readonly ends: Ends;
  /** The tag is still being heard. Only then is the position's error taken to lie along and across that line. */
  readonly heard: boolean;
  /** Bearings cross widely, so the error has no long axis that noise could swing. */
  readonly crossed: boolean;
  readonly surveyed: boolean;
  /** The odometry's motion may be no more than its own error; or nothing at all gives the motion of one line of sight. */
  readonly hovering: boolean;
}

/** An extended Kalman filter, begun from one guess. */
export class Hypothesis {
  readonly state = new State();
  /** In the last step, by the vehicle's model. */
  accelerationNed = ZERO;

  constructor(
    readonly guess: Guess,
    private readonly firstEnds: Ends,
    private readonly firstMotion: Motion,
  ) {
    const { state, firstEnds: ends, firstMotion: motion } = this;
    const line = turnAbout(ends.pivot, guess.turn, guess.line);
    state.setMeans(POSITION, positionOf(ends, line, guess.turn));
    state.addVarianceAlong(jacobianOf(POSITION, unit(line)), guess.rangeSigmaM ** 2);
    for (const aside of tangents(unit(line))) state.addVarianceAlong(jacobianOf(POSITION, aside), dot(line, line));
    state.x[TURN] = guess.turn;
    state.addVariance(TURN, guess.turnSigma ** 2);
    const { speed, climb } =
      'agility' in motion ? motion : { speed: motion.velocitySigma, climb: motion.velocitySigma };
    for (const [n, sigma] of [speed, speed, climb].entries()) state.addVariance(VELOCITY + n, sigma ** 2);
    for (let n = 0; guess.padVelocity && n < 2; n++) {
      state.x[PAD_VELOCITY + n] = guess.padVelocity.ned[n];
      state.addVariance(PAD_VELOCITY + n, guess.padVelocity.sigma ** 2);
    }
    for (const { block, means, sigma } of guess.known ?? []) {
      const at = state.use({ ...block, prior: { mean: 0, sigma } });
      state.setMeans(at, means.slice(0, block.size));
    }
  }

  begunAnew(lie: Lie): Hypothesis {
    return new Hypothesis({ ...this.guess, ...lie }, this.firstEnds, this.firstMotion);
  }

  copy(): Hypothesis {
    const copy = new Hypothesis(this.guess, this.firstEnds, this.firstMotion);
    copy.state.copyFrom(this.state);
    return copy;
  }

  get turnSigma(): number {
    return Math.sqrt(this.state.variance(TURN));
  }

  get levelSigmaM(): number {
    return Math.sqrt(this.state.variance(POSITION) + this.state.variance(POSITION + 1));
  }

  get turn(): number {
    return wrapAngle(this.state.x[TURN]);
  }

  /** Moves the vehicle on in time. A tag that is heard is no nearer to the array than `nearestM`. */
  predict(
    seconds: number,
    movedNed: Vec3,
    motion: Motion,
    { ends, heard, crossed, surveyed }: Geometry,
    nearestM: number,
  ): Sweep {
    const { state } = this;
    const before = lineAt(ends, state, NOW);
    const direction = unit(before);
    for (let n = 0; n < 3; n++) {
      state.x[POSITION + n] += movedNed[n];
      state.integrate(POSITION + n, VELOCITY + n, seconds);
    }
    if ('agility' in motion) this.accelerate(seconds, motion);
    if (this.guess.padVelocity) this.movePad(seconds);
    if (heard) this.constrainRange(direction, ends, nearestM);

    const ahead = unit(lineAt(ends, state, NOW));
    const swept = angleBetween(direction, ahead);
    if (heard && !crossed) {
      // Motion that may be no more than the velocity's own error would make a still bearing seem ever further off.
      // So the covariance turns with the line of sight, by the share of the motion that is in doubt.
      const errorM = ODOMETRY.significantSigmas * this.velocitySigmaOf(motion) * seconds;
      const doubt = 1 / (1 + ((swept * norm(before)) / errorM) ** 4);
      const doubted = unit(add(scale(direction, 1 - doubt), scale(ahead, doubt)));
      this.resetPosition(state.vector(POSITION), errorMap(direction, doubted, this.isByHeight(before, surveyed)));
    }

    this.addProcessNoise(seconds, movedNed, motion);
    if (this.guess.turnSigma > 0) state.addVariance(TURN, HEADING.wander ** 2 * seconds);
    return { angle: swept, elevation: Math.abs(ahead[2] - direction[2]) };
  }

  innovationOf(model: Model, moment: Moment): Innovation {
    return innovationOf(this.state, model.rows(this.state, moment));
  }

  /** Makes room for a sample that resets the estimate, and fuses it. */
  resetTo(model: Model, moment: Moment, geometry: Geometry): void {
    const { state } = this;
    const { rows } = this.innovationOf(model, moment);
    const direction = unit(lineAt(geometry.ends, state, NOW));
    const bias = state.find(ALTITUDE_BIAS);
    // What the altitude reads stays as it was.
    const outward: Jacobian = [...jacobianOf(POSITION, direction), ...(bias ? [[bias, direction[2]] as const] : [])];
    const sizeM = Math.hypot(...rows.map(({ innovation }) => innovation));
    for (const step of model.step?.(state, outward) ?? []) state.addVarianceAlong(step, (10 * sizeM) ** 2);
    this.fuse(model, this.innovationOf(model, moment), geometry);
  }

  fuse(model: Model, { rows }: Innovation, geometry: Geometry): void {
    const { state } = this;
    const only = model.only?.(state);
    const before = state.x.slice();
    absorb(state, rows, before, only);
    // In a hover, all that a bearing could say of any slow error comes of noise and drift.
    if (model.slowErrors && geometry.hovering)
      for (const at of [...model.slowErrors, ALTITUDE_BIAS].map((name) => state.find(name)))
        if (at) state.shift([[at, 1]], before[at] - state.x[at]);
    if (!only && !model.cartesian && !geometry.crossed && (geometry.heard || model.axes))
      this.retract([before[0], before[1], before[2]], before[TURN], geometry);
  }

  /** Makes again the correction that has just been made to this position, in direction and distance. */
  private retract(positionNed: Vec3, turn: number, { ends, surveyed }: Geometry): void {
    const { state } = this;
    const line = lineOf(ends, positionNed, turn);
    const byHeight = this.isByHeight(line, surveyed);
    const newLine = corrected(line, subtract(state.vector(POSITION), positionNed), byHeight);
    this.resetPosition(positionOf(ends, newLine, turn), errorMap(line, newLine, byHeight));
  }

  /**
   * Puts the vehicle at a position, and carries its errors through a map. If GNSS has the vehicle more surely than
   * the pad, it is truly the pad that moves, and the vehicle's place on the earth stays as it is.
   */
  private resetPosition(positionNed: Vec3, map: Mat3): void {
    const { state } = this;
    const place = state.find(PAD_PLACE.name);
    const onEarth = (at: number, n: number): number =>
      state.covariance([
        [POSITION + n, 1],
        [at + n, 1],
      ]);
    const padMoves = place && onEarth(place, 0) + onEarth(place, 1) < state.variance(place) + state.variance(place + 1);
    for (let n = 0; padMoves && n < 3; n++) state.integrate(place + n, POSITION + n, 1);
    state.setMeans(POSITION, positionNed);
    state.transport(POSITION, map);
    for (let n = 0; padMoves && n < 3; n++) state.integrate(place + n, POSITION + n, -1);
  }

  /** Near the horizon a height says little of the range, while a surveyed filter's reckoning still holds it. */
  private isByHeight(line: Vec3, surveyed: boolean): boolean {
    return !(surveyed && Math.abs(unit(line)[2]) < RANGE.shallow) && isByHeight(line, this.state.matrix(POSITION));
  }

  private accelerate(seconds: number, { pushNed, dragged }: ProcessModel): void {
    const { state } = this;
    this.accelerationNed = pushNed ?? ZERO;
    if (!pushNed) return;
    const level = (dragged ? copterAcceleration : pushedAcceleration)(state, pushNed);
    for (const [n, { value, jacobian }] of level.entries()) {
      state.x[POSITION + n] += (value * seconds ** 2) / 2;
      const scaled = jacobian.map(([at, derivative]) => [at, derivative * seconds] as const);
      state.advance(VELOCITY + n, value * seconds, scaled);
    }
    this.accelerationNed = [level[0].value, level[1].value, 0];
  }

  /** Of the velocity that moves it. With neither odometry nor a model, none of its motion is sure. */
  private velocitySigmaOf(motion: Motion): number {
    if (!('agility' in motion)) return motion.velocitySigma;
    return motion.modelled
      ? Math.sqrt(Math.max(this.state.variance(VELOCITY), this.state.variance(VELOCITY + 1)))
      : Infinity;
  }

  private movePad(seconds: number): void {
    const { state } = this;
    const place = state.find(PAD_PLACE.name);
    for (let n = 0; n < 2; n++) {
      state.integrate(POSITION + n, PAD_VELOCITY + n, -seconds);
      if (place) state.integrate(place + n, PAD_VELOCITY + n, seconds);
      state.addVariance(PAD_VELOCITY + n, PAD.wander ** 2 * seconds);
    }
  }

  private addProcessNoise(seconds: number, movedNed: Vec3, motion: Motion): void {
    const { state } = this;
    const { wander, drift } = ODOMETRY;
    for (let n = 0; n < 3; n++) {
      if ('agility' in motion) {
        const variance = (n === 2 ? motion.lift : motion.agility) ** 2 * seconds;
        state.addVariance(POSITION + n, (variance * seconds ** 2) / 12);
        state.addVarianceAlong(
          [
            [POSITION + n, seconds / 2],
            [VELOCITY + n, 1],
          ],
          variance,
        );
      } else {
        state.addVariance(POSITION + n, wander.perSecond * motion.velocitySigma ** 2 * seconds);
        state.addVariance(POSITION + n, wander.perMetre * norm(movedNed));
        state.decay(VELOCITY + n, seconds / drift.correlationS, motion.velocitySigma);
      }
    }
  }

  /** A barometer that reads low would bring the estimate down through the pad. */
  private constrainRange(direction: Vec3, ends: Ends, nearestM: number): void {
    const { state } = this;
    const jacobian = jacobianOf(POSITION, direction);
    const leastM = Math.max(nearestM, NEAREST.sigmas * Math.sqrt(state.covariance(jacobian)));
    const shortM = leastM - dot(lineAt(ends, state, NOW), direction);
    if (shortM > 0) state.shift(jacobian, shortM);
  }
}
