import { fromEuler } from '../../src/core/geometry/rotation';
import { FACING, asFrame, report } from '../support/board';
import { steps } from '../support/chain';
import { approach, fly } from '../support/flight';
import { DEG, distance, mean, median, plus } from '../support/geometry';
import {
  asideAfterCrossing,
  CROSSINGS,
  FIELDS,
  honesty,
  landing,
  longApproaches,
  meanChiSquared,
  worstOf,
} from '../support/landings';
import { greatest, nonEmpty } from '../support/nonempty';

const GATE_NIS = 25;
const acrossM = (targets) => greatest(targets.map(({ error }) => Math.hypot(error[0], error[1])));
const from = (rows, seconds) => rows.filter(({ time }) => time >= seconds);
const flown = (options, vehicle) =>
  fly({ seconds: 27, vehicles: [{ truthAt: approach(1), drifts: true, ...vehicle }], ...options });

test.each(Object.keys(FIELDS))('%s', async (field) => {
  const { highM, lowM, downM, sent } = await worstOf(1, field);
  expect(highM).toBeLessThan(0.35);
  expect(lowM).toBeLessThan(0.1);
  expect(sent).toBeGreaterThan(0.85);
  if (!field.includes('calm')) expect(downM).toBeLessThan(0.6);
});

test('phase errors that look like a curved wave do not put the pad half a metre below', async () => {
  // This seed's board seems to be 0.5 m from the tag, from 5 m down.
  const { targets } = await landing(228, { baroM: 2 });
  const low = targets.filter(({ position }) => position[2] < -1 && position[2] > -2.5);
  expect(low.length).toBeGreaterThan(20);
  for (const { error } of nonEmpty(low)) expect(Math.abs(error[2])).toBeLessThan(0.6);
});

test.each([0.6, 2, 5])('the very first target from %d m up has the right range', async (heightM) => {
  const { targets } = await fly({
    seconds: 2,
    vehicles: [{ truthAt: () => ({ position: [0.1, 0, -heightM], angles: [0, 0, 0] }) }],
  });
  expect(targets.at(-1).step.fix.filter).toBeDefined();
  for (const { error } of nonEmpty(targets)) expect(Math.abs(error[2])).toBeLessThan(0.3);
});

test('turned off, it leaves a turned pad metres out', async () => {
  expect(acrossM((await landing(1, { turnDeg: 110, settings: { pad_filter: false } })).targets)).toBeGreaterThan(5);
});

test.each([
  ['ground', 110],
  ['ground', -160],
  ['vehicle', 90],
  ['vehicle', 180],
])(
  'an array on the %s that is turned %i° is found to be, and until then its targets are steps',
  async (array_on, turnDeg) => {
    const { rows, targets } = await landing(2, { turnDeg, settings: { array_on } });
    const { filter } = rows.at(-20).step.fix;
    expect(Math.cos(filter.turn - turnDeg * DEG)).toBeGreaterThan(Math.cos(4 * DEG));
    expect(acrossM(targets.filter(({ isStep }) => isStep))).toBeGreaterThan(5);
    expect(acrossM(targets.filter(({ isStep }) => !isStep))).toBeLessThan(2);
    expect(acrossM(from(targets, 5))).toBeLessThan(0.6);
  },
);

test('a heading that is right stands, and each update gives its innovation', async () => {
  const { rows } = await landing(3, {});
  const filters = rows.flatMap(({ step }) => step.fix?.filter ?? []);
  expect(new Set(filters.map(({ turn }) => turn))).toEqual(new Set([0]));
  expect(
    mean(rows.filter(({ step }) => step.fix?.filter).map(({ status }) => GATE_NIS * status.testRatio)),
  ).toBeCloseTo(1.5, -0.4);
});

test.each([
  ['an estimator reset', (time, _, vehicle) => time === 12 && (vehicle.padLocal = [26, 27, 3])],
  ['a reboot', (time, _, vehicle) => time === 12 && vehicle.reboot(time)],
  ['ten seconds with no tag', (time, world) => (world.tagHeard = time < 9 || time > 19)],
])('on a turned pad, it survives %s', async (_, each) => {
  const { targets } = await flown({ each, turnDeg: 110 });
  expect(acrossM(from(targets, 7))).toBeLessThan(0.5);
  expect(from(targets, 20).length).toBeGreaterThan(60);
});

test('a second landing finds a pad that was moved and turned in between', async () => {
  const [first, second] = [approach(1), approach(2)];
  const each = (time, world, vehicle) => {
    world.tagHeard = time < 27 || time > 32;
    if (time === 30) [world.turnDeg, vehicle.padLocal] = [-60, [35, 22, 1]];
  };
  const { targets } = await flown(
    { seconds: 58, each, turnDeg: 110 },
    { truthAt: (time) => (time < 30 ? first(time) : second(Math.max(0, time - 32))) },
  );
  expect(acrossM(from(targets, 39))).toBeLessThan(0.5);
  expect(from(targets, 39).length).toBeGreaterThan(170);
});

test('a barometer 3 m low never stops the targets, and the pilot is not told that the tag is lost', async () => {
  const { rows, targets, vehicle } = await flown({}, { baroM: -3 });
  expect(from(targets, 7).length).toBeGreaterThan(0.97 * from(rows, 7).length);
  expect(vehicle.heard.flatMap(({ text }) => text ?? [])).toEqual(['bluebearing: tag acquired']);
});

test('it learns nothing from the motion of a vehicle that we ourselves aid', async () => {
  const { rows } = await flown({ seconds: 8, settings: { position_aiding: true, origin: [60, 10, 0] } });
  const fixes = rows.flatMap(({ step }) => (step.fix?.positionNed ? step.fix : []));
  expect(fixes.length).toBeGreaterThan(50);
  expect(fixes.filter(({ filter }) => filter)).toEqual([]);
});

test.each([true, false])(
  'a slant range needs no height, and outweighs an altitude; with motion: %s',
  async (moving) => {
    const place = (time) => plus([3, -4, -10], [0.5 * time, 0, 0]);
    const inputs = Array.from({ length: 20 }, (_, n) => n / 10).flatMap((time) => [
      { kind: 'attitude', source: 'ros', time, nedFromBody: fromEuler(0, 0, 1) },
      ...(moving
        ? [{ kind: 'odometry', source: 'ros', time, positionNed: place(time), velocityNed: [0.5, 0, 0] }]
        : []),
      ...(time > 1 ? [{ kind: 'height', source: 'ros', time, heightM: 12 }] : []),
      { kind: 'range', source: 'ros', time, rangeM: Math.hypot(...place(time)) },
      { kind: 'frame', frame: asFrame(report(FACING.up(place(time)), { time })) },
    ]);
    for (const { frame, fix } of nonEmpty(await steps({ wrap: 'spec' }, inputs)))
      expect(distance(fix.positionNed, place(frame.time))).toBeLessThan(0.2);
  },
);

test.each(['Past at 50 m, at 5 m/s', 'Past at 300 m, at 18 m/s', 'In from 700 m at 18 m/s, weaving 8 m'])(
  'an upright array that faces 20° aside is corrected within 20 s, under 20° up: %s',
  async (name) => {
    const runs = [];
    for (const seed of [1, 2, 3]) runs.push(await asideAfterCrossing(CROSSINGS[name], seed));
    expect(median(runs)).toBeLessThan(3);
    for (const asideDeg of nonEmpty(runs)) expect(asideDeg).toBeLessThan(6);
  },
);

// The benchmark measures these over many seeds. So few scatter more.
test('the covariance is of the right size, near and from 700 m', async () => {
  const approaches = await longApproaches(4);
  for (const score of [await honesty(6, 'vehicle'), meanChiSquared(approaches, 0)]) {
    expect(score).toBeGreaterThan(1);
    expect(score).toBeLessThan(5);
  }
  expect(approaches[0].rows[10].step.fix.filter).toBeDefined();
  const [[along], [, aside]] = approaches[0].rows[10].step.fix.covarianceNed;
  expect(along).toBeGreaterThan(4 * aside);
});
