// Dockings and berthings in virtual time, with a real board's errors. The benchmark drives hundreds of each.
import { Random } from '../../src/simulation/random';
import { berthing, QUAYS, scoreOf } from '../support/berthings';
import { docking, LAYOUTS, RECEIVERS, teach } from '../support/dockings';
import { greatest } from '../support/nonempty';

const ROBOT = { ...LAYOUTS['four tags'], ...RECEIVERS.board };
const AT_ONCE = { max_retries: 0 };

test.each(['four tags', 'four tags, backing in', 'array on the dock'])(
  '%s: the robot ends within 3 cm and 3°',
  async (layout) => {
    expect((await docking(1, { ...LAYOUTS[layout], ...RECEIVERS.board })).isWithin(3)).toBe(true);
  },
);

test('without the 180° of the shipped file, Nav2 cannot back in by our pose', async () => {
  const nav2 = { ...AT_ONCE, external_detection_rotation_yaw: 0 };
  expect((await docking(1, { ...LAYOUTS['four tags, backing in'], ...RECEIVERS.iq }, { nav2 })).isWithin(5)).toBe(
    false,
  );
});

test('teaching takes out an array that is 6° askew, and tags that are not where they are listed', async () => {
  const random = new Random(5);
  const moved = Object.entries(ROBOT.tags).map(([name, [x, y, z]]) => [name, [x + random.normal(0.01), y + 0.04, z]]);
  const values = { ...ROBOT, sim_turn_deg: 6, sim_tags: Object.fromEntries(moved), sim_hardware_seed: 1 };
  const calibration = await teach(100, values);
  expect((await docking(2, values, { nav2: AT_ONCE })).isWithin(3)).toBe(false);
  expect((await docking(2, values, { told: { calibration } })).isWithin(3)).toBe(true);
});

test.each([
  ["u-blox's angles", { ...LAYOUTS['four tags'], ...RECEIVERS.ublox }],
  ['three tags', { ...LAYOUTS['three tags'], ...RECEIVERS.board, dock_clearance_m: 0.1 }],
])('%s cannot assure 0.1 m, so the robot is stopped short', async (_, values) => {
  const { state, hit, inM, reasons } = await docking(3, values, {
    nav2: { ...AT_ONCE, external_detection_timeout: 1 },
  });
  expect({ state, hit }).toEqual({ state: 'not-detected', hit: false });
  expect(reasons).toContain('unsure');
  expect(inM).toBeLessThan(-0.05);
});

test('when a far tag falls off, it is named, and the other three dock the robot', async () => {
  const { state, hit, blamed, faultyTag } = await docking(9, ROBOT, { fault: 'a tag falls off', faultAtM: 0.8 });
  expect([faultyTag, blamed, state, hit]).toEqual(['left', new Set(['left']), 'docked', false]);
});

test('when one tag of three freezes, it is named, and poses stop', async () => {
  const values = { ...LAYOUTS['three tags'], ...RECEIVERS.board };
  const { state, hit, blamed, faultyTag } = await docking(4, values, { fault: 'a tag freezes', faultAtM: 0.8 });
  expect({ state, hit, blamed }).toEqual({ state: 'not-detected', hit: false, blamed: new Set([faultyTag]) });
});

test.each(['the odometry is zeroed', 'the dock is pushed'])('when %s, the robot still docks', async (fault) => {
  const { isWithin, poses, faultAt } = await docking(15, ROBOT, { fault, faultAtM: 0.6 });
  expect(isWithin(5)).toBe(true);
  const later = poses.filter(({ time, levelM }) => time > faultAt + 1 && levelM);
  expect(later.length).toBeGreaterThan(50);
  expect(later.filter(({ errorM, levelM }) => errorM > levelM)).toEqual([]);
});

test('a boat that comes in bow first is not taken to be going astern', async () => {
  for (const hasCompass of [false, true]) {
    const reports = await berthing(10_006, QUAYS['two arrays'], { tideM: -0.7, hasCompass });
    expect(scoreOf(reports, 'heading').error).toBeLessThan(10);
    expect(reports.filter((report) => report?.isBeyondLevel)).toEqual([]);
  }
});

describe.each(Object.keys(QUAYS))('a boat with no sensors, at a quay with %s', (quay) => {
  test.each([0.7, -0.7])('has its speed and heading, on a tide of %d m', async (tideM) => {
    const reports = await berthing(tideM > 0 ? 1 : 2, QUAYS[quay], { tideM });
    expect(reports.filter(Boolean).length / reports.length).toBeGreaterThan(0.9);
    const [place, height, velocity, closing, heading] = ['place', 'height', 'velocity', 'closing', 'heading'].map(
      (kind) => scoreOf(reports, kind),
    );
    expect(Math.max(velocity.error, closing.error)).toBeLessThan(0.1);
    expect(height.error).toBeLessThan(0.35);
    expect(heading.error).toBeLessThan(10);
    expect(greatest([place, height, velocity, closing, heading].map((each) => each.overSigma))).toBeLessThan(2);
  });
});
