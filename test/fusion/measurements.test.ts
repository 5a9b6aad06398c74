// The estimator, given measurements and no IQ samples.
import { pipelineOf } from '../../src/app/plan/geometry';
import { Navigator } from '../../src/app/chain/navigator';
import { fromEuler } from '../../src/core/geometry/rotation';
import { Random } from '../../src/simulation/random';
import { FACING, asFrame, report } from '../support/board';
import { settingsOf, updates } from '../support/chain';
import { fly } from '../support/flight';
import { DEG, distance, inNed, minus, near, plus, rms, times } from '../support/geometry';
import { bearingAt, consistency, sigmasSquared } from '../support/scenes';
import { greatest, nonEmpty } from '../support/nonempty';

const source = 'test';
const ticks = (seconds) => Array.from({ length: 10 * seconds }, (_, n) => n / 10);
const odometry = (time, place) => ({
  kind: 'odometry',
  source,
  time,
  positionNed: place(time),
  velocityNed: times(minus(place(time + 1e-3), place(time)), 1e3),
});
const range = (time, rangeM, more = {}) => ({ kind: 'range', source, time, rangeM, ...more });
const height = (time, heightM, more = {}) => ({ kind: 'height', source, time, heightM, ...more });
/** An array that lies face up with its top edge north has the axes of NED. */
const seen = bearingAt;

const fixesOf = (all) => all.flatMap(({ step }) => (step?.fix?.positionNed ? step.fix : []));
const worstM = (all, place) => greatest(fixesOf(all).map((fix) => distance(fix.positionNed, place(fix.time))));
const verdictsOf = (all, kind) => all.flatMap(({ input, status }) => (input?.kind === kind ? status.verdict : []));

describe.each([true, false])('with odometry: %s', (moving) => {
  const place = (time) => [3 + 0.5 * time, -4, -10];
  const motion = (time, of = place) => (moving ? [odometry(time, of)] : []);

  test('one range that is 20 m long is gated, and moves nothing', async () => {
    const all = await updates(
      {},
      ticks(5).flatMap((time) => [
        ...motion(time),
        range(time, Math.hypot(...place(time)) + (time === 3 ? 20 : 0)),
        seen(time, place(time)),
      ]),
    );
    expect(verdictsOf(all, 'range').filter((verdict) => verdict === 'gated')).toHaveLength(1);
    expect(fixesOf(all)).toHaveLength(50);
    expect(worstM(all, place)).toBeLessThan(0.1);
  });

  test('a range that stays 5 m longer is believed, but not at once', async () => {
    const further = (time) => times(place(time), time < 2 ? 1 : 1 + 5 / Math.hypot(...place(time)));
    const all = await updates(
      {},
      ticks(5).flatMap((time) => [...motion(time), range(time, Math.hypot(...further(time))), seen(time, place(time))]),
    );
    expect(verdictsOf(all, 'range').slice(19, 26)).toEqual(['fused', ...Array(6).fill('gated')]);
    expect(worstM(all.slice(-30), further)).toBeLessThan(0.3);
  });

  test('a range at 3 Hz is fused once, at its own time, at 18 m/s', async () => {
    const passing = (time) => [150 - 18 * time, 20, -40];
    const random = new Random(1);
    const inputs = [
      ...ticks(6).flatMap((time) => [...motion(time, passing), seen(time, passing(time))]),
      ...Array.from({ length: 18 }, (_, n) =>
        range(n / 3 + 0.01, Math.hypot(...passing(n / 3 + 0.01)) + random.normal(0.1)),
      ),
    ];
    const all = await updates(
      {},
      inputs.toSorted((a, b) => a.time - b.time),
    );
    const late = fixesOf(all).filter(({ time }) => time > 1.5);
    expect(late).toHaveLength(44);
    const errors = late.map(({ time, rangeM }) => rangeM - Math.hypot(...passing(time)));
    expect(rms(errors)).toBeLessThan(0.4);
    for (const fix of nonEmpty(late)) expect(sigmasSquared(fix, passing(fix.time))).toBeLessThan(4);
  });

  describe('with two arrays 6 m apart', () => {
    const arrays = [
      { name: 'west', position_m: [0, -3, 0] },
      { name: 'east', position_m: [0, 3, 0] },
    ];
    const lines = (time) => arrays.map(({ position_m }) => minus(place(time), position_m));
    const flown = (named) =>
      updates(
        { arrays },
        ticks(3).flatMap((time) => [
          ...motion(time),
          range(time, Math.hypot(...lines(time)[0]), named),
          ...arrays.map(({ name }, n) => seen(time, lines(time)[n], { array: name })),
        ]),
      );

    test('a range belongs to the one that it names', async () => {
      const all = await flown({ array: 'west' });
      expect(verdictsOf(all, 'range').slice(3)).toEqual(Array(27).fill('fused'));
      expect(worstM(all.slice(8), place)).toBeLessThan(0.1);
    });

    test('a range that names none is refused', async () => {
      const all = await flown({});
      expect(new Set(verdictsOf(all, 'range'))).toEqual(new Set(['unplaced']));
      expect(worstM(all, place)).toBeLessThan(0.1);
    });

    test("a fix's direction is not smoothed: one bearing's error is in its own fix, and mostly gone from the next", async () => {
      const jolt = (time, n) => (time === 4 && n === 0 ? [0.4, 0, 0] : [0, 0, 0]);
      const inputs = ticks(5).flatMap((time) => [
        ...motion(time),
        ...arrays.map(({ name }, n) => seen(time, plus(lines(time)[n], jolt(time, n)), { array: name })),
      ]);
      const all = await updates({ arrays }, inputs);
      const fixes = fixesOf(all);
      const northM = (time) => fixes.find((fix) => fix.time === time).positionNed[0] - place(time)[0];
      // The other array counts too, and so do the filter's ranges, which both lean north.
      expect(northM(4)).toBeGreaterThan(0.1);
      const smoothed = all.find(({ estimate }) => estimate?.time === 4).estimate;
      if (moving) expect(smoothed.positionNed[0] - place(4)[0]).toBeLessThan(northM(4) / 2);
      // What is left is its effect on the range.
      expect(Math.abs(northM(4.2))).toBeLessThan(northM(4) / 2);
    });
  });

  const WILD = {
    bearing: (time) => seen(time, [-9, 9, -5]),
    height: (time) => height(time, 60),
    attitude: (time) => ({ kind: 'attitude', source, time, nedFromBody: fromEuler(1, 0, 2) }),
    odometry: (time) => ({ ...odometry(time, place), velocityNed: [40, 0, 0] }),
    gnss: (time) => ({ kind: 'gnss', source, time, position: [61, 10, 100] }),
    airspeed: (time) => ({ kind: 'airspeed', source, time, speed: 90 }),
  };
  const ARM = [1, 0, 0];
  const usual = (time) => [
    { kind: 'attitude', source, time, nedFromBody: fromEuler(0, 0, 2) },
    ...motion(time),
    height(time, 10),
    { kind: 'gnss', source, time, position: [60 + place(time)[0] / 111_412, 10, 100] },
    { kind: 'airspeed', source, time, speed: 0 },
    seen(time, plus(place(time), inNed([0, 0, 2 / DEG], ARM))),
  ];

  test.each(Object.keys(WILD).filter((kind) => moving || kind !== 'odometry'))('a wild %s is gated', async (kind) => {
    // GNSS is fused once a second, so it is wild for that long.
    const isWild = ({ time }) => time === 3 || (kind === 'gnss' && time > 3 && time < 4.2);
    const inputs = ticks(5).flatMap(usual);
    const spoilt = inputs.map((input) => (input.kind === kind && isWild(input) ? WILD[kind](input.time) : input));
    const all = await updates({ tag_position_m: ARM }, spoilt);
    expect(verdictsOf(all, kind)).toContain('gated');
    expect(fixesOf(all).length).toBeGreaterThan(48);
    expect(worstM(all, place)).toBeLessThan(0.1);
  });
});

test.each([
  ['a height of NaN', height(1, NaN)],
  ['a height that is text', height(1, '10')],
  ['a range below zero', range(1, -3)],
  ['a sigma of zero', range(1, 3, { sigmaM: 0 })],
  ['a velocity of 500 m/s', { ...odometry(1, () => [0, 0, 0]), velocityNed: [500, 0, 0] }],
  ['a position of 1e30 m', odometry(1, () => [1e30, 0, 0])],
  ['an attitude that is missing', { kind: 'attitude', source, time: 1 }],
  ['a latitude of 200°', { kind: 'gnss', source, time: 1, position: [200, 0, 0] }],
  ['a bearing that is no unit vector', { ...seen(1, [0, 0, -1]), losArray: [0, 0, 0] }],
  ['a bearing with no covariance', { ...seen(1, [0, 0, -1]), covarianceArray: undefined }],
  ['a kind that there is not', { kind: 'smell', source, time: 1 }],
])('%s is impossible', async (_, input) => {
  expect((await updates({}, [input])).map(({ status }) => status.verdict)).toEqual(['impossible']);
});

test('a range to another tag is not taken for ours', async () => {
  const inputs = ticks(1).flatMap((time) => [
    seen(time, [0, 0, -10], { tag: 'ours' }),
    height(time, 10),
    range(time, 10.4, { tag: 'theirs' }),
  ]);
  expect(new Set(verdictsOf(await updates({}, inputs), 'range'))).toEqual(new Set(['unplaced']));
});

test('a plane that is heard before its height has arrived is not taken for a robot nearby', async () => {
  const place = (time) => [700 - 18 * time, 8 * Math.sin(0.3 * time), -35];
  const inputs = ticks(10).flatMap((time) => [
    odometry(time, place),
    ...(time > 0.3 ? [height(time, 35)] : []),
    seen(time, place(time)),
  ]);
  const reasons = (await updates({}, inputs)).flatMap(({ step }) => step?.fix ?? []);
  expect(new Set(reasons)).toEqual(new Set(['no-height', 'weak-geometry']));
});

test('in a hover off the zenith, noise does not move the smoothed position', async () => {
  const { rows } = await fly({ seconds: 30, radio: { snrDb: 5, elementErrorDeg: 0 } });
  expect(distance(rows.at(-1).step.fix.filter.positionNed, [3, -4, -10])).toBeLessThan(0.3);
});

test('GNSS shows where the pad is, and an airspeed the wind', async () => {
  // A circle of 20 m at 6 m/s, 30 m up, facing the way that it goes, in a wind of 3 m/s toward the east.
  const place = (time) => [20 * Math.cos(0.3 * time), 20 * Math.sin(0.3 * time), -30];
  const inputs = ticks(25).flatMap((time) => {
    const yaw = 0.3 * time + Math.PI / 2;
    const [north, east] = place(time);
    return [
      { kind: 'attitude', source, time, nedFromBody: fromEuler(0, 0, yaw) },
      odometry(time, place),
      height(time, 30),
      { kind: 'gnss', source, time, position: [60 + north / 111_412, 10 + east / 55_800, 130] },
      { kind: 'airspeed', source, time, speed: 6 - 3 * Math.sin(yaw) },
      seen(time, place(time)),
    ];
  });
  const { padPlace, windNed } = (await updates({}, inputs)).at(-1).estimate;
  expect([111_412 * (padPlace[0] - 60), 55_800 * (padPlace[1] - 10), padPlace[2] - 100]).toEqual(near([0, 0, 0], 0));
  expect(windNed).toEqual(near([0, 3, 0], 0));
});

test('as time passes with no tag, the estimate is carried on for 3 s with a sigma that grows', async () => {
  const place = (time) => [3 + 2 * time, -4, -10];
  const inputs = ticks(9).flatMap((time) => [
    odometry(time, place),
    height(time, 10),
    time < 5 ? seen(time, place(time)) : { kind: 'tick', time },
  ]);
  const silent = (await updates({}, inputs)).filter(({ input }) => !input);
  const carried = silent.flatMap(({ estimate }) => estimate ?? []);
  expect(carried.at(-1).time).toBeCloseTo(7.85, 0.8);
  for (const { time, positionNed } of nonEmpty(carried)) expect(distance(positionNed, place(time))).toBeLessThan(0.1);
  expect(carried.at(-1).covarianceNed[1][1]).toBeGreaterThan(carried[0].covarianceNed[1][1]);
});

test("the vehicle's place comes from its odometry, long after a single GNSS position", async () => {
  const navigator = new Navigator(pipelineOf(await settingsOf()));
  const place = (time) => [2 * time, 0, -10];
  navigator.take({ kind: 'gnss', source, time: 0, position: [60, 10, 100] });
  const places = ticks(6).map((time) => {
    navigator.take(odometry(time, place));
    navigator.take(height(time, 10));
    return navigator.whereabouts(time)?.positionNed;
  });
  expect(minus(places[50], places[30])).toEqual(near([4, 0, 0]));
});

test('a bearing gives the same fix as the IQ frame that it could have come from', async () => {
  const line = [3, -2, -10];
  const frame = { kind: 'frame', frame: asFrame(report(FACING.up(line), { noise: 0.3 })) };
  for (const heard of [frame, seen(0, line)])
    expect(worstM(await updates({ wrap: 'spec' }, [height(0, 10), heard]), () => line)).toBeLessThan(0.05);
});

// The benchmark runs 200 seeds of each. So few scatter more.
test.each(['descent', 'shallow approach', 'rover'])('the error of a %s is about its stated sigma', async (name) => {
  const { fix, fixed } = await consistency(name, 'late samples', 6);
  expect(fix).toBeGreaterThan(0.6);
  expect(fix).toBeLessThan(1.4);
  expect(fixed).toBeGreaterThan(0.9);
});
