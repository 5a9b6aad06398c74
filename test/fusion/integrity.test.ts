// Faults that give angles which look sound. The benchmark flies 2,000 of these landings.
import { HOVER, fly } from '../support/flight';
import { DEG, distance, inBody, inNed, level, minus, normalise, plus, size, times, toward } from '../support/geometry';
import { updates } from '../support/chain';
import { land } from '../support/integrity/landing';
import { greatest, least, nonEmpty } from '../support/nonempty';
import { RIGS, stillTag } from '../support/still-tag';
import { Random } from '../../src/simulation/random';

const SEED = 1;

describe('in closed loop', () => {
  test.each([
    ['nothing wrong', [], false],
    ['a turned pad', ['Pad turned'], true],
    ['a mirrored receiver', ['Mirrored'], true],
    ['reflections', ['Reflections'], false],
    ['a second tag', ['A second tag appears'], false],
  ])('a copter lands with %s', async (_, faults, isBlamed) => {
    const flight = await land(SEED, faults);
    expect(flight).toMatchObject({ isBlamed, exceeded: 0 });
    expect(flight.missedM).toBeLessThan(0.3);
    expect(flight.provenAtS).toBeLessThan(20);
  });

  test('a pad that is kicked by a quarter turn, under a copter that is already over it, leads it under 4 m', async () => {
    expect((await land(1245, ['Pad kicked'])).ledM).toBeLessThan(4);
  });

  test.each([
    ['A spare tag, and ours silent', 'wrong-tag'],
    ["Another vehicle's tag, and ours silent", 'wrong-tag'],
    ['Angles frozen', 'stuck'],
    ['Angles stuck, with fresh noise', 'stuck'],
  ])('%s: it is led under 4 m, and %s is named', async (fault, reason) => {
    const named = [];
    for (const seed of [6, 7]) {
      const { ledM, exceeded } = await land(seed, [fault], ({ step }) => named.push(step.fix));
      expect(ledM).toBeLessThan(4);
      expect(exceeded).toBe(0);
    }
    expect(named).toContain(reason);
  });
});

describe('until the proof', () => {
  const sent = ({ vehicle }) => nonEmpty(vehicle.heard.filter(({ name }) => name === 'LANDING_TARGET'));
  const inNedOf = (flight) => sent(flight).map(({ x, y, z }) => inNed(HOVER().angles, [x, y, z]));
  const hovering = (vehicle) => fly({ seconds: 3, vehicles: [vehicle] });

  test('positions are given from the first report, and bound nothing', async () => {
    const { rows } = await hovering({});
    for (const { step } of nonEmpty(rows.slice(5)))
      expect(step.fix.integrity).toMatchObject({ proof: 'pending', protectionLevelM: Infinity });
  });

  test('an armed copter gets a step of a metre toward the pad, and a disarmed one the whole way', async () => {
    // The copter is 3 m north and 4 m west of the pad, and 10 m up.
    expect(distance(inNedOf(await hovering({})).at(-1), [-0.6, 0.8, 10])).toBeLessThan(0.3);
    expect(distance(inNedOf(await hovering({ armed: false })).at(-1), [-3, 4, 10])).toBeLessThan(0.5);
  });

  test.each([
    ['a copter that moves is told for a while that it has arrived', 1, [[0, 0, 1]]],
    ['one that hovers is told nothing', 0, []],
  ])('when its steps cease, %s', async (_, speed, told) => {
    const truthAt = (time) => ({ ...HOVER(), position: [6 - speed * Math.max(0, time - 2), -4, -10] });
    const each = (time, world) => (world.tagHeard = time < 3);
    const targets = sent(await fly({ seconds: 9, each, vehicles: [{ truthAt }] }));
    const late = targets.filter(({ time }) => time > 3.3).map(({ x, y, z }) => [x, y, z].join());
    expect(new Set(late)).toEqual(new Set(told.map(String)));
    expect(targets.at(-1).time).toBeLessThan(7);
  });

  test('PX4 gets the same step in its own frame', async () => {
    const { x, y } = sent(await hovering({ kind: 'px4' })).at(-1);
    // Its frame has the pad at 20 m north and 30 m east.
    expect(distance([x, y, 0], [20 + 3 - 0.6, 30 - 4 + 0.8, 0])).toBeLessThan(0.1);
  });

  test('with no odometry, the configuration is believed', async () => {
    const flight = await hovering({ noMotion: true });
    const { integrity, positionNed } = flight.rows.at(-1).step.fix;
    expect(integrity.proof).toBe('believed');
    expect(integrity.protectionLevelM).toBeGreaterThan(distance(positionNed, HOVER().position));
    expect(integrity.protectionLevelM).toBeLessThan(15);
    expect(size(level(inNedOf(flight).at(-1)))).toBeCloseTo(5, 0);
  });

  describe('a rover', () => {
    const [DOCK, SET_MODE, HOLD] = [8, 176, 4];
    const truthAt = (time) => ({ position: [-8 + 0.5 * time, 0, 0], angles: [0, 0, 0] });
    const docking = (tagAt) =>
      fly({
        seconds: 12,
        tagAt,
        settings: { boresight: [180, 0], array_position_m: [0, 0, -1.65], height_m: 0 },
        vehicles: [{ kind: 'boat', mode: DOCK, truthAt, parameters: { PLND_ORIENT: 0 } }],
      });
    const halts = ({ vehicle }) => vehicle.heard.filter(({ command }) => command === SET_MODE);

    test('is never told that the dock is nearer than it seems, and is put in HOLD when its bearings stand still', async () => {
      const flight = await docking(() => [-6, 0.5, 0]);
      expect(least(sent(flight).map((target) => target.distance))).toBeGreaterThan(3);
      expect(halts(flight)[0]).toMatchObject({ _param2: HOLD });
      expect(0.5 * halts(flight)[0].time).toBeLessThan(4);
    });
  });
});

test('an array that is knocked by 30° is named, and left out', async () => {
  const random = new Random(1);
  const arrays = [0, 90, 180, 270].map((sideDeg) => ({
    name: `at${sideDeg}`,
    position_m: plus(toward(sideDeg * DEG, 4), [0, 0, -2]),
    boresight: [sideDeg - 180, 0],
  }));
  const placeAt = (time) => plus(toward(0.3 * time, 1.5), [0, 0, -1]);
  const statedArray = [0, 1, 2].map((n) => [0, 0, 0].with(n, (1 * DEG) ** 2));
  const inputs = Array.from({ length: 150 }, (_, n) => n / 10).flatMap((time) =>
    arrays.map(({ name, position_m, boresight: [headingDeg] }) => {
      const line = normalise(minus(placeAt(time), position_m));
      const [ahead, right, down] = inBody([0, 0, headingDeg + (name === 'at90' ? 30 : 0)], line);
      const noise = times([random.normal(1), random.normal(1), 0], DEG);
      return {
        kind: 'angle',
        source: 'test',
        time,
        array: name,
        losArray: normalise(plus([-down, -right, -ahead], noise)),
        statedArray,
      };
    }),
  );
  const late = (await updates({ arrays }, inputs)).filter(({ time }) => time > 10);
  const [knocked, others] = [true, false].map((is) => late.filter(({ input }) => (input.array === 'at90') === is));
  expect(new Set(knocked.map(({ step }) => step.fix))).toEqual(new Set(['bad-array']));
  expect(new Set(others.map(({ step }) => step.fix.integrity.leftOut))).toEqual(new Set(['at90']));
  expect(greatest(others.map(({ time, step }) => distance(step.fix.positionNed, placeAt(time))))).toBeLessThan(0.3);
});

test('a tag that passes behind an upright array gives no position there, and no false heading', async () => {
  const truthAt = (time) => ({ position: [60 - 6 * time, 12 + 4 * Math.sin(time), -15], angles: [0, 0, 180] });
  const inputs = Array.from({ length: 200 }, (_, n) => n / 10).flatMap((time) => {
    const [sample, { position }] = [{ source: 'test', time }, truthAt(time)];
    const [north, east, down] = normalise(position);
    const velocityNed = [-6, 4 * Math.cos(time), 0];
    const statedArray = [0, 1, 2].map((n) => [0, 0, 0].with(n, (1 * DEG) ** 2));
    return [
      { ...sample, kind: 'odometry', positionNed: position, velocityNed },
      { ...sample, kind: 'height', heightM: 15 },
      { ...sample, kind: 'angle', losArray: [-down, -east, -Math.abs(north)], statedArray },
    ];
  });
  const all = (await updates({ boresight: [0, 0] }, inputs)).filter(({ step }) => step?.status === 'ok');
  expect(new Set(all.filter(({ time }) => time > 12).map(({ step }) => step.fix))).toEqual(new Set(['behind-array']));
  const placed = all.filter(({ step }) => step.fix.positionNed);
  expect(greatest(placed.map(({ time, step }) => distance(step.fix.positionNed, truthAt(time).position)))).toBeLessThan(
    5,
  );
});

test.each(Object.keys(RIGS))('%s: a still tag does not drift', async (rig) => {
  const { ratio, kept } = await stillTag(1, { ...RIGS[rig], noiseDeg: 2.5, seconds: 300 });
  expect(ratio).toBeLessThan(5);
  expect(kept).toBeGreaterThan(0.95);
});
