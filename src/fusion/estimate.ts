import { geodeticAt, type Geodetic } from '../core/geometry/geodetic';
import { addMatrices, diagonal, type Mat3 } from '../core/geometry/matrix';
import { add, norm, scale, subtract, unit, ZERO, type Vec3 } from '../core/geometry/vector';
import type { Aid, Estimate } from '../core/position';
import type { LineEstimate } from './line-estimate';
import { AIDING_SPEED_BEYOND_M, TIMING, type Dynamics } from './constants';
import type { Filter } from './filter';
import { WIND } from './models/airspeed';
import { PAD_PLACE } from './models/gnss';
import { ALTITUDE_BIAS } from './models/height';
import { lineAt } from './models/line-of-sight';
import { padVelocityOf, positionAt, positionJacobian, type Moment } from './models/model';
import { PAD_VELOCITY, POSITION, VELOCITY, type State } from './state';

/** Undefined if its sigma, north and east together, is too great for this kind of vehicle. */
export function aidOf(estimate: Estimate, filter: Filter, { vaguestM }: Dynamics): Aid | undefined {
  const { time, positionNed, covarianceNed, velocityNed, padPlace } = estimate;
  if (!(covarianceNed[0][0] + covarianceNed[1][1] < vaguestM ** 2)) return undefined;
  const velocity = { ned: velocityNed, covarianceNed: filter.lead.state.matrix(VELOCITY) };
  return {
    positionNed,
    covarianceNed,
    from: padPlace,
    velocity: norm(positionNed) > AIDING_SPEED_BEYOND_M ? velocity : undefined,
    isReckoned: time - filter.lastBearingAt > TIMING.reckonedS,
  };
}

function covarianceAt(state: State, moment: Moment): Mat3 {
  if (moment.seconds === 0) return state.matrix(POSITION);
  const [north, east, down] = diagonal(1).map((axis) => positionJacobian(axis, moment));
  const row = (jacobian: typeof north): Vec3 => [
    state.covariance(jacobian, north),
    state.covariance(jacobian, east),
    state.covariance(jacobian, down),
  ];
  return addMatrices([row(north), row(east), row(down)], diagonal(moment.variance));
}

export function estimateOf(
  filter: Filter,
  moment: Moment,
  found: LineEstimate,
  gnssOrigin?: Geodetic,
): Omit<Estimate, 'integrity'> {
  const { state } = filter.lead;
  const line = lineAt(filter.ends, state, moment);
  const padVelocityNed = padVelocityOf(state);
  const bias = state.find(ALTITUDE_BIAS);
  const place = state.find(PAD_PLACE.name);
  return {
    time: filter.time + moment.seconds,
    positionNed: add(positionAt(state, moment), scale(unit(line), found.addedM)),
    covarianceNed: covarianceAt(state, moment),
    velocityNed: subtract(add(filter.odometry?.velocityNed ?? ZERO, state.vector(VELOCITY)), padVelocityNed),
    velocityVariance: state.variance(VELOCITY) + state.variance(PAD_VELOCITY),
    padVelocityNed,
    turn: found.turn,
    turnSigma: found.turnSigma,
    altitudeBiasM: bias && state.x[bias],
    altitudeBiasSigmaM: bias && Math.sqrt(state.variance(bias)),
    padPlace: place && gnssOrigin ? geodeticAt(gnssOrigin, state.vector(place)) : undefined,
    windNed: state.level(WIND.name),
  };
}
