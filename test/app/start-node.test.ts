// A stranger's program, with nothing but what the package exports.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { firstValueFrom, from, lastValueFrom, of, Subject, throwError, toArray } from 'rxjs';
import { readFrames, screenFrames, startNode } from '../../src';
import { FACING, asFrame, report } from '../support/board';
import { near } from '../support/geometry';
import { ROOT, scratch } from '../support/process';
import { collect } from '../support/product';
import { bearingAt } from '../support/scenes';

const PLACE = [3, -2, -10];
const SETTINGS = { wrap: 'spec', max_frame_age_s: 60 } as const;
const now = () => Date.now() / 1000;
const all = (stream) => lastValueFrom(stream.pipe(toArray()));
const frameAt = (time) => ({ ...asFrame(report(FACING.up(PLACE), { noise: 0.3 })), time });
const measurementsAt = (time) => [
  { kind: 'range', source: 'radio', time, rangeM: Math.hypot(...PLACE), sigmaM: 0.05 },
  bearingAt(time, PLACE),
];

test('the first frame pushed after the start is not lost, even if the node is stopped at once', async () => {
  const frames = new Subject();
  const node = await startNode({ ...SETTINGS, height_m: 10 }, { frames });
  frames.next(frameAt(now()));
  const steps = all(node.steps);
  await node.stop();
  expect(await steps).toMatchObject([{ fix: { positionNed: near(PLACE, 1) } }]);
});

const MISSHAPEN = (frame) => [
  null,
  'frame',
  {},
  { ...frame, iq: undefined },
  { ...frame, sampling: undefined },
  { ...frame, sampling: { slotUs: 1, pattern: 7 } },
  { ...frame, sampling: { timesUs: [] } },
  { ...frame, tag: 5 },
  { ...frame, time: '12' },
];

test('a frame of the wrong shape is malformed, to the node and to the operator, and the next one is taken', async () => {
  const frames = [...MISSHAPEN(frameAt(now())), frameAt(now())];
  const expected = [...Array(9).fill('malformed'), 'ok'];
  const node = await startNode({ ...SETTINGS, tag: 'ours' }, { frames: from(frames) });
  expect((await all(node.steps)).map(({ status }) => status)).toEqual(expected);
  expect(collect(from(frames).pipe(screenFrames())).map(({ status }) => status)).toEqual(expected);
});

test('measurements alone give a fix, with no simulation, and the node ends with them', async () => {
  const node = await startNode(SETTINGS, { measurements: of(null, ...measurementsAt(now())) });
  const [updates, steps] = await Promise.all([all(node.updates), all(node.steps)]);
  expect(updates.map(({ status }) => status.verdict)).toEqual(['impossible', 'unused', 'reset']);
  expect(updates[2].step.fix.positionNed).toEqual(near(PLACE, 2));
  expect(steps).toEqual([]);
});

test('a source that fails is told of, and the others go on', async () => {
  const sources = [
    { name: 'the radar', inputs: throwError(() => new Error('unplugged')) },
    { name: 'the radio', inputs: from(measurementsAt(now())) },
  ];
  const node = await startNode(SETTINGS, { sources });
  const [updates, notices] = await Promise.all([all(node.updates), all(node.notices)]);
  expect(updates.at(-1).estimate.positionNed).toEqual(near(PLACE, 2));
  expect(notices).toMatchObject([{ name: 'link-down', message: expect.stringMatching(/the radar.*unplugged/) }]);
});

test('an output can change nothing, is named if it fails, and is closed; and a refused measurement is named', async () => {
  const measurements = new Subject();
  const told = [];
  const vandal = {
    name: 'vandal',
    take: ({ step }) => step?.fix.positionNed.fill(99),
    health() {
      throw new Error('broken');
    },
  };
  const witness = {
    name: 'witness',
    take: ({ step }) => step && told.push(step.fix.positionNed),
    close: () => told.push('closed'),
  };
  const node = await startNode(SETTINGS, { measurements, outputs: [vandal, witness] });
  for (const each of measurementsAt(now())) measurements.next(each);
  measurements.next({ kind: 'height', source: 'barometer', time: now(), heightM: 1e30 });
  const health = await firstValueFrom(node.health);
  await node.stop();
  expect(told).toEqual([near(PLACE, 2), 'closed']);
  expect(health.slice(-2)).toMatchObject([
    { name: 'measurements', state: 'impossible', message: expect.stringContaining('height from barometer') },
    { name: 'vandal', message: 'it is failing: broken' },
  ]);
});

test('every kind of measurement is recorded, and its replay gives the same estimate', async () => {
  const record = scratch('measurements.mcap');
  const start = now();
  const measurements = [0, 0.1, 0.2].flatMap((ageS) => {
    const time = start + ageS;
    return [
      { kind: 'attitude', source: 'imu', time, nedFromBody: { w: 1, x: 0, y: 0, z: 0 } },
      { kind: 'height', source: 'barometer', time, heightM: 11 },
      { kind: 'height', source: 'lidar', time, heightM: 10, ranged: true },
      { kind: 'range', source: 'radio', time, rangeM: 10.7, array: 'array', tag: 'C0:00:00:00:00:01' },
      { kind: 'airspeed', source: 'pitot', time, speed: 4 },
      ...measurementsAt(time + 0.01),
    ];
  });
  const heard = async (node) => (await all((await node).updates)).filter(({ input }) => input);
  const flown = await heard(startNode({ ...SETTINGS, record }, { measurements: from(measurements) }));
  const replayed = await heard(startNode({ source: record }));
  const gist = ({ input: { kind, ranged, tag, sigmaM }, status }) => [kind, !!ranged, tag, sigmaM, status.verdict];
  expect(replayed.map(gist)).toEqual(flown.map(gist));
  const { positionNed, windNed } = flown.at(-1).estimate;
  expect(replayed.at(-1).estimate).toMatchObject({ positionNed: near(positionNed, 3), windNed: near(windNed, 3) });
});

describe('readFrames', () => {
  test.each([1, 2])('reads a recording of version %i', async (version) => {
    const frames = await all(readFrames(join(ROOT, `test/fixtures/recording-v${version}.mcap`)));
    expect(frames.length).toBeGreaterThanOrEqual(5);
    expect(new Set(frames.map(({ iq }) => iq.length))).toEqual(new Set([164]));
  });

  test('takes what a file does not say', async () => {
    const { iq } = frameAt(0);
    const path = scratch('samples.txt');
    writeFileSync(
      path,
      Array.from({ length: iq.length / 2 }, (_, n) => `${n} 7 ${iq[2 * n + 1]} ${iq[2 * n]}\n`).join(''),
    );
    const [frame] = await all(readFrames(path, { iqColumns: [4, 3], pattern: [3, 2, 1], slotUs: 1, phy: '2M' }));
    expect(frame).toMatchObject({ iq: Array.from(iq), phy: '2M', sampling: { pattern: [3, 2, 1], slotUs: 1 } });
  });

  test('refuses a bad option by name', async () => {
    await expect(all(readFrames('any', { slotUs: 3 }))).rejects.toThrow(/readFrames: bad slot_us/);
  });
});
