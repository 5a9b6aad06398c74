import { diagonal, principalAxes, quadratic, type Mat3 } from '../../core/geometry/matrix';
import { fromEuler, rotate } from '../../core/geometry/rotation';
import { cross, dot, DOWN, ZERO, type Vec3 } from '../../core/geometry/vector';
import type { Estimate } from '../../core/position';
import type { Ends } from '../models/line-of-sight';
import type { OdometryPose } from '../odometer';
import { jacobianOf, POSITION, TURN, VELOCITY } from '../state';
import type { Found } from './finder';

/** What has been found, and where that has the vehicle by now. */
export interface Placed extends Found {
  readonly time: number;
  readonly positionNed: Vec3;
  readonly odometry?: OdometryPose;
  readonly seeksYaw: boolean;
  readonly turning: Ends['turning'];
  /** From the attitude's north to that of what is published. A borrowed north gives way to the dock's configured one. */
  readonly turnOfNorth?: number;
}

function covarianceOf({ state, positionNed, turnOfNorth }: Placed): Mat3 {
  const byTurn = turnOfNorth === undefined ? ZERO : cross(positionNed, DOWN);
  const jacobian = diagonal(1).map((published) => {
    const axis = rotate(fromEuler(0, 0, -(turnOfNorth ?? 0)), published);
    return [...jacobianOf(POSITION, axis), [TURN, dot(axis, byTurn)] as const];
  });
  const row = (n: number): Vec3 =>
    [0, 1, 2].map((m) => state.covariance(jacobian[n], jacobian[m])) as [number, number, number];
  return [row(0), row(1), row(2)];
}

/** Along the level axis where it is greatest. */
function velocityVarianceOf({ state, odometry, excessVariance }: Placed): number {
  if (odometry) return odometry.velocitySigma ** 2;
  const covariance = state.matrix(VELOCITY);
  return excessVariance + Math.max(...principalAxes(DOWN, covariance).map((axis) => quadratic(covariance, axis)));
}

export function dockEstimateOf(placed: Placed): Omit<Estimate, 'integrity'> {
  const { time, state, pose, positionNed, odometry, turning, turnOfNorth = 0 } = placed;
  const north = fromEuler(0, 0, turnOfNorth);
  return {
    time,
    positionNed: rotate(north, positionNed),
    covarianceNed: covarianceOf(placed),
    velocityNed: rotate(north, odometry?.velocityNed ?? state.vector(VELOCITY)),
    velocityVariance: velocityVarianceOf(placed),
    padVelocityNed: ZERO,
    turn: turning === 'pad' && placed.seeksYaw ? pose.turn + turnOfNorth : 0,
    turnSigma: turning === 'vehicle' ? 0 : Math.sqrt(state.variance(TURN)),
  };
}
