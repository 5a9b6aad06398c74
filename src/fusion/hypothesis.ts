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
  type Vec3,
} from '../geometry/vector';
import { corrected, errorMap, isByHeight } from './polar';
import { HEADING, NEAREST, ODOMETRY, PAD, type Dynamics } from './constants';
import { PAD_PLACE } from './models/gnss';
import { ALTITUDE_BIAS } from './models/height';
import { lineAt, lineOf, positionOf, type Ends } from './models/line-of-sight';
import { NOW, type Model, type Moment, type Row } from './models/model';
import { PAD_VELOCITY, POSITION, slopesOf, State, TURN, VELOCITY, type Slopes, type Sweep } from './state';

/** One guess at what no single filter can start without. */
export interface Guess {
  readonly turn: number;
  readonly turnSigma: number;
  /** It is the heading that stands until the motion contradicts it. */
  readonly favoured: boolean;
  readonly padMoves: boolean;
  /** The line of sight, as the configured heading has it, and the sigma of its length. */
  readonly line: Vec3;
  readonly rangeSigmaM: number;
  readonly logWeight: number;
}

/** What moves the vehicle: its odometry, whose velocity has this error; or failing that, the limits of its kind. */
export type Motion = { readonly velocitySigma: number } | Dynamics;

/** A sample set against a hypothesis, and not yet fused. */
export interface Trial {
  readonly rows: readonly Row[];
  readonly variances: readonly number[];
  readonly nis: number;
  readonly determinant: number;
}

/** An extended Kalman filter, begun from one guess. */
export class Hypothesis {
  readonly state = new State();
  logWeight: number;

  constructor(
    readonly guess: Guess,
    ends: Ends,
    motion: Motion,
  ) {
    const { state } = this;
    const line = turnAbout(ends.pivot, guess.turn, guess.line);
    state.x.set(positionOf(ends, line, guess.turn), POSITION);
    state.widenAlong(slopesOf(POSITION, unit(line)), guess.rangeSigmaM ** 2);
    for (const aside of tangents(unit(line))) state.widenAlong(slopesOf(POSITION, aside), dot(line, line));
    state.x[TURN] = guess.turn;
    state.widen(TURN, guess.turnSigma ** 2);
    const { speed, climb } =
      'agility' in motion ? motion : { speed: motion.velocitySigma, climb: motion.velocitySigma };
    for (const [n, sigma] of [speed, speed, climb].entries()) state.widen(VELOCITY + n, sigma ** 2);
    for (let n = 0; n < 2; n++) state.widen(PAD_VELOCITY + n, guess.padMoves ? PAD.speedSigma ** 2 : 0);
    this.logWeight = guess.logWeight;
  }

  get turn(): number {
    return wrapAngle(this.state.x[TURN]);
  }

  /** Moves the vehicle on in time. `ends` are those of the last bearing, and the tag is no nearer to the array than `nearestM`. */
  predict(seconds: number, movedNed: Vec3, motion: Motion, ends: Ends, nearestM: number): Sweep {
    const { state } = this;
    const before = lineAt(ends, state, NOW);
    const direction = unit(before);
    for (let n = 0; n < 3; n++) {
      state.x[POSITION + n] += movedNed[n];
      state.integrate(POSITION + n, VELOCITY + n, seconds);
    }
    if (this.guess.padMoves) this.movePad(seconds);
    this.keepInFront(direction, ends, nearestM);

    // Motion that may be no more than the velocity's own error would make a still bearing seem ever further off.
    // So the covariance turns with the line of sight, by the share of the motion that is in doubt.
    const ahead = unit(lineAt(ends, state, NOW));
    const swept = angleBetween(direction, ahead);
    const errorM = 'agility' in motion ? Infinity : ODOMETRY.significantSigmas * motion.velocitySigma * seconds;
    const doubt = 1 / (1 + ((swept * norm(before)) / errorM) ** 4);
    const doubted = unit(add(scale(direction, 1 - doubt), scale(ahead, doubt)));
    state.transport(POSITION, errorMap(direction, doubted, isByHeight(before, state.matrix(POSITION))));

    this.addMotionNoise(seconds, movedNed, motion);
    if (this.guess.turnSigma > 0) state.widen(TURN, HEADING.wander ** 2 * seconds);
    return { angle: swept, elevation: Math.abs(ahead[2] - direction[2]) };
  }

  try(model: Model, moment: Moment): Trial {
    const rows = model.rows(this.state, moment);
    // Gaussian elimination of the innovation's covariance: each row in turn is taken as known.
    const covariance = rows.map((row, n) =>
      rows.map((other, m) => (m < n ? 0 : this.state.covariance(row.slopes, other.slopes) + (m === n ? row.noise : 0))),
    );
    const variances = covariance.map((row, n) => row[n]);
    const left = rows.map(({ innovation }) => innovation);
    let nis = 0;
    let determinant = 1;
    for (const [n, pivot] of covariance.entries()) {
      nis += left[n] ** 2 / pivot[n];
      determinant *= pivot[n];
      for (let m = n + 1; m < rows.length; m++) {
        const share = pivot[m] / pivot[n];
        left[m] -= share * left[n];
        for (let k = m; k < rows.length; k++) covariance[m][k] -= share * pivot[k];
      }
    }
    return { rows, variances, nis, determinant };
  }

  /** Makes room for a sample that resets the estimate. */
  giveWay(model: Model, { rows }: Trial, ends: Ends): void {
    const { state } = this;
    const direction = unit(lineAt(ends, state, NOW));
    const bias = state.find(ALTITUDE_BIAS);
    // What the altitude reads stays as it was.
    const outward: Slopes = [...slopesOf(POSITION, direction), ...(bias ? [[bias, direction[2]] as const] : [])];
    const sizeM = Math.hypot(...rows.map(({ innovation }) => innovation));
    for (const step of model.step?.(state, outward) ?? []) state.widenAlong(step, (10 * sizeM) ** 2);
  }

  fuse(model: Model, { rows, nis, determinant }: Trial, ends: Ends): void {
    const { state } = this;
    const only = model.only?.(state);
    const before = state.x.slice();
    for (const { innovation, slopes, noise } of rows) {
      let left = innovation;
      for (const pair of slopes) left -= pair[1] * (state.x[pair[0]] - before[pair[0]]);
      state.update(slopes, left, noise, only);
    }
    this.logWeight += model.logLikelihood?.(nis, determinant) ?? 0;
    if (!only) this.retract([before[0], before[1], before[2]], before[TURN], ends);
  }

  /** Makes again the correction that has just been made to this position, in direction and distance. */
  private retract(positionNed: Vec3, turn: number, ends: Ends): void {
    const { state } = this;
    const line = lineOf(ends, positionNed, turn);
    const byHeight = isByHeight(line, state.matrix(POSITION));
    const newLine = corrected(line, subtract(state.vector(POSITION), positionNed), byHeight);
    state.x.set(positionOf(ends, newLine, turn), POSITION);
    state.transport(POSITION, errorMap(line, newLine, byHeight));
  }

  private movePad(seconds: number): void {
    const { state } = this;
    const place = state.find(PAD_PLACE.name);
    for (let n = 0; n < 2; n++) {
      state.integrate(POSITION + n, PAD_VELOCITY + n, -seconds);
      if (place) state.integrate(place + n, PAD_VELOCITY + n, seconds);
      state.widen(PAD_VELOCITY + n, PAD.wander ** 2 * seconds);
    }
  }

  private addMotionNoise(seconds: number, movedNed: Vec3, motion: Motion): void {
    const { state } = this;
    const { wander, drift } = ODOMETRY;
    for (let n = 0; n < 3; n++) {
      if ('agility' in motion) {
        const variance = motion.agility ** 2 * seconds;
        state.widen(POSITION + n, (variance * seconds ** 2) / 12);
        state.widenAlong(
          [
            [POSITION + n, seconds / 2],
            [VELOCITY + n, 1],
          ],
          variance,
        );
      } else {
        state.widen(POSITION + n, wander.perSecond * motion.velocitySigma ** 2 * seconds);
        state.widen(POSITION + n, wander.perMetre * norm(movedNed));
        state.decay(VELOCITY + n, seconds / drift.lifeS, motion.velocitySigma);
      }
    }
  }

  /** A barometer that reads low would bring the estimate down through the pad. */
  private keepInFront(direction: Vec3, ends: Ends, nearestM: number): void {
    const { state } = this;
    const slopes = slopesOf(POSITION, direction);
    const leastM = Math.max(nearestM, NEAREST.sigmas * Math.sqrt(state.covariance(slopes)));
    const shortM = leastM - dot(lineAt(ends, state, NOW), direction);
    if (shortM > 0) state.shift(slopes, shortM);
  }
}
