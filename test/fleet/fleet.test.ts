import { settingsOf } from '../support/chain';
import { flyFleet } from '../support/fleet';
import { approach, fly } from '../support/flight';
import { refusedS } from '../support/wrong-tags';

const hover = (position, yawDeg) => () => ({ position, angles: [3, -4, yawDeg] });
const RED = { system: 1, tag: 'red', truthAt: hover([3, -4, -10], 130) };
const BLUE = { system: 7, tag: 'blue', truthAt: hover([-5, 2, -12], 250), uptimeS: 77 };
const between = ({ targets }, fromS, toS = Infinity) => targets.filter(({ time }) => time >= fromS && time < toS);

function expectGuided(pilot, fromS, toS) {
  const targets = between(pilot, fromS, toS);
  expect(targets.length).toBeGreaterThan(9 * (toS - fromS));
  expect(Math.max(...targets.map(({ errorM }) => errorM))).toBeLessThan(0.5);
}

test.each([
  ['one link', {}],
  ['two links', { link: 1 }],
])('over %s, each vehicle is guided by its own tag, and is told its name', async (_, blue) => {
  const { pilots } = await flyFleet({ vehicles: [RED, { ...BLUE, ...blue }] });
  for (const pilot of pilots) expectGuided(pilot, 2, 10);
  expect(pilots.map(({ told }) => told)).toEqual([['tag acquired: red'], ['tag acquired: blue']]);
});

test("a vehicle whose tag is out of range is sent nothing, though another's is heard", async () => {
  const { pilots } = await flyFleet({ vehicles: [{ ...RED, isOutOfRange: true }, BLUE] });
  expect(pilots[0].targets).toEqual([]);
  expectGuided(pilots[1], 2, 10);
});

test('vehicles take turns, even behind one address, and come back', async () => {
  const red = { ...RED, port: 9, about: (time) => time < 6 || time > 16 };
  const blue = { ...BLUE, port: 9, about: (time) => time > 8 && time < 14 };
  const each = (time, [first, second]) => {
    first.armed = time < 4.5 || time > 16;
    second.armed = time < 12.5;
  };
  const { pilots } = await flyFleet({ vehicles: [red, blue], seconds: 22, each });
  expectGuided(pilots[0], 2, 4);
  expectGuided(pilots[1], 10, 12);
  expectGuided(pilots[0], 18, 22);
});

describe('behind one address', () => {
  test.each([
    ['of the fleet', BLUE],
    ['that is not listed', { ...BLUE, tag: undefined }],
  ])('nothing is sent while another vehicle %s is armed, and the reason is told', async (_, other) => {
    const each = (time, pilots) => (pilots[1].armed = time < 5);
    const { pilots, healths } = await flyFleet({ vehicles: [RED, { ...other, port: 1 }], each });
    expect(between(pilots[0], 0, 5)).toEqual([]);
    expect(healths[3][0]).toMatchObject({
      system: 1,
      state: 'shared-link',
      message: expect.stringContaining('system 7'),
    });
    expect(pilots[0].told).toContain('link is shared: not guiding');
    // Every target that comes is now its own.
    expectGuided(pilots[0], 7, 10);
  });

  test('a vehicle that was armed when it went quiet still counts', async () => {
    const { pilots } = await flyFleet({ vehicles: [RED, { ...BLUE, port: 1, about: (time) => time < 3 }] });
    expect(pilots[0].targets).toEqual([]);
  });
});

test('a pilot is told when another vehicle is landing, stands on the pad, and has gone', async () => {
  const each = (time, [red]) =>
    Object.assign(red, { mode: time > 12 ? 9 : 5, armed: time < 28, landedState: time < 27 ? 2 : 1 });
  const red = { ...RED, truthAt: approach(1), about: (time) => time < 31 };
  const { pilots } = await flyFleet({ vehicles: [red, BLUE], seconds: 44, each });
  expect(pilots[1].told).toEqual([
    'tag acquired: blue',
    'system 1 is landing',
    'system 1 is on the pad',
    'the pad is clear',
  ]);
});

test("a vehicle that only hovers is guided by the pad's heading that another has found", async () => {
  const { pilots } = await flyFleet({ vehicles: [{ ...RED, truthAt: approach(2) }, BLUE], turnDeg: 110, seconds: 12 });
  expect(between(pilots[1], 0, 1.5).at(-1).errorM).toBeGreaterThan(5);
  expectGuided(pilots[1], 7, 12);
});

describe('with no fleet', () => {
  test.each([
    ['hovers', () => [4, -3, -8]],
    ['lies beside the pad', () => [0.3, 0.1, -0.1]],
    ['circles', (time) => [5 * Math.cos(time / 3), 5 * Math.sin(time / 3), -12]],
  ])('a tag on something else, which %s, is not steered by once the vehicle has swerved', async (_, tagAt) => {
    const { rows, targets } = await fly({ seconds: 20, tagAt, vehicles: [{ truthAt: approach(2), drifts: true }] });
    expect(targets.at(-1).time).toBeLessThan(5.5);
    expect(rows.at(-1).step.fix).toBe('wrong-tag');
  });

  test.each([21, 111])(
    "the right tag is kept, though its receiver's error bends the swerves: seed %i",
    async (seed) => {
      expect(await refusedS(seed, 'angles')).toBe(0);
    },
  );
});

test.each([
  [{ vehicles: '{1: red, 7: RED}' }, 'one tag'],
  [{ vehicles: '{0: red}' }, 'system IDs from 1 to 254'],
  [{ vehicles: '{1: bluebearing, 2: b}' }, 'fits every tag'],
  [{ vehicles: '{1: red}', array_on: 'vehicle' }, 'array on the ground'],
  [{ mavlink: ['udpin:127.0.0.1:1', 'udpin:127.0.0.1:2'] }, '--vehicles'],
])('%j is refused', async (values, words) => {
  await expect(settingsOf(values)).rejects.toThrow(words);
});
