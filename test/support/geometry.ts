// Textbook geometry, written apart from the product's own: matrices where it has quaternions.
export const DEG = Math.PI / 180;

export const plus = (a, b) => a.map((part, n) => part + b[n]);
export const minus = (a, b) => a.map((part, n) => part - b[n]);
export const times = (a, factor) => a.map((part) => part * factor);
export const dot = (a, b) => a.reduce((total, part, n) => total + part * b[n], 0);
export const size = (a) => Math.hypot(...a);
export const level = ([north, east]) => [north, east, 0];
/** A level vector, so many radians clockwise from north. */
export const toward = (angle, length = 1) => [length * Math.cos(angle), length * Math.sin(angle), 0];
export const distance = (a, b) => Math.hypot(...minus(a, b));
export const normalise = (a) => times(a, 1 / Math.hypot(...a));
export const degreesBetween = (a, b) => (2 * Math.asin(distance(normalise(a), normalise(b)) / 2)) / DEG;
export const towards = (azimuthDeg, elevationDeg) => [
  Math.cos(elevationDeg * DEG) * Math.cos(azimuthDeg * DEG),
  Math.cos(elevationDeg * DEG) * Math.sin(azimuthDeg * DEG),
  -Math.sin(elevationDeg * DEG),
];

/** The body's forward, right and down axes in NED, for a roll, pitch and yaw in degrees. */
function bodyAxes(angles) {
  const [[sr, cr], [sp, cp], [sy, cy]] = angles.map((angle) => [Math.sin(angle * DEG), Math.cos(angle * DEG)]);
  return [
    [cp * cy, cp * sy, -sp],
    [sr * sp * cy - cr * sy, sr * sp * sy + cr * cy, sr * cp],
    [cr * sp * cy + sr * sy, cr * sp * sy - sr * cy, cr * cp],
  ];
}
export const inBody = (angles, ned) => bodyAxes(angles).map((axis) => dot(axis, ned));
export const inNed = (angles, body) =>
  bodyAxes(angles).reduce((ned, axis, n) => plus(ned, times(axis, body[n])), [0, 0, 0]);

/** The same attitude as ROS gives it. There pitch is nose down, and yaw runs anticlockwise from east. */
export function rosOrientation([roll, pitch, yaw]) {
  const halves = [roll, -pitch, 90 - yaw].map((angle) => [Math.sin((angle * DEG) / 2), Math.cos((angle * DEG) / 2)]);
  const [[sr, cr], [sp, cp], [sy, cy]] = halves;
  return {
    w: cr * cp * cy + sr * sp * sy,
    x: sr * cp * cy - cr * sp * sy,
    y: cr * sp * cy + sr * cp * sy,
    z: cr * cp * sy - sr * sp * cy,
  };
}

/** Turns a vector by a ROS quaternion. */
export const turn = ({ w, x, y, z }, vector) =>
  [
    [1 - 2 * (y * y + z * z), 2 * (x * y - w * z), 2 * (x * z + w * y)],
    [2 * (x * y + w * z), 1 - 2 * (x * x + z * z), 2 * (y * z - w * x)],
    [2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)],
  ].map((row) => dot(row, vector));

export const parts = ({ x, y, z }) => [x, y, z];
export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
export const mean = (values) => values.reduce((a, b) => a + b) / values.length;
export const rms = (values) => Math.sqrt(mean(values.map((value) => value * value)));
export const middle = (vectors) => [0, 1, 2].map((axis) => median(vectors.map((vector) => vector[axis])));
export const near = (vector, digits = 6) => vector.map((part) => expect.closeTo(part, digits));
