// A robot before its dock, with IQ reports from the board's drawing and geometry that is done by hand.
import { fromEuler } from '../../src/core/geometry/rotation';
import { asFrame, FACING, report } from './board';
import { updates } from './chain';
import { errorOf } from './dockings';
import { DEG, inBody, minus, times, towards } from './geometry';

const ARRAY_AT = [0.1, 0, -0.2];
export const ROBOT = {
  array_on: 'vehicle',
  boresight: [0, 0],
  array_position_m: ARRAY_AT,
  height_m: 0,
  height_std_m: 0.02,
  wrap: 'spec',
};

/** Forward, right and down from the pad. */
export const TAGS = {
  /** The third is behind and above the others, which is the weakest way to place it. */
  three: { left: [0.6, -0.45, -0.2], right: [0.6, 0.45, -0.2], top: [1, 0, -0.6] },
  raised: { left: [0.6, -0.45, -0.6], right: [0.6, 0.45, -0.6] },
  level: { left: [0.6, -0.45, -0.2], right: [0.6, 0.45, -0.2] },
};

/** So far from the pad and off its axis, and facing it. */
export const before = (rangeM, asideDeg) => ({ position: times(towards(asideDeg, 0), -rangeM), yawDeg: asideDeg });

/**
 * `at(time)` gives the robot in the pad's axes, `reckoned(time)` where its sensors have it, and `heard(tag, time)` says which tags are on. The robot's sensors,
 * which are its `imu` or its `wheels`, have the dock facing `dockDeg` from their north.
 */
export async function beforeDock({
  tags,
  at,
  reckoned = at,
  seconds = 4,
  sensors = ['wheels'],
  dockDeg = 130,
  settings = {},
  heard = () => true,
}) {
  const inputs = [];
  for (let tick = 0; tick < 20 * seconds; tick++) {
    const [time, source] = [tick / 20, 'test'];
    const { position, yawDeg } = at(time);
    const own = reckoned(time);
    const inOwnNorth = (vector) => inBody([0, 0, -dockDeg], vector);
    const attitude = fromEuler(0, 0, (own.yawDeg + dockDeg) * DEG);
    const velocityNed = inOwnNorth(times(minus(reckoned(time + 1e-3).position, own.position), 1e3));
    if (sensors.includes('imu')) inputs.push({ kind: 'attitude', source, time, nedFromBody: attitude });
    if (sensors.includes('wheels'))
      inputs.push({
        kind: 'odometry',
        source,
        time,
        positionNed: inOwnNorth(own.position),
        velocityNed,
        frameFromBody: attitude,
      });
    for (const [tag, place] of Object.entries(tags)) {
      const line = minus(inBody([0, 0, yawDeg], minus(place, position)), ARRAY_AT);
      if (tick % 2 === 1 && heard(tag, time))
        inputs.push({ kind: 'frame', frame: asFrame(report(FACING.forward(line), { time, tag })) });
    }
  }
  const all = await updates({ ...ROBOT, tags, ...settings }, inputs);
  const poses = all.flatMap(({ dock }) => {
    if (!dock) return [];
    const { position, yawDeg } = at(dock.time);
    const sigmaM = Math.sqrt(dock.covarianceBody[0][0] + dock.covarianceBody[1][1]);
    return { ...dock, sigmaM, ...errorOf(dock, { x: position[0], y: position[1], yaw: yawDeg * DEG }) };
  });
  return { all, poses, last: poses.at(-1), reason: all.findLast(({ step }) => step).step.fix };
}
