import { azimuthOf, UNKNOWN_ANGLE_VARIANCE } from '../../core/geometry/frames';
import { propagate } from '../../core/geometry/matrix';
import { compose, fromEuler, inverse, rotate, toMatrix, type Quaternion } from '../../core/geometry/rotation';
import { scale } from '../../core/geometry/vector';
import type { Position, DockPose } from '../../core/position';

/** How a docked vehicle would stand. */
export interface Docked {
  readonly nedFromDock: Quaternion;
  readonly sigma: number;
  readonly isMeasured: boolean;
}

export function dockPoseOf(
  time: number,
  { positionNed, covarianceNed }: Position,
  nedFromVehicle: Quaternion,
  docked: Docked | undefined,
): DockPose {
  const toPad = scale(positionNed, -1);
  const bodyFromNed = inverse(nedFromVehicle);
  const pose = {
    time,
    positionBody: rotate(bodyFromNed, toPad),
    covarianceBody: propagate(toMatrix(bodyFromNed), covarianceNed),
    bodyFromDock: compose(bodyFromNed, docked?.nedFromDock ?? fromEuler(0, 0, azimuthOf(toPad))),
    carriedS: 0,
  };
  if (!docked) return { yaw: 'unknown', yawSigma: Math.sqrt(UNKNOWN_ANGLE_VARIANCE), ...pose };
  return { yaw: docked.isMeasured ? 'measured' : 'given', yawSigma: docked.sigma, ...pose };
}
