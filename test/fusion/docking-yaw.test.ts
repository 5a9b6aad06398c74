import { pipelineOf } from '../../src/app/plan/geometry';
import { TOPICS } from '../../src/core/messages/outputs';
import { checkLayout, checkTags } from '../../src/tools/check/dock-check';
import { dockHealth } from '../../src/tools/health/dock';
import { settingsOf } from '../support/chain';
import { LAYOUTS } from '../support/dockings';
import { DEG, distance, near, times, towards } from '../support/geometry';
import { before, beforeDock, ROBOT, TAGS } from '../support/standing';
import { greatest } from '../support/nonempty';

const STANDING = () => before(1.1, 25);
const RECOMMENDED = LAYOUTS['three tags'].tags;
const swapped = (tags) => ({ ...tags, left: tags.right, right: tags.left });
const worst = (poses, key) => greatest(poses.map((pose) => pose[key]));

function expectFound({ poses }) {
  expect(poses.length).toBeGreaterThan(30);
  expect(new Set(poses.map(({ yaw }) => yaw))).toEqual(new Set(['measured']));
  expect(worst(poses, 'errorM')).toBeLessThan(0.05);
  expect(worst(poses, 'errorDeg')).toBeLessThan(3);
}

describe.each([['wheels'], ['imu'], ['imu', 'wheels']])('standing still, with %s %s', (...sensors) => {
  test.each(['three', 'raised'])('%s tags give the place and the yaw, from the first pose on', async (layout) => {
    expectFound(
      await beforeDock({
        tags: TAGS[layout],
        at: STANDING,
        sensors: sensors.filter((each) => typeof each === 'string'),
      }),
    );
  });
});

test('a minute of standing makes the yaw no surer than a second does', async () => {
  const { poses } = await beforeDock({ tags: TAGS.three, at: STANDING, seconds: 60 });
  expectFound({ poses });
  // By hand, each 0.3° of bearing gives 2.7° of yaw with this layout; the error floor is 2°.
  expect(poses.at(-1).yawSigma / DEG).toBeCloseTo(18, -0.5);
});

test('three tags overrule a heading that is 25° stale', async () => {
  expectFound(
    await beforeDock({ tags: TAGS.three, at: STANDING, sensors: ['imu'], settings: { pad_heading_deg: 155 } }),
  );
});

test("with odometry alone, the position is in the dock's own frame", async () => {
  const { all } = await beforeDock({ tags: RECOMMENDED, at: STANDING, dockDeg: -70 });
  expect(distance(all.at(-1).step.fix.positionNed, STANDING().position)).toBeLessThan(0.02);
});

describe('two tags that are level with the array', () => {
  test('give no pose while the robot stands, and give one once it has driven', async () => {
    const { poses, all } = await beforeDock({
      tags: TAGS.level,
      at: (time) => before(2 - 0.2 * Math.max(0, time - 2), 25),
      seconds: 10,
    });
    expect(all.findLast(({ step, time }) => step && time < 2).step.fix).toBe('dock-yaw-unclear');
    expect(poses[0].time).toBeGreaterThan(2);
    expectFound({ poses });
  });

  test.each([
    ['given', { pad_heading_deg: 135 }, 130],
    ['unknown', {}, 25],
  ])(
    'with no odometry, the yaw is %s, that is said, and the covariance covers the error',
    async (yaw, settings, dockDeg) => {
      const { last, all } = await beforeDock({ tags: TAGS.level, at: STANDING, sensors: ['imu'], dockDeg, settings });
      expect(last.yaw).toBe(yaw);
      expect(last.errorM).toBeGreaterThan(0.05);
      expect(last.errorM).toBeLessThan(last.sigmaM);
      expect(last.errorDeg * DEG).toBeLessThan(last.yawSigma);

      const [plain, withCovariance] = ['', '_with_covariance'].map((ending) =>
        TOPICS[`detected_dock_pose${ending}`].build({ dock: last }, 0, { baseFrame: 'base_link' }),
      );
      expect([plain !== undefined, withCovariance !== undefined]).toEqual([yaw === 'given', true]);

      const said = [];
      const watch = dockHealth(pipelineOf(await settingsOf({ ...ROBOT, tags: TAGS.level })).installation, (_, text) =>
        said.push(text),
      );
      for (const update of all) watch.take(update);
      expect(said).toEqual([expect.stringContaining('yaw is not measured')]);
      expect(watch.health()).toMatchObject({ level: 'warn', state: 'yaw-unmeasured' });
    },
  );
});

describe('when the tags go from view', () => {
  const blind = (speed, settings) =>
    beforeDock({
      tags: RECOMMENDED,
      at: (time) => before(1.2 - speed * time, 10),
      seconds: 14,
      heard: (_, time) => time < 2,
      settings,
    });

  test('odometry carries the pose, with no gap, for dock_carry_s', async () => {
    const { poses, last } = await blind(0.03, { dock_carry_s: 6 });
    expectFound({ poses });
    expect(greatest(poses.slice(1).map(({ time }, n) => time - poses[n].time))).toBeLessThan(0.3);
    expect([last.time, last.carriedS]).toEqual(near([7.95, 6], 0.5));
  });

  test('but for no more than half a metre', async () => {
    expect((await blind(0.08)).last.carriedS).toBeCloseTo(0.5 / 0.08, 0.5);
  });
});

test('a robot that is shoved finds the dock again', async () => {
  const at = (time) => ({ ...STANDING(), yawDeg: time < 2 ? 25 : -10 });
  const { poses } = await beforeDock({ tags: RECOMMENDED, at, seconds: 6, reckoned: STANDING });
  expectFound({ poses: poses.filter(({ time }) => time > 3) });
});

test('odometry that is zeroed leaves the pose as it is', async () => {
  const at = (time) => before(1.5 - 0.1 * time, 10);
  const reckoned = (time) =>
    time < 2 ? at(time) : { position: times(towards(-130, 0), 0.1 * (time - 2)), yawDeg: -130 };
  expectFound(await beforeDock({ tags: RECOMMENDED, at, reckoned: (time) => reckoned(time + 0.02) }));
});

test("the dock's health names a tag that is at fault, and says why a pose is withheld", async () => {
  const watch = dockHealth(pipelineOf(await settingsOf(ROBOT)).installation, () => undefined);
  watch.take({ time: 1, badTag: 'left' });
  expect(watch.health()).toMatchObject({ level: 'error', message: expect.stringMatching(/^left has left its place/) });
  watch.take({ time: 3, halt: 'unsure' });
  expect(watch.health()).toMatchObject({ state: 'unsure', message: expect.stringContaining('dock_clearance_m') });
});

test('an array that faces backward, and is said to face forward, is soon not steered by', async () => {
  const at = (time) => before(1.2 + 0.2 * time, 0);
  const { last, reason } = await beforeDock({
    tags: RECOMMENDED,
    at,
    seconds: 8,
    reckoned: (time) => before(1.2 - 0.2 * time, 0),
  });
  expect(last.time).toBeLessThan(5);
  expect(reason).toBe('dock-misfit');
});

describe('bad input', () => {
  const optionsOf = async (tags) => pipelineOf(await settingsOf({ ...ROBOT, tags }));
  const bearingsOf = async (tags) => (await beforeDock({ tags, at: STANDING })).all.flatMap(({ step }) => step ?? []);

  test.each([...Object.values(TAGS), RECOMMENDED])(
    'two swapped tags give no pose, and check names them',
    async (tags) => {
      expect(await beforeDock({ tags, at: STANDING, settings: { tags: swapped(tags) } })).toMatchObject({
        poses: [],
        reason: 'dock-misfit',
      });
      const heard = await bearingsOf(tags);
      expect(checkTags(await optionsOf(tags), heard)).toEqual([]);
      expect(checkTags(await optionsOf(swapped(tags)), heard)).toMatchObject([
        { name: 'swapped tags', text: expect.stringContaining('left and right') },
      ]);
    },
  );

  test('a tag that is never heard is named, by the node and by check', async () => {
    const options = await optionsOf(TAGS.three);
    const { all } = await beforeDock({ tags: TAGS.three, at: STANDING, seconds: 6, heard: (tag) => tag !== 'top' });
    const watch = dockHealth(options.installation, () => undefined);
    for (const update of all) watch.take(update);
    expect(watch.health()).toMatchObject({ state: 'missing-tag', message: expect.stringMatching(/^top is listed/) });
    expect(checkTags(options, await bearingsOf(TAGS.level))).toMatchObject([
      { level: 'error', text: expect.stringMatching(/^top is/) },
    ]);
  });

  test('check passes the recommended layout, doubts a weak one, and refuses one that can show no yaw', async () => {
    const levelsOf = async (tags) => checkLayout(await optionsOf(tags)).findings.map(({ level }) => level);
    expect(await levelsOf(RECOMMENDED)).toEqual([]);
    expect(await levelsOf(TAGS.three)).toEqual(['warn', 'warn']);
    expect(await levelsOf({ only: [0.6, 0, -0.2] })).toEqual(['warn']);
    expect(await levelsOf({ low: [0.6, 0, -0.2], high: [0.6, 0, -0.6] })).toEqual(['error']);
  });
});
