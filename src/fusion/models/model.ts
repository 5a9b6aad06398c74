import { add, scale, subtract, ZERO, type Vec3 } from '../../core/geometry/vector';
import { jacobianOf, PAD_VELOCITY, POSITION, VELOCITY, type Derivatives, type Jacobian, type State } from '../state';

/** One component of a measurement, set against a state. */
export interface Row {
  /** What was measured, less what the state predicts. */
  readonly innovation: number;
  /** Of the prediction. */
  readonly jacobian: Jacobian;
  /** The variance of what is new in each sample. */
  readonly noise: number;
}

/** A sample's time, seen from the filter's. With it, a sample that is early or late is still fused at its own time. */
export interface Moment {
  /** Negative for a late sample. */
  readonly seconds: number;
  /** How far the odometry says that the vehicle moves in that time, and the variance of that along any axis. */
  readonly movedNed: Vec3;
  readonly variance: number;
}

export const NOW: Moment = { seconds: 0, movedNed: ZERO, variance: 0 };

/** One sample, with all that the filter needs to know of its kind. */
export interface Model {
  rows(state: State, moment: Moment): Row[];
  /** The states that take it up when it resets the estimate. `outward` moves the vehicle along the line of sight. */
  step?(state: State, outward: Jacobian): readonly Jacobian[];
  /** The only states that it may change, if it is not to be steered by. */
  only?(state: State): number[];
  /** It says nothing of the line of sight, so its correction is not made in direction and distance. */
  readonly cartesian?: boolean;
  /** For a bearing: the direction of each row. */
  readonly axes?: readonly Vec3[];
  /** And the names of its slow errors' states. */
  readonly slowErrors?: readonly string[];
}

/** A measurement, and how its time lies to the present. */
export interface Sample {
  readonly model: Model;
  readonly moment: Moment;
}

export const padVelocityOf = ({ x }: State): Vec3 => [x[PAD_VELOCITY], x[PAD_VELOCITY + 1], 0];

export function positionAt(state: State, { seconds, movedNed }: Moment): Vec3 {
  if (seconds === 0) return add(state.vector(POSITION), movedNed);
  const unseen = scale(subtract(state.vector(VELOCITY), padVelocityOf(state)), seconds);
  return add(add(state.vector(POSITION), movedNed), unseen);
}

/** The Jacobian of something that has this gradient in {@link positionAt}. */
export function positionJacobian(gradient: Vec3, { seconds }: Moment): Derivatives {
  const jacobian = jacobianOf(POSITION, gradient);
  if (seconds === 0) return jacobian;
  for (let n = 0; n < 3; n++) jacobian.push([VELOCITY + n, gradient[n] * seconds]);
  for (let n = 0; n < 2; n++) jacobian.push([PAD_VELOCITY + n, -gradient[n] * seconds]);
  return jacobian;
}
