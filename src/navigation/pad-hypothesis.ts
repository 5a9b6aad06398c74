import { across, addMatrices, multiply, outer, quadratic, scaleMatrix, type Mat3 } from '../geometry/matrix';
import { compose, fromRotationVector, rotate, toMatrix } from '../geometry/rotation';
import {
  add,
  angleBetween,
  cross,
  dot,
  norm,
  radians,
  scale,
  subtract,
  unit,
  wrapAngle,
  ZERO,
  type Vec3,
} from '../geometry/vector';
import { clamp } from '../core/statistics';
import { Kalman, slopesOf, type Slopes } from './kalman';
import type { Height, Position, Slant } from './position';

/**
 * The states: the vehicle from the pad; the error of its own velocity; how far the array is turned from its configured
 * heading; the pad's velocity, north and east; the bearings' systematic error, as a tilt; the error of the height.
 */
const [POSITION, DRIFT, TURN, PAD, TILT, HEIGHT, STATES] = [0, 3, 6, 7, 9, 11, 12];
const DRIFT_S = 3;
/** Variances, for each second and each metre travelled. That of the position is a share of the velocity's. */
const WANDER = { position: 0.012, travel: 1e-4, turn: radians(0.1) ** 2, pad: 0.02 ** 2 };
const PAD_SPEED_SIGMA = 2;
const TELLING_SIGMAS = 2.4;
/** The systematic error is another after this long, or this far across the sky. */
const TILT_LIFE = { seconds: 300, angle: radians(400) };
export const ALTITUDE_ERROR = { sigma: 2, seconds: 4000 };
/** Most altitudes are far better than that. */
const GOOD_ALTITUDE = { sigma: 0.3, share: 0.75 };
const RANGED_ERROR_S = 3;
const HEIGHT_NOISE = 0.15 ** 2;
/**
 * A tag that is heard is in front of the array: by this many metres, and by this share of the range's own sigma.
 * An altitude alone never puts it nearer than where the wave's curve would show, and give a range.
 */
const NEAREST = { metres: 0.1, byAltitudeM: 0.45, sigmas: 0.5 };
/** Of a Student's t: no one bearing should rule out a hypothesis. */
const FREEDOM = 8;
const [NORTH, EAST]: Vec3[] = [
  [1, 0, 0],
  [0, 1, 0],
];

/** One bearing, and all else that is known of its moment. Directions are in NED, as the configured heading has them. */
export interface Observation {
  /** A unit vector from the ground end of the line of sight to the vehicle end. */
  readonly direction: Vec3;
  /** Axes at right angles to it along which it is measured, each with its own noise. */
  readonly across: readonly { readonly axis: Vec3; readonly variance: number }[];
  readonly systematicSigma: number;
  /** Of the vehicle's own velocity. */
  readonly driftSigma: number;
  /** What the array may be turned about: down, on its carrier. */
  readonly pivot: Vec3;
  /** The vehicle end from the vehicle, less the ground end from the pad: what stays, and what turns with the array. */
  readonly fixedOffset: Vec3;
  readonly turningOffset: Vec3;
  readonly height?: Height;
  readonly slant?: Slant;
}

export interface Prior {
  readonly turn: number;
  readonly turnSigma: number;
  readonly moving: boolean;
  readonly rangeM: number;
  readonly rangeSigmaM: number;
  readonly heightErrorM: number;
  readonly heightErrorSigmaM: number;
  readonly logWeight: number;
  /** It is the heading that stands until the motion contradicts it. */
  readonly favoured: boolean;
}

/** Turns one direction toward another, by this share of the way. */
function swing(from: Vec3, to: Vec3, share = 1): Mat3 {
  const axis = cross(from, to);
  return toMatrix(fromRotationVector(scale(axis, (share * angleBetween(from, to)) / (norm(axis) || 1))));
}

/** An extended Kalman filter for where the pad is, begun from one guess at its heading, and at whether it moves. */
export class PadHypothesis {
  logWeight: number;
  /** Of the latest bearing: what was measured less what was expected, and its square over its variance. */
  innovation: Vec3 = ZERO;
  misfit = 0;
  /** From the ground end to the vehicle end. */
  line: Vec3;
  private readonly state = new Kalman(STATES);
  private ranged: boolean;

  constructor(
    readonly prior: Prior,
    first: Observation,
  ) {
    const { state } = this;
    const turn = fromRotationVector(scale(first.pivot, prior.turn));
    const direction = rotate(turn, first.direction);
    this.line = scale(direction, prior.rangeM);
    this.ranged = first.height?.ranged ?? false;
    state.x.set(subtract(this.line, add(first.fixedOffset, rotate(turn, first.turningOffset))), POSITION);
    [state.x[TURN], state.x[HEIGHT]] = [prior.turn, this.ranged ? 0 : prior.heightErrorM];
    state.widenBlock(
      POSITION,
      addMatrices(
        outer(direction, scale(direction, prior.rangeSigmaM ** 2)),
        scaleMatrix(across(direction), prior.rangeM ** 2),
      ),
    );
    for (let n = 0; n < 3; n++) state.widen(DRIFT + n, first.driftSigma ** 2);
    for (let n = 0; n < 2; n++) state.widen(PAD + n, prior.moving ? PAD_SPEED_SIGMA ** 2 : 0);
    for (let n = 0; n < 2; n++) state.widen(TILT + n, first.systematicSigma ** 2);
    state.widen(TURN, prior.turnSigma ** 2);
    state.widen(HEIGHT, (first.height?.ranged ? first.height.sigmaM : prior.heightErrorSigmaM) ** 2);
    this.logWeight = 0;
    this.update(first, true);
    this.logWeight = prior.logWeight;
  }

  get turn(): number {
    return wrapAngle(this.state.x[TURN]);
  }

  get turnVariance(): number {
    return this.state.variance(TURN);
  }

  get rangeVariance(): number {
    return quadratic(this.state.block(POSITION), unit(this.line));
  }

  get position(): Position {
    return { positionNed: this.state.vector(POSITION), covarianceNed: this.state.block(POSITION) };
  }

  get padVelocityNed(): Vec3 {
    return [this.state.x[PAD], this.state.x[PAD + 1], 0];
  }

  get velocityVariance(): number {
    return this.state.variance(DRIFT) + this.state.variance(PAD);
  }

  get heightError(): { metres: number; variance: number } {
    return { metres: this.state.x[HEIGHT], variance: this.state.variance(HEIGHT) };
  }

  /** What to add to the range for the chance that the altitude is a good one, which weak evidence should not undo. */
  get rangeShiftM(): number {
    if (this.ranged) return 0;
    const { metres, variance } = this.heightError;
    const narrow = GOOD_ALTITUDE.sigma ** 2;
    const evidence =
      Math.exp(-(metres ** 2) / (2 * (variance + narrow))) * Math.sqrt(ALTITUDE_ERROR.sigma ** 2 / (variance + narrow));
    // The more that the motion has shown, the less the altitude is given the benefit of the doubt.
    const share = GOOD_ALTITUDE.share * Math.min(1, Math.sqrt(variance) / ALTITUDE_ERROR.sigma);
    const chance = 1 / (1 + (1 - share) / (share * evidence));
    const joint = this.state.spread([...slopesOf(POSITION, unit(this.line)), [HEIGHT, 1]]);
    const covariance = (joint - this.rangeVariance - variance) / 2;
    return Math.max(-norm(this.line) / 2, (-chance * covariance * metres) / (variance + narrow));
  }

  predict(seconds: number, moved: Vec3, { systematicSigma, driftSigma, height }: Observation): void {
    const { state, line } = this;
    const wander = WANDER.position * driftSigma ** 2 * seconds + WANDER.travel * norm(moved);
    for (let n = 0; n < 3; n++) {
      state.x[POSITION + n] += moved[n];
      state.mix(POSITION + n, 1, DRIFT + n, -seconds);
      state.widen(POSITION + n, wander);
      state.decay(DRIFT + n, seconds / DRIFT_S, driftSigma);
    }
    const relative = subtract(moved, scale(this.padVelocityNed, seconds));
    const ahead = add(line, subtract(relative, scale(state.vector(DRIFT), seconds)));
    const swept = angleBetween(line, ahead);
    // Motion that is no more than the velocity's own error would make a still bearing seem ever further off.
    const doubt = 1 / (1 + ((swept * norm(line)) / (TELLING_SIGMAS * driftSigma * seconds)) ** 4 || 1);
    state.transport(POSITION, swing(line, ahead, doubt));
    for (let n = 0; n < 2; n++) {
      state.decay(TILT + n, seconds / TILT_LIFE.seconds + swept / TILT_LIFE.angle, systematicSigma);
      if (!this.prior.moving) continue;
      state.mix(POSITION + n, 1, PAD + n, -seconds);
      state.widen(PAD + n, WANDER.pad * seconds);
    }
    state.widen(TURN, WANDER.turn * seconds);
    // An altitude that takes over from a rangefinder carries on from it.
    if (height?.ranged) state.decay(HEIGHT, this.ranged ? seconds / RANGED_ERROR_S : Infinity, height.sigmaM);
    else
      state.widen(
        HEIGHT,
        state.variance(HEIGHT) < ALTITUDE_ERROR.sigma ** 2
          ? (2 * ALTITUDE_ERROR.sigma ** 2 * seconds) / ALTITUDE_ERROR.seconds
          : 0,
      );
    this.ranged = height?.ranged ?? false;
  }

  /** Before the first, the range's sigma is only a stand-in for knowing nothing. */
  update(seen: Observation, first = false): void {
    const { state } = this;
    const { x } = state;
    const turn = fromRotationVector(scale(seen.pivot, x[TURN]));
    const correction = compose(fromRotationVector([x[TILT], x[TILT + 1], 0]), turn);
    const measured = rotate(correction, seen.direction);
    const turned = rotate(turn, seen.turningOffset);
    const offset = add(seen.fixedOffset, turned);
    if (!first) this.keepInFront(measured, offset, seen.height?.ranged === false && !seen.slant);

    const before = x.slice();
    const line = add(state.vector(POSITION), offset);
    const [rangeM, expected] = [norm(line), unit(line)];
    /** What is left of an innovation after the updates so far. */
    const left = (slopes: Slopes, innovation: number): number =>
      slopes.reduce((rest, pair) => rest - pair[1] * (x[pair[0]] - before[pair[0]]), innovation);

    [this.innovation, this.misfit] = [subtract(measured, expected), 0];
    for (const { axis, variance } of seen.across) {
      const aside = rotate(correction, axis);
      const error = dot(aside, expected);
      const byPosition = scale(subtract(aside, scale(expected, error)), 1 / rangeM);
      const byTurn = cross(aside, expected);
      const slopes: Slopes = [
        ...slopesOf(POSITION, byPosition),
        [TURN, dot(byTurn, seen.pivot) + dot(byPosition, cross(seen.pivot, turned))],
        [TILT, dot(byTurn, NORTH)],
        [TILT + 1, dot(byTurn, EAST)],
      ];
      const innovation = left(slopes, -error);
      const spread = state.update(slopes, innovation, variance);
      this.misfit += innovation ** 2 / spread;
      this.logWeight -= Math.log(spread) / 2;
    }
    this.logWeight -= ((FREEDOM + 2) / 2) * Math.log(1 + this.misfit / FREEDOM);

    /** A measure of distance that is far from what was expected is a step: in the range if it is sure, or else in its own error. */
    const measure = (slopes: Slopes, innovation: number, noise: number, sure: boolean): void => {
      const surprise = left(slopes, innovation) ** 2;
      if (surprise > 16 * (state.spread(slopes) + noise) && sure)
        state.widenBlock(POSITION, outer(expected, scale(expected, surprise)));
      else if (surprise > 16 * (state.spread(slopes) + noise)) state.widen(HEIGHT, surprise);
      const spread = state.update(slopes, left(slopes, innovation), noise);
      if (sure) this.logWeight -= Math.min(8, surprise / spread) / 2;
    };
    const { height, slant } = seen;
    if (height)
      measure(
        [
          [POSITION + 2, -1],
          [HEIGHT, 1],
        ],
        height.heightM + before[POSITION + 2] - before[HEIGHT],
        Math.min(HEIGHT_NOISE, height.sigmaM ** 2),
        height.ranged,
      );
    if (slant) measure(slopesOf(POSITION, expected), slant.rangeM - rangeM, slant.sigmaM ** 2, true);

    // The correction is applied to direction and range apart, and the covariance goes round with the line of sight.
    // In plain Cartesian terms, noise would swing the long axis of the ellipse across it, and pass for news of the range.
    const change = subtract(state.vector(POSITION), [before[0], before[1], before[2]]);
    const outward = dot(change, expected);
    const direction = unit(add(line, subtract(change, scale(expected, outward))));
    const newRangeM = clamp(rangeM + outward, rangeM / 2, 2 * rangeM + 1);
    this.line = scale(direction, newRangeM);
    x.set(subtract(this.line, offset), POSITION);
    state.transport(
      POSITION,
      multiply(
        swing(expected, direction),
        addMatrices(scaleMatrix(across(expected), newRangeM / rangeM), outer(expected, expected)),
      ),
    );
  }

  /** A barometer that reads low brings the estimate down to the pad too soon. */
  private keepInFront(direction: Vec3, offset: Vec3, byAltitude: boolean): void {
    const { state } = this;
    const slopes = slopesOf(POSITION, direction);
    const nearestM = Math.max(
      byAltitude ? NEAREST.byAltitudeM : NEAREST.metres,
      NEAREST.sigmas * Math.sqrt(state.spread(slopes)),
    );
    const shortM = nearestM - dot(add(state.vector(POSITION), offset), direction);
    if (shortM > 0) state.update(slopes, shortM, 1e-12, true);
  }
}
