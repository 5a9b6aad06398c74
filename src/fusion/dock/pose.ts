import { azimuthOf, UNKNOWN_ANGLE_VARIANCE } from '../../geometry/frames';
import { propagate, type Mat3 } from '../../geometry/matrix';
import { compose, fromEuler, inverse, rotate, toMatrix, type Quaternion } from '../../geometry/rotation';
import { scale, type Vec3 } from '../../geometry/vector';
import type { Position } from '../fix';

/** The pad as the vehicle sees it, in the vehicle's own axes: forward, right and down. */
export interface DockPose {
  readonly time: number;
  readonly positionBody: Vec3;
  readonly covarianceBody: Mat3;
  /** Turns the axes of a docked vehicle into the vehicle's present ones. */
  readonly bodyFromDock: Quaternion;
  /** The yaw is `measured`, or `given` by the settings. If it is `unknown`, the dock is taken to face away from the vehicle. */
  readonly yaw: 'measured' | 'given' | 'unknown';
  readonly yawSigma: number;
  /** For how long odometry alone has carried it; zero while bearings come. */
  readonly carriedS: number;
}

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
  if (!docked) return { ...pose, yaw: 'unknown', yawSigma: Math.sqrt(UNKNOWN_ANGLE_VARIANCE) };
  return { ...pose, yaw: docked.isMeasured ? 'measured' : 'given', yawSigma: docked.sigma };
}
