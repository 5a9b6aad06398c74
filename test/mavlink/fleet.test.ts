import { settingsOf } from '../support/chain';
import { flyFleet } from '../support/fleet';
import { approach, fly } from '../support/flight';
import { plus } from '../support/geometry';
import { refusedS } from '../support/wrong-tags';
import { greatest, nonEmpty } from '../support/nonempty';

const hover = (position, yawDeg) => () => ({ position, angles: [3, -4, yawDeg] });
const RED = { system: 1, tag: 'red', truthAt: hover([3, -4, -10], 130) };
const BLUE = { system: 7, tag: 'blue', truthAt: hover([-5, 2, -12], 250), uptimeS: 77 };
const between = ({ targets }, fromS, toS = Infinity) => targets.filter(({ time }) => time >= fromS && time < toS);

function expectGuided(pilot, fromS, toS) {
  const targets = between(pilot, fromS, toS);
  expect(targets.length).toBeGreaterThan(9 * (toS - fromS));
  expect(greatest(targets.map(({ errorM }) => errorM))).toBeLessThan(0.5);
}

test.each([
  ['one link', {}],
  ['two links', { link: 1 }],
])('over %s, each vehicle is guided by its own tag, and is told its name', async (_, blue) => {
  const { pilots } = await flyFleet({ vehicles: [RED, { ...BLUE, ...blue }] });
  for (const pilot of nonEmpty(pilots)) expectGuided(pilot, 2, 10);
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

describe('the pad', () => {
  const [LOITER, LAND] = [5, 9];
  /** It has come down by 27 s, and is disarmed a second later. */
  const landing = (time) => ({ mode: time > 12 ? LAND : LOITER, armed: time < 28, landedState: time < 27 ? 2 : 1 });
  const LANDER = { ...RED, truthAt: approach(1) };

  test('is held by the first to begin its landing, and the other is told why, and keeps its positions', async () => {
    const each = (time, [red, blue]) => {
      red.mode = time > 5 ? LAND : LOITER;
      blue.mode = time > 4 ? LAND : LOITER;
    };
    const settings = { position_aiding: true, origin: [60, 10, 100] };
    const { pilots, healths } = await flyFleet({ vehicles: [RED, BLUE], each, settings, seconds: 12 });
    expect(between(pilots[0], 3.5, 4).length).toBeGreaterThan(3);
    // A heartbeat comes each second.
    expect(between(pilots[0], 5.1)).toEqual([]);
    expectGuided(pilots[1], 4, 12);
    expect(pilots[0].told).toContain('system 7 is landing: not guiding');
    expect(healths[8][0]).toMatchObject({ state: 'withheld', message: expect.stringContaining('system 7 is landing') });
    expect(pilots[0].positions.filter(({ time }) => time > 6).length).toBeGreaterThan(50);
  });

  test('is not held by a landing elsewhere', async () => {
    const far = { ...BLUE, mode: LAND, truthAt: hover([30, 25, -25], 0) };
    const { pilots } = await flyFleet({ vehicles: [{ ...RED, mode: LAND }, far] });
    expectGuided(pilots[0], 2, 10);
    expect(pilots[1].targets).toEqual([]);
  });

  test('stays held by one that is switched off on it, until an operator releases it', async () => {
    const answers = [];
    const each = (time, [red], node) => {
      Object.assign(red, landing(time));
      if (time === 50 || time === 51) answers.push(node.releasePad());
    };
    const red = { ...LANDER, about: (time) => time < 31 };
    const { pilots } = await flyFleet({ vehicles: [red, BLUE], seconds: 54, each });
    expect(between(pilots[1], 13.2, 50)).toEqual([]);
    expectGuided(pilots[1], 50, 54);
    expect(pilots[1].told.filter((text) => !text.startsWith('tag '))).toEqual([
      'system 1 is landing: not guiding',
      'system 1 is on the pad: not guiding',
      'the pad is clear',
    ]);
    expect(answers).toEqual(['the pad is released from system 1', 'no vehicle holds the pad']);
  });

  test('is free once its holder is seen to have flown off', async () => {
    // From 32 s, it climbs at 2 m/s, and from 34 s it goes north as fast.
    const gone = (time, fromS) => 2 * Math.max(0, time - fromS);
    const truthAt = (time) =>
      time < 32
        ? LANDER.truthAt(time)
        : { ...LANDER.truthAt(32), position: plus(LANDER.truthAt(32).position, [gone(time, 34), 0, -gone(time, 32)]) };
    const each = (time, [red]) =>
      Object.assign(red, time < 31 ? landing(time) : { mode: LOITER, armed: true, landedState: time < 32 ? 1 : 2 });
    const { pilots } = await flyFleet({ vehicles: [{ ...RED, truthAt }, BLUE], seconds: 44, each });
    expect(between(pilots[1], 13.2, 37)).toEqual([]);
    expectGuided(pilots[1], 41, 44);
    expect(pilots[1].told).toContain('the pad is clear');
  });

  test('is held by one that stands on it from the start, and a release of that one lasts', async () => {
    const parked = { ...RED, armed: false, landedState: 1, truthAt: hover([0.1, 0, -0.2], 0) };
    const each = (time, _, node) => time === 6 && node.releasePad();
    const { pilots } = await flyFleet({ vehicles: [parked, { ...BLUE, mode: LAND }], each });
    expect(between(pilots[1], 2, 6)).toEqual([]);
    expectGuided(pilots[1], 6, 10);
  });

  test('is held again by a released one that is carried back and switched on', async () => {
    const about = (time) => time < 4 || time > 12;
    const parked = { ...RED, armed: false, landedState: 1, truthAt: hover([0.1, 0, -0.2], 0), about };
    const each = (time, _, node) => time === 6 && node.releasePad();
    const { pilots } = await flyFleet({ vehicles: [parked, { ...BLUE, mode: LAND }], seconds: 20, each });
    expectGuided(pilots[1], 6, 12);
    expect(between(pilots[1], 15)).toEqual([]);
  });

  test('is held again by a released one that its pilot hops onto it', async () => {
    const truthAt = (time) => hover([Math.min(2.5, Math.max(0, 12.5 - time)), 0, -0.5], 0)(time);
    const parked = { ...RED, armed: false, landedState: 1, mode: LOITER, truthAt };
    const each = (time, [red], node) => {
      if (time === 6) node.releasePad();
      const flies = time > 9 && time < 13;
      Object.assign(red, { armed: flies, landedState: flies ? 2 : 1 });
    };
    const { pilots } = await flyFleet({ vehicles: [parked, { ...BLUE, mode: LAND }], seconds: 20, each });
    expectGuided(pilots[1], 6, 9);
    expect(between(pilots[1], 15)).toEqual([]);
  });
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
    expect(between({ targets }, 5.5)).toEqual([]);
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
  [{ vehicles: '{1: red}', sources: '[sitl]', mavlink: 'udpin:127.0.0.1:1' }, 'needs --origin'],
  [{ vehicles: '{0: red}' }, 'system IDs from 1 to 254'],
  [{ vehicles: '{1: bluebearing, 2: b}' }, 'fits every tag'],
  [{ vehicles: '{1: red}', array_on: 'vehicle' }, 'array on the ground'],
  [{ mavlink: ['udpin:127.0.0.1:1', 'udpin:127.0.0.1:2'] }, '--vehicles'],
])('%j is refused', async (values, words) => {
  await expect(settingsOf(values)).rejects.toThrow(words);
});
