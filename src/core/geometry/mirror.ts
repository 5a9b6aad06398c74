import type { Mat3 } from './matrix';
import type { Vec3 } from './vector';

// In the array frame, left and right change places.

export const MIRROR: Mat3 = [
  [1, 0, 0],
  [0, -1, 0],
  [0, 0, 1],
];

export const mirroredVector = ([x, y, z]: Vec3): Vec3 => [x, -y, z];

export function mirroredCovariance([x, y, z]: Mat3): Mat3 {
  return [mirroredVector(x), [-y[0], y[1], -y[2]], mirroredVector(z)];
}
