import type { Vec3 } from '../../core/geometry/vector';
import { clamp } from '../../core/statistics';
import { DRAG } from '../constants';
import { VELOCITY, type Block, type Slopes, type State } from '../state';
import { WIND } from './airspeed';

/** The logarithms of a copter's drag over the usual: the part that goes as its airspeed, and as the square of that. */
export const DRAG_FACTORS: Block = { name: 'drag', size: 2, sigma: DRAG.logSigma, lifeS: Infinity };

export interface Acceleration {
  readonly value: number;
  readonly slopes: Slopes;
}

/** A copter's acceleration north and east: the push of its lean, less the drag of its motion through the air. */
export function copterAcceleration(state: State, pushNed: Vec3): Acceleration[] {
  const wind = state.use(WIND);
  const drag = state.use(DRAG_FACTORS);
  const { x } = state;
  const air = [0, 1].map((n) => x[VELOCITY + n] - x[wind + n]);
  // Never quite zero, where it has no slope.
  const speed = Math.hypot(air[0], air[1], DRAG.leastSpeed);
  const linear = DRAG.linear * Math.exp(clamp(x[drag], -DRAG.logLimit, DRAG.logLimit));
  const square = DRAG.square * Math.exp(clamp(x[drag + 1], -DRAG.logLimit, DRAG.logLimit));
  const rate = linear + square * speed;
  return air.map((along, n) => ({
    value: pushNed[n] - rate * along,
    slopes: [
      ...air.flatMap((other, m): Slopes => {
        const slope = (m === n ? rate : 0) + (square * along * other) / speed;
        return [
          [VELOCITY + m, -slope],
          [wind + m, slope],
        ];
      }),
      [drag, -linear * along],
      [drag + 1, -square * speed * along],
    ],
  }));
}
