import type { Vec3 } from '../../core/geometry/vector';
import { clamp } from '../../core/statistics';
import { DRAG } from '../constants';
import { VELOCITY, type Block, type Jacobian, type State } from '../state';
import { WIND } from './airspeed';
import { byTrueNorth, type TrueVector } from './compass';

/** The logarithms of a copter's drag over the usual: the part that goes as its airspeed, and as the square of that. */
export const DRAG_FACTORS: Block = { name: 'drag', size: 2, sigma: DRAG.logSigma, correlationS: Infinity };

interface Acceleration {
  readonly value: number;
  readonly jacobian: Jacobian;
}

const byCompass = ({ at, byError }: TrueVector, n: number): Jacobian => (at === undefined ? [] : [[at, byError[n]]]);

/** A copter's acceleration north and east: the push of its lean, less the drag of its motion through the air. */
export function copterAcceleration(state: State, pushNed: Vec3): Acceleration[] {
  const wind = state.use(WIND);
  const drag = state.use(DRAG_FACTORS);
  const { x } = state;
  const air = [0, 1].map((n) => x[VELOCITY + n] - x[wind + n]);
  // Never quite zero, where it has no derivative.
  const speed = Math.hypot(air[0], air[1], DRAG.leastSpeed);
  const linear = DRAG.linear * Math.exp(clamp(x[drag], -DRAG.logLimit, DRAG.logLimit));
  const square = DRAG.square * Math.exp(clamp(x[drag + 1], -DRAG.logLimit, DRAG.logLimit));
  const push = byTrueNorth(state, pushNed);
  const rate = linear + square * speed;
  return air.map((along, n) => ({
    value: push.ned[n] - rate * along,
    jacobian: [
      ...air.flatMap((other, m): Jacobian => {
        const derivative = (m === n ? rate : 0) + (square * along * other) / speed;
        return [
          [VELOCITY + m, -derivative],
          [wind + m, derivative],
        ];
      }),
      [drag, -linear * along],
      [drag + 1, -square * speed * along],
      ...byCompass(push, n),
    ],
  }));
}

/** That of a vehicle that has no drag to speak of. */
export function pushedAcceleration(state: State, pushNed: Vec3): Acceleration[] {
  const push = byTrueNorth(state, pushNed);
  return [0, 1].map((n) => ({ value: push.ned[n], jacobian: byCompass(push, n) }));
}
