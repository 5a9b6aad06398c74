import { common } from 'node-mavlink';
import { UNKNOWN_ANGLE_VARIANCE } from '../core/geometry/frames';
import type { Mat3 } from '../core/geometry/matrix';
import { norm, type Vec3 } from '../core/geometry/vector';
import { build } from './codec';

const FRAME = { localNed: 1, bodyFrd: 12 };
const RADIO_BEACON = 1;

/** By PLND_ORIENT. ArduPilot turns even a BODY_FRD vector by it, so the vector is sent in that sensor's axes. */
export const SENSOR_AXES: Partial<Record<number, (body: Vec3) => Vec3>> = {
  0: ([forward, right, down]) => [-down, right, forward],
  4: ([forward, right, down]) => [-down, -right, -forward],
  25: (body) => body,
};
export const ORIENTATION = { forward: 0, down: 25 };

function landingTarget(timeUsec: bigint, frame: number, [x, y, z]: Vec3, seen: Vec3): common.LandingTarget {
  // The angles are for ArduPilot before 4.3, which reads no position: x is to the right, and y is behind.
  const angleX = Math.atan2(seen[1], seen[2]);
  const angleY = Math.atan2(-seen[0], seen[2]);
  return build(common.LandingTarget, {
    timeUsec,
    frame,
    x,
    y,
    z,
    distance: norm(seen),
    angleX,
    angleY,
    q: [1, 0, 0, 0],
    type: RADIO_BEACON,
    positionValid: 1,
  });
}

/** From the vehicle to the pad, in metres. */
export const ardupilotTarget = (timeUsec: bigint, sensor: Vec3): common.LandingTarget =>
  landingTarget(timeUsec, FRAME.bodyFrd, sensor, sensor);

/** The pad's own place in the autopilot's local frame. */
export const px4Target = (timeUsec: bigint, padLocal: Vec3, body: Vec3): common.LandingTarget =>
  landingTarget(timeUsec, FRAME.localNed, padLocal, body);

/** The vehicle in NED from the origin. The covariance is the upper triangle of x, y, z, roll, pitch and yaw. */
export function visionPosition(
  usec: bigint,
  [x, y, z]: Vec3,
  [n, e, d]: Mat3,
  resets: number,
): common.VisionPositionEstimate {
  const covariance = [
    [...n, 0, 0, 0],
    [e[1], e[2], 0, 0, 0],
    [d[2], 0, 0, 0],
    [UNKNOWN_ANGLE_VARIANCE, 0, 0],
    [UNKNOWN_ANGLE_VARIANCE, 0],
    [UNKNOWN_ANGLE_VARIANCE],
  ].flat();
  return build(common.VisionPositionEstimate, {
    usec,
    x,
    y,
    z,
    roll: 0,
    pitch: 0,
    yaw: 0,
    covariance,
    resetCounter: resets & 0xff,
  });
}

export function visionSpeed(usec: bigint, [x, y, z]: Vec3, resets: number): common.VisionSpeedEstimate {
  // ArduPilot takes the variance from VISO_VEL_M_NSE, and none from here.
  return build(common.VisionSpeedEstimate, { usec, x, y, z, resetCounter: resets & 0xff });
}
