import { transpose, type Mat3 } from './matrix';
import { norm, scale, ZERO, type Vec3 } from './vector';

/** A unit quaternion. One named `aFromB` turns a vector in frame B into frame A. */
export interface Quaternion {
  readonly w: number;
  readonly x: number;
  readonly y: number;
  readonly z: number;
}

export const IDENTITY: Quaternion = { w: 1, x: 0, y: 0, z: 0 };

/** aFromB composed with bFromC is aFromC. */
export function compose(a: Quaternion, b: Quaternion): Quaternion {
  return {
    w: a.w * b.w - a.x * b.x - a.y * b.y - a.z * b.z,
    x: a.w * b.x + a.x * b.w + a.y * b.z - a.z * b.y,
    y: a.w * b.y - a.x * b.z + a.y * b.w + a.z * b.x,
    z: a.w * b.z + a.x * b.y - a.y * b.x + a.z * b.w,
  };
}

export const inverse = (q: Quaternion): Quaternion => ({ w: q.w, x: -q.x, y: -q.y, z: -q.z });

/** v + w t + q × t, where t is 2 q × v. It is written out because every inner loop calls it. */
export function rotate({ w, x, y, z }: Quaternion, v: Vec3): Vec3 {
  const tx = 2 * (y * v[2] - z * v[1]);
  const ty = 2 * (z * v[0] - x * v[2]);
  const tz = 2 * (x * v[1] - y * v[0]);
  return [v[0] + w * tx + (y * tz - z * ty), v[1] + w * ty + (z * tx - x * tz), v[2] + w * tz + (x * ty - y * tx)];
}

export const toMatrix = (q: Quaternion): Mat3 =>
  transpose([rotate(q, [1, 0, 0]), rotate(q, [0, 1, 0]), rotate(q, [0, 0, 1])]);

export function fromRotationVector(v: Vec3): Quaternion {
  const angle = norm(v);
  const [x, y, z] = angle > 0 ? scale(v, Math.sin(angle / 2) / angle) : ZERO;
  return { w: Math.cos(angle / 2), x, y, z };
}

/** Axis times angle, the short way round. */
export function toRotationVector(q: Quaternion): Vec3 {
  const axis = scale([q.x, q.y, q.z], q.w < 0 ? -1 : 1);
  const sine = norm(axis);
  return sine > 0 ? scale(axis, (2 * Math.atan2(sine, Math.abs(q.w))) / sine) : ZERO;
}

/** The rotation vector that takes one attitude to another, in the body's axes. */
export const rotationBetween = (from: Quaternion, to: Quaternion): Vec3 => toRotationVector(compose(inverse(from), to));

/** Aerospace angles, in radians: yaw, then pitch, then roll. */
export function fromEuler(roll: number, pitch: number, yaw: number): Quaternion {
  const [sr, sp, sy] = [Math.sin(roll / 2), Math.sin(pitch / 2), Math.sin(yaw / 2)];
  const [cr, cp, cy] = [Math.cos(roll / 2), Math.cos(pitch / 2), Math.cos(yaw / 2)];
  return {
    w: cr * cp * cy + sr * sp * sy,
    x: sr * cp * cy - cr * sp * sy,
    y: cr * sp * cy + sr * cp * sy,
    z: cr * cp * sy - sr * sp * cy,
  };
}

/** Undefined for what is plainly no rotation, such as the zeros or NaN of an IMU that has no orientation. */
export function normalised(q: Quaternion): Quaternion | undefined {
  const length = Math.hypot(q.w, q.x, q.y, q.z);
  if (!(Math.abs(length - 1) < 0.1)) return undefined;
  return { w: q.w / length, x: q.x / length, y: q.y / length, z: q.z / length };
}
