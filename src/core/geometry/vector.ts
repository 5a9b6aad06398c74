export type Vec3 = readonly [number, number, number];

export const ZERO: Vec3 = [0, 0, 0];
export const DOWN: Vec3 = [0, 0, 1];

export const radians = (angleDeg: number): number => (angleDeg * Math.PI) / 180;
export const degrees = (angle: number): number => (angle * 180) / Math.PI;
export const wrapAngle = (angle: number): number => Math.atan2(Math.sin(angle), Math.cos(angle));

export const add = (a: Vec3, b: Vec3): Vec3 => [a[0] + b[0], a[1] + b[1], a[2] + b[2]];
export const subtract = (a: Vec3, b: Vec3): Vec3 => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
export const scale = (a: Vec3, factor: number): Vec3 => [a[0] * factor, a[1] * factor, a[2] * factor];
export const dot = (a: Vec3, b: Vec3): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const norm = (a: Vec3): number => Math.sqrt(dot(a, a));
export const unit = (a: Vec3): Vec3 => scale(a, 1 / norm(a));

/** Its north and east. */
export const levelPart = (v: Vec3): Vec3 => [v[0], v[1], 0];

/** The part of a vector that lies along a unit axis, and the rest of it. */
export const parallelPart = (v: Vec3, axis: Vec3): Vec3 => scale(axis, dot(axis, v));
export const perpendicularPart = (v: Vec3, axis: Vec3): Vec3 => subtract(v, parallelPart(v, axis));

export function cross(a: Vec3, b: Vec3): Vec3 {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

export const angleBetween = (a: Vec3, b: Vec3): number => Math.atan2(norm(cross(a, b)), dot(a, b));

/** Two unit vectors at right angles to each other and to a unit vector. */
export function tangents(direction: Vec3): [Vec3, Vec3] {
  const first = unit(cross(direction, Math.abs(direction[0]) < 0.7 ? [1, 0, 0] : [0, 1, 0]));
  return [first, cross(direction, first)];
}

/** Turns a vector about a unit axis. */
export function turnAbout(axis: Vec3, angle: number, v: Vec3): Vec3 {
  if (angle === 0) return v;
  const cosine = Math.cos(angle);
  const inPlane = add(scale(v, cosine), scale(cross(axis, v), Math.sin(angle)));
  return add(inPlane, scale(axis, dot(axis, v) * (1 - cosine)));
}

/** The vector, shortened if it is longer. */
export const within = (vector: Vec3, most: number): Vec3 => scale(vector, Math.min(1, most / (norm(vector) || 1)));
