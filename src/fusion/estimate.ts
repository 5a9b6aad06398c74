import { geodeticAt, type Geodetic } from '../geometry/geodetic';
import { addMatrices, diagonal, type Mat3 } from '../geometry/matrix';
import { add, norm, scale, subtract, unit, ZERO, type Vec3 } from '../geometry/vector';
import type { Consensus } from './consensus';
import { AIDING_SPEED_BEYOND_M, TIMING, type Dynamics } from './constants';
import type { Filter } from './filter';
import type { Position } from './fix';
import { WIND } from './models/airspeed';
import { PAD_PLACE } from './models/gnss';
import { ALTITUDE_BIAS } from './models/height';
import { lineAt } from './models/line-of-sight';
import { padVelocityOf, positionAt, positionSlopes, type Moment } from './models/model';
import { PAD_VELOCITY, POSITION, VELOCITY, type State } from './state';

/** The filter's own state, which is smoothed. What no measurement has shown is left out. */
export interface Estimate extends Position {
  readonly time: number;
  /** The vehicle's, from the pad. */
  readonly velocityNed: Vec3;
  readonly velocityVariance: number;
  readonly padVelocityNed: Vec3;
  /** How far the array is turned from its configured heading, clockwise from above; zero while that stands. */
  readonly turn: number;
  readonly turnSigma: number;
  /** How much too great the altitude is. */
  readonly altitudeBiasM?: number;
  readonly altitudeBiasSigmaM?: number;
  /** How much too long each ranging radio reads, by the name of its array, and of its tag if those are listed. */
  readonly rangeOffsetsM?: Readonly<Record<string, number>>;
  /** Where GNSS has the pad: latitude and longitude in degrees, and altitude in metres. */
  readonly padPlace?: Geodetic;
  readonly windNed?: Vec3;
}

/** A position for an autopilot to fly by. */
export interface Aid extends Position {
  /** The place on the earth that it is from; otherwise it is from the pad. */
  readonly from?: Geodetic;
  readonly velocity?: { readonly ned: Vec3; readonly covarianceNed: Mat3 };
  /** The tag is not being heard, so it rests on the vehicle's model alone. */
  readonly isReckoned?: boolean;
}

/** Undefined if its sigma, north and east together, is too great for this kind of vehicle. */
export function aidOf(estimate: Estimate, filter: Filter, { vaguestM }: Dynamics): Aid | undefined {
  const { time, positionNed, covarianceNed, velocityNed, padPlace } = estimate;
  if (!(covarianceNed[0][0] + covarianceNed[1][1] < vaguestM ** 2)) return undefined;
  const velocity = { ned: velocityNed, covarianceNed: filter.best.state.matrix(VELOCITY) };
  return {
    positionNed,
    covarianceNed,
    from: padPlace,
    velocity: norm(positionNed) > AIDING_SPEED_BEYOND_M ? velocity : undefined,
    isReckoned: time - filter.sightedAt > TIMING.reckonedS,
  };
}

function covarianceAt(state: State, moment: Moment): Mat3 {
  if (moment.seconds === 0) return state.matrix(POSITION);
  const [north, east, down] = diagonal(1).map((axis) => positionSlopes(axis, moment));
  const row = (slopes: typeof north): Vec3 => [
    state.covariance(slopes, north),
    state.covariance(slopes, east),
    state.covariance(slopes, down),
  ];
  return addMatrices([row(north), row(east), row(down)], diagonal(moment.variance));
}

export function estimateOf(filter: Filter, moment: Moment, consensus: Consensus, gnssOrigin?: Geodetic): Estimate {
  const { state } = filter.best;
  const line = lineAt(filter.ends, state, moment);
  const padVelocityNed = padVelocityOf(state);
  const bias = state.find(ALTITUDE_BIAS);
  const place = state.find(PAD_PLACE.name);
  return {
    time: filter.time + moment.seconds,
    positionNed: add(positionAt(state, moment), scale(unit(line), consensus.addedM)),
    covarianceNed: covarianceAt(state, moment),
    velocityNed: subtract(add(filter.way?.velocityNed ?? ZERO, state.vector(VELOCITY)), padVelocityNed),
    velocityVariance: state.variance(VELOCITY) + state.variance(PAD_VELOCITY),
    padVelocityNed,
    turn: consensus.turn,
    turnSigma: consensus.turnSigma,
    altitudeBiasM: bias && state.x[bias],
    altitudeBiasSigmaM: bias && Math.sqrt(state.variance(bias)),
    padPlace: place && gnssOrigin ? geodeticAt(gnssOrigin, state.vector(place)) : undefined,
    windNed: state.level(WIND.name),
  };
}
