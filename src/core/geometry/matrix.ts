import { add, cross, dot, scale, tangents, type Vec3 } from './vector';

/** Three rows. */
export type Mat3 = readonly [Vec3, Vec3, Vec3];

export const outer = (a: Vec3, b: Vec3): Mat3 => [scale(b, a[0]), scale(b, a[1]), scale(b, a[2])];
export const addMatrices = (a: Mat3, b: Mat3): Mat3 => [add(a[0], b[0]), add(a[1], b[1]), add(a[2], b[2])];
export const scaleMatrix = (m: Mat3, k: number): Mat3 => [scale(m[0], k), scale(m[1], k), scale(m[2], k)];
export const apply = (m: Mat3, v: Vec3): Vec3 => [dot(m[0], v), dot(m[1], v), dot(m[2], v)];
export const trace = (m: Mat3): number => m[0][0] + m[1][1] + m[2][2];

/** The variance along v, for a covariance m. */
export const quadratic = (m: Mat3, v: Vec3): number => dot(v, apply(m, v));

export function diagonal(value: number): Mat3 {
  return [
    [value, 0, 0],
    [0, value, 0],
    [0, 0, value],
  ];
}

export function transpose(m: Mat3): Mat3 {
  return [
    [m[0][0], m[1][0], m[2][0]],
    [m[0][1], m[1][1], m[2][1]],
    [m[0][2], m[1][2], m[2][2]],
  ];
}

/** a times the transpose of b. */
const timesTransposed = (a: Mat3, b: Mat3): Mat3 => [apply(b, a[0]), apply(b, a[1]), apply(b, a[2])];

export const multiply = (a: Mat3, b: Mat3): Mat3 => timesTransposed(a, transpose(b));

/** The covariance of m·x, for x of the given covariance. */
export const propagate = (m: Mat3, covariance: Mat3): Mat3 => timesTransposed(multiply(m, covariance), m);

/** The inverse of a covariance or information matrix, unless it is singular. */
export function invert(m: Mat3): Mat3 | undefined {
  const cofactors: Mat3 = [cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1])];
  const determinant = dot(m[0], cofactors[0]);
  return determinant > 1e-13 * m[0][0] * m[1][1] * m[2][2] ? scaleMatrix(cofactors, 1 / determinant) : undefined;
}

/** Projects onto the plane at right angles to a unit vector. */
export const across = (direction: Vec3): Mat3 => addMatrices(diagonal(1), outer(scale(direction, -1), direction));

/** The covariance of s·a + t·b, for (s, t) of covariance [[aa, ab], [ab, bb]]. */
export function spanned(a: Vec3, b: Vec3, aa: number, ab: number, bb: number): Mat3 {
  return addMatrices(outer(a, add(scale(a, aa), scale(b, ab))), outer(b, add(scale(a, ab), scale(b, bb))));
}

/** The two axes at right angles to a unit vector along which a covariance is greatest and least. */
export function principalAxes(direction: Vec3, covariance: Mat3): [Vec3, Vec3] {
  const [a, b] = tangents(direction);
  const angle = Math.atan2(2 * dot(a, apply(covariance, b)), quadratic(covariance, a) - quadratic(covariance, b)) / 2;
  const widest = add(scale(a, Math.cos(angle)), scale(b, Math.sin(angle)));
  return [widest, cross(direction, widest)];
}

/** The shortest turn of one unit vector into another. It also stretches what lies across them, by `stretch`. */
export function swing(from: Vec3, to: Vec3, stretch = 1): Mat3 {
  const middle = add(from, to);
  const factor = stretch / Math.max(1e-9, 1 + dot(from, to));
  const entry = (row: number, column: number): number =>
    (row === column ? stretch : 0) + (1 + stretch) * to[row] * from[column] - factor * middle[row] * middle[column];
  return [
    [entry(0, 0), entry(0, 1), entry(0, 2)],
    [entry(1, 0), entry(1, 1), entry(1, 2)],
    [entry(2, 0), entry(2, 1), entry(2, 2)],
  ];
}
