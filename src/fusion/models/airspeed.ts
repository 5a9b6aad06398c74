import { rotate, type Quaternion } from '../../core/geometry/rotation';
import { add, dot, subtract, ZERO, type Vec3 } from '../../core/geometry/vector';
import { AIRSPEED } from '../constants';
import { jacobianOf, VELOCITY, type Block, type Jacobian, type State } from '../state';
import { byTrueNorth } from './compass';
import type { Model, Row } from './model';

/** The air's velocity, north and east. */
export const WIND: Block = { name: 'wind', size: 2, ...AIRSPEED.wind };

const AIR_ERROR: Block = { name: 'air data error', size: 2, ...AIRSPEED.error };

/** The vehicle's speed through the air, along an axis. */
function airRow(state: State, speed: number, sigma: number, axis: Vec3, odometryVelocityNed: Vec3): Row {
  const { ned: axisNed, at, byError } = byTrueNorth(state, axis);
  const wind = state.use(WIND);
  const overGround = add(odometryVelocityNed, state.vector(VELOCITY));
  const throughAir = subtract(overGround, [state.x[wind], state.x[wind + 1], 0]);
  return {
    innovation: speed - dot(axisNed, throughAir),
    jacobian: [
      ...jacobianOf(VELOCITY, axisNed),
      [wind, -axisNed[0]],
      [wind + 1, -axisNed[1]],
      ...(at === undefined ? [] : [[at, dot(byError, throughAir)] as const]),
    ],
    noise: sigma ** 2,
  };
}

const windSteps = (state: State): Jacobian[] => [0, 1].map((n) => [[state.use(WIND) + n, 1]]);

/** The speed through the air along the vehicle's forward axis. It shows the wind, and never moves the fix. */
export function airspeedModel(speed: number, sigma: number, forwardNed: Vec3, odometryVelocityNed: Vec3): Model {
  return {
    rows: (state) => [airRow(state, speed, sigma, forwardNed, odometryVelocityNed)],
    step: windSteps,
    only: (state) => [state.use(WIND), state.use(WIND) + 1],
  };
}

/** The same speed, of a plane that has no odometry. A plane goes where it points, so this gives its whole velocity. */
export function planeModel(speed: number, sigma: number, nedFromBody: Quaternion): Model {
  const rightNed = rotate(nedFromBody, [0, 1, 0]);
  const slip = AIRSPEED.slip * speed * Math.abs(rightNed[2]);
  return {
    rows(state) {
      const error = state.use(AIR_ERROR);
      const ahead = airRow(state, speed, sigma + slip / 2, rotate(nedFromBody, [1, 0, 0]), ZERO);
      const aside = airRow(state, 0, sigma + slip, rightNed, ZERO);
      return [ahead, aside].map(({ innovation, jacobian, noise }, n) => ({
        innovation: innovation - speed * state.x[error + n],
        jacobian: [...jacobian, [error + n, speed]],
        noise,
      }));
    },
    step: windSteps,
    cartesian: true,
  };
}
