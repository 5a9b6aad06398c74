import { TOPICS } from '../../src/core/messages/outputs';
import { layoutOf } from '../../src/app/plan/geometry';
import { fromEuler } from '../../src/core/geometry/rotation';
import { FACING, asFrame, jsonLines, normal, report, series } from '../support/board';
import { estimate, settingsOf, steps } from '../support/chain';
import { dock } from '../support/docking';
import { DEG, degreesBetween, inBody, median, times, towards } from '../support/geometry';
import { scratch } from '../support/process';
import { posted, withRecordings } from '../support/recordings';
import { nonEmpty } from '../support/nonempty';

const TOP_ROW = [2, 0, 5, 6];
const medianOf = (rows, key) => median(rows.map((row) => row[key]));
const seen = (ned, options, angles = [0, 0, 0]) => series(8, FACING.forward(inBody(angles, ned)), options);

describe('antennas in a line', () => {
  test.each([
    ['two', [0, 5]],
    ['four', TOP_ROW],
    ['two rows, too far apart', [...TOP_ROW, 14, 13, 8, 10]],
  ])('%s give an azimuth and no elevation, however the board is headed and leans', async (_, pattern) => {
    for (const [heading, lean, azimuth] of [
      [0, 0, -40],
      [120, 0, 135],
      [-70, 30, -35],
    ]) {
      const reports = seen(towards(azimuth, 0), { pattern }, [0, lean, heading]);
      const { kept, faults } = await estimate(reports.map(asFrame), { boresight: [heading, lean] });
      expect([kept.length, faults]).toEqual([8, []]);
      expect(Math.abs(medianOf(kept, 'azimuthDeg') - azimuth)).toBeLessThan(1);
      expect(kept).toMatchObject(Array(8).fill({ elevationDeg: expect.closeTo(0), elevationStdDeg: undefined }));
    }
  });

  test('give the angle of the cone: a tag 30° up at 45° seems to be at asin(sin 45° cos 30°)', async () => {
    const { kept } = await estimate(seen(towards(45, 30), { pattern: TOP_ROW }).map(asFrame), { boresight: [0, 0] });
    expect(medianOf(kept, 'azimuthDeg')).toBeCloseTo(37.76, 0);
  });

  test.each([
    ['upright', [2, 1, 12, 14], [0, 0]],
    ['lying face up', TOP_ROW, undefined],
  ])('%s, give no azimuth, and say why', async (_, pattern, boresight) => {
    const { rows } = await estimate(series(8, [0.3, 0.2, 1], { pattern }).map(asFrame), { boresight });
    expect(new Set(rows.map(({ status }) => status))).toEqual(new Set(['line-not-level']));
  });

  test('on a rolling vehicle, are unknown in elevation on ROS, raw and tracked, and give no position from a height', async () => {
    const [angles, values] = [[8, -5, 200], { array_on: 'vehicle', boresight: [0, 0], height_m: 3, wrap: 'spec' }];
    const inputs = seen(towards(170, 0), { pattern: TOP_ROW }, angles).flatMap((each) => [
      { kind: 'attitude', source: 'ros', time: each.time, nedFromBody: fromEuler(...times(angles, DEG)) },
      { kind: 'frame', frame: asFrame(each) },
    ]);
    const all = await steps(values, inputs);
    expect(all.map(({ fix }) => fix)).toEqual(Array(8).fill('weak-geometry'));
    for (const topic of ['bearing', 'bearing_tracked']) {
      const { azimuth, covariance } = TOPICS[topic].build({ step: all.at(-1) }, 0, layoutOf(await settingsOf(values)));
      expect(azimuth / DEG).toBeCloseTo(170, 0);
      expect(covariance[3]).toBeGreaterThan(2.5);
    }
  });

  test.each([
    ['two tags', 2, false, 0.02, 0.05],
    ['one tag and its odometry', 1, true, 0.12, 0.25],
  ])('dock a robot with %s', async (_, tags, odometry, usualM, withinM) => {
    const misses = [];
    // With seeds 30 and 45, one tag shows the range late.
    for (const seed of [1, 2, 3, 4, 5, 6, 7, 30, 45]) {
      const { missedM, worstSigmas } = await dock({ seed, tags, odometry });
      misses.push(missedM);
      expect(missedM).toBeLessThan(withinM);
      expect(worstSigmas).toBeLessThan(3);
    }
    expect(median(misses)).toBeLessThan(usualM);
  });

  test('with one tag and no odometry, never give a position', async () => {
    expect((await dock({ seed: 1, tags: 1, odometry: false })).fixes).toBe(0);
  });
});

describe('boards by name', () => {
  const grid = (ids, width, pitchMm) =>
    Object.fromEntries(
      ids.map((id, n) => [id, [((n % width) - (width - 1) / 2) * pitchMm, -Math.floor(n / width) * pitchMm]]),
    );
  const LOS = towards(25, 0);
  const bare = (reports) =>
    scratch('log.jsonl', jsonLines(reports.map(({ channel, iq }) => ({ channel, samples: iq.flat() }))));

  test.each([
    ['CoreHW', grid([13, 12, 11, 9, 14, 15, 10, 8, 1, 0, 5, 7, 2, 3, 4, 6], 4, 37.5), [0, 0]],
    ['line:5,0.04', grid([0, 1, 2, 3, 4], 5, 40), undefined],
    ['circle:4,0.04', { 0: [0, 40], 1: [40, 0], 2: [0, -40], 3: [-40, 0] }, [0, 0]],
  ])('%s has its geometry and pattern', async (array, patches, boresight) => {
    const pattern = Object.keys(patches).map(Number);
    const { kept, said } = await estimate(bare(seen(LOS, { patches, pattern })), { array, boresight });
    expect(kept).toHaveLength(8);
    for (const { losNed } of nonEmpty(kept)) expect(degreesBetween(losNed, LOS)).toBeLessThan(1.5);
    expect(said).toContain(`that of the board is assumed, ${pattern}`);
  });

  test.each([
    [
      'unfiltered, at 4 MHz',
      Array.from({ length: 624 }, (_, n) => {
        if (n < 32) return [n / 4, 0];
        return [n / 4, (n - 32) % 16 < 8 ? NaN : ((n - 32) >> 4) % 3];
      }),
    ],
    [
      'filtered, at 2 MHz',
      Array.from({ length: 90 }, (_, n) =>
        n < 16 ? [n / 2, 0] : [11 + 4 * ((n - 16) >> 1) + (n % 2) / 2, ((n - 16) >> 1) % 3],
      ),
    ],
  ])("TI's board is read %s", async (_, schedule) => {
    // To a tag 25° east of a board that faces north, the antenna on the left is the nearest.
    const reports = series(8, [0, 0, 1], { channel: 17 }).map((each) => ({
      ...each,
      iq: schedule.map(([timeUs, id]) => {
        const phase = 2 * Math.PI * (0.262 * timeUs - (id * 35 * Math.sin(25 * DEG)) / 122.87);
        return [Math.cos, Math.sin].map((wave) => Math.round(300 * (wave(phase) || normal()) + 10 * normal()));
      }),
    }));
    const { kept } = await estimate(bare(reports), { array: 'boostxl-aoa', slot_us: 2 });
    expect(kept).toHaveLength(8);
    expect(medianOf(kept, 'azimuthDeg')).toBeCloseTo(25, 0);
  });

  test('one that is not known, or whose facts are not, is refused with what to do', async () => {
    await expect(settingsOf({ array: 'line:4,50' })).rejects.toThrow(/line:N,SPACING.*in metres/);
    await expect(settingsOf({ array: 'silabs-4x4' })).rejects.toThrow(/give elements and pattern/);
  });

  test("elements with no pattern do not get Nordic's", async () => {
    const file = scratch('log.txt', `CTE\n${report([0, 0, 1], { slotUs: 2 }).iq.join('\n')}\n`);
    await expect(estimate(file, { elements: { 0: [0, 0, 0], 2: [0, 0.05, 0] } })).rejects.toThrow('give --pattern');
  });
});

withRecordings('inputs of the kinds that people have posted', () => {
  const CORNERS = { pattern: '2,2,0,5,6,6,4,9,10,10,8,13,14,14,12,1,2', slot_us: 1, phy: '1M' };

  test.each(
    [
      ['09a-channel-id.txt'],
      ['12a-indexed-samples.txt'],
      ['13a-edited-header.txt'],
      ['18a-indented-json.json'],
      ['19a-silabs-mqtt.txt', CORNERS],
      ['20a-ti-rows.csv', CORNERS],
      ['21a-nested-json.jsonl', CORNERS],
      ['23a-zeroed-samples.jsonl'],
    ].map(([name, flags = {}]) => [name, flags]),
  )('%s gives −45° and −4.5°', async (name, flags) => {
    const { kept } = await estimate(posted(name), { boresight: [0, 0], ...flags });
    expect([kept.length, kept[0].channel]).toEqual([12, /^1[23]a/.test(name) ? undefined : 19]);
    expect(Math.abs(medianOf(kept, 'azimuthDeg') + 45)).toBeLessThan(1.5);
    expect(Math.abs(medianOf(kept, 'elevationDeg') + 4.5)).toBeLessThan(1.5);
  });

  test.each([
    ['14a-line-of-two.txt', [0, 5], -47, 3],
    ['15a-two-rows.jsonl', undefined, -30, 5],
  ])('%s gives an azimuth alone', async (name, pattern, azimuth, within) => {
    const { kept } = await estimate(posted(name), { boresight: [0, 0], pattern });
    expect(kept.map(({ elevationStdDeg }) => elevationStdDeg)).toEqual(Array(12).fill(undefined));
    expect(Math.abs(medianOf(kept, 'azimuthDeg') - azimuth)).toBeLessThan(within);
  });
});
