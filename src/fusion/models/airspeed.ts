import { add, dot, subtract, type Vec3 } from '../../geometry/vector';
import { AIRSPEED } from '../constants';
import { slopesOf, VELOCITY, type Block } from '../state';
import type { Model } from './model';

/** The air's velocity, north and east. */
export const WIND: Block = { name: 'wind', size: 2, ...AIRSPEED.wind };

/** The speed through the air along the vehicle's forward axis. It shows the wind, and never moves the fix. */
export function airspeedModel(speed: number, sigma: number, forwardNed: Vec3, odometryVelocityNed: Vec3): Model {
  return {
    rows(state) {
      const wind = state.use(WIND);
      const overGround = add(odometryVelocityNed, state.vector(VELOCITY));
      const throughAir = subtract(overGround, [state.x[wind], state.x[wind + 1], 0]);
      return [
        {
          innovation: speed - dot(forwardNed, throughAir),
          slopes: [...slopesOf(VELOCITY, forwardNed), [wind, -forwardNed[0]], [wind + 1, -forwardNed[1]]],
          noise: sigma ** 2,
        },
      ];
    },
    step: (state) => [0, 1].map((n) => [[state.use(WIND) + n, 1]]),
    only: (state) => [state.use(WIND), state.use(WIND) + 1],
  };
}
