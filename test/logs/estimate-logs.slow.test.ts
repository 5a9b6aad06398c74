// `estimate`, `calibrate`, `report`, a replay and the library, on a radio's log and a vehicle's.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { lastValueFrom, toArray } from 'rxjs';
import { estimateRecorded, readFrames } from '../../src';
import { median, rms } from '../../src/core/statistics';
import { distance } from '../support/geometry';
import { radioLogOf } from '../support/logged-flights';
import { UTC_OFFSET_S, writeFlight } from '../support/long-flight';
import { cli, hurried, scratch } from '../support/process';
import { haveRecordings, RECORDINGS } from '../support/product';
import { readFlight, REAL_FLIGHTS } from '../support/real-flights';
import { greatest } from '../support/nonempty';

jest.setTimeout(120_000);

const SCENE = { durationS: 90, pad: [8, -6, 0], boresight: [140, 80], offsetS: 1234.567 };
/** 8 m north and 6 m west of the flight's home. */
const PAD = [-35.36 + 8 / 110_948, 149.16 - 6 / 90_885];
const flightOf = (options) => writeFlight(scratch(), { ...SCENE, ...options });
const numbersAfter = (text, words) => new RegExp(`${words}(-?\\d[-\\d.,]*\\d)`).exec(text)[1].split(',').map(Number);
const offsetIn = (text) => Number(/([\d.]+) s is added/.exec(text)[1]);
const errorsOf = (rows, places) =>
  rows.flatMap(({ positionNed }, n) => (positionNed ? distance(positionNed, places[n].slice(1)) : []));

function overall({ lines }) {
  const cells = lines
    .find((line) => line.startsWith('all '))
    .split(/ +/)
    .slice(2)
    .map(parseFloat);
  const part = (n) =>
    Object.fromEntries(['kept', 'bias', 'rms', 'p95', 'overSigma'].map((name, m) => [name, cells[5 * n + m]]));
  return { azimuth: part(0), elevation: part(1), position: part(2) };
}

test('the clock, the pad and the mount are found from the motion, and the rows are where the vehicle was', async () => {
  const { radio, log, places } = flightOf();
  const { code, stderr, rows } = await cli('estimate', radio, log, '--positions', '--truth', 'gnss');
  expect(code).toBe(0);
  expect(Math.abs(offsetIn(stderr) - SCENE.offsetS)).toBeLessThan(0.03);
  const [latitude, longitude] = numbersAfter(stderr, '--origin ');
  expect(Math.hypot(110_948 * (latitude - PAD[0]), 90_885 * (longitude - PAD[1]))).toBeLessThan(1.5);
  expect(Math.abs(numbersAfter(stderr, '--boresight ')[1] - SCENE.boresight[1])).toBeLessThan(2);
  expect(stderr).toMatch(/fitted to the truth.*clocks' offset.*pad's place.*heading and tilt/);
  const errors = errorsOf(rows, places);
  expect(errors.length).toBeGreaterThan(700);
  // With no odometry, 4° at 30 m.
  expect(rms(errors)).toBeLessThan(2.1);
  expect(Object.keys(rows.at(-20))).toEqual(
    expect.arrayContaining(['covarianceNed', 'velocityNed', 'latitudeDeg', 'longitudeDeg', 'trueRangeM']),
  );
});

test('what serves as truth is kept out: the odometry of the log changes no row', async () => {
  const { radio, log } = flightOf();
  const blind = scratch('blind.bin', Buffer.from(readFileSync(log, 'latin1').replace('XKF1', 'XKF9'), 'latin1'));
  const flags = ['--positions', '--clock-offset-s', SCENE.offsetS, '--origin', `${PAD},580`, '--boresight', '140,80'];
  const placesBy = async (...args) =>
    (await cli('estimate', radio, ...args, ...flags)).rows.slice(200).map((row) => row.positionNed);
  const apart = (a, b) => greatest(a.map((place, n) => distance(place, b[n])));
  const [scored, blinded] = [await placesBy(log, '--truth', 'gnss'), await placesBy(blind, '--truth', 'gnss')];
  expect(apart(scored, blinded)).toBeLessThan(1e-3);
  expect(apart(scored, await placesBy(log))).toBeGreaterThan(0.1);
});

test("UTC joins them where both have it, unless the motion shows that the ground's clock is out", async () => {
  const right = flightOf({ offsetS: UTC_OFFSET_S });
  expect((await cli('estimate', right.radio, right.log)).stderr).toMatch(/both logs have UTC\n/);
  const wrong = flightOf({ offsetS: UTC_OFFSET_S + 2.5 });
  const { stderr } = await cli('estimate', wrong.radio, wrong.log);
  expect(stderr).toContain('one of the clocks is out');
  expect(Math.abs(offsetIn(stderr) - 2.5)).toBeLessThan(0.03);
});

test('hindsight knows from the first row that the array is turned, which the vehicle had to find out', async () => {
  const { radio, log, places } = flightOf({ boresight: [140, 90] });
  const earlyErrorBy = async (flag) => {
    const { rows } = await cli('estimate', radio, log, flag, '--boresight', '200,90');
    return greatest(errorsOf(rows.slice(0, 200), places));
  };
  expect(await earlyErrorBy('--positions')).toBeGreaterThan(5);
  expect(await earlyErrorBy('--hindsight')).toBeLessThan(3);
});

test('logs that do not belong together are refused, with the cause', async () => {
  const [ours, other] = [flightOf(), flightOf({ seed: 2 })];
  const later = flightOf({ seed: 3, offsetS: UTC_OFFSET_S + 86_400 });
  const still = scratch(
    'still.csv',
    `time_s,north_m,east_m,height_m\n${ours.track.map(([time]) => `${time},5,5,10`).join('\n')}`,
  );
  for (const [files, cause] of [
    [[ours.radio, other.log], /two different flights/],
    [[later.radio, ours.log], /covers 2026-01-04 .* and the radio's log 2026-01-05 .* two different flights/],
    [[ours.radio, still], /cannot be found: .*--clock-offset-s/],
    [[ours.log], /no Bluetooth in it/],
    [[ours.radio, ours.log, other.log], /give one of them/],
    [[ours.radio, '--truth', 'nowhere.csv'], /no such file/],
    [[ours.radio, scratch('a.csv', 'time,yaw,height\n1,2,3\n')], /yaw_deg/],
  ]) {
    const { code, stderr, rows } = await cli('estimate', ...files);
    expect({ failed: code > 0, stderr, rows }).toEqual({
      failed: true,
      stderr: expect.stringMatching(cause),
      rows: [],
    });
  }
});

describe('a truth', () => {
  // The tag stands 10 m north, 10 m east and 14.14 m up: at an azimuth and an elevation of 45°.
  const standing = () => {
    const track = [
      [0, 0, 0, 14.14],
      [20, 0, 0, 14.14],
    ];
    return scratch('radio.jsonl', radioLogOf({ track }, { pad: [-10, -10, 0], boresight: [180, 90] }).text);
  };
  const scoreBy = async (truth) =>
    overall(
      await cli('estimate', standing(), '--positions', '--height-m', 14.14, '--truth', truth, '--format', 'none'),
    );

  test.each([
    ['a place', () => '10,10,-14.14'],
    ['a table of places', () => scratch('a.csv', 'time_s,north_m,east_m,height_m\n0,10,10,14.14\n20,10,10,14.14')],
  ])('may be %s', async (_, truth) => {
    const { azimuth, elevation, position } = await scoreBy(truth());
    expect(Math.max(azimuth.rms, elevation.rms)).toBeLessThan(2);
    expect(position.rms).toBeLessThan(1);
    expect(position.kept).toBeGreaterThan(95);
  });

  test('of angles that are 10° and 5° less, as a spreadsheet saves them, gives those biases', async () => {
    const table = scratch('a.csv', '\ufeffTime (s);Azimuth (°);Elevation (°)\r\n0;35,0;40,0\r\n20;35,0;40,0\r\n');
    const [right, less] = [await scoreBy('45,45'), await scoreBy(table)];
    expect(less.azimuth.bias - right.azimuth.bias).toBeCloseTo(10, 1);
    expect(less.elevation.bias - right.elevation.bias).toBeCloseTo(5, 1);
    expect(less.azimuth.rms).toBeGreaterThan(9);
  });
});

test("a vehicle's log serves calibrate, report and a replay too", async () => {
  const { radio, log } = flightOf();
  const [calibration, page] = [scratch('array.yaml'), scratch('report.html')];
  expect(await cli('calibrate', radio, log, '--output', calibration)).toMatchObject({ code: 0 });
  expect(existsSync(calibration)).toBe(true);
  expect(await cli('report', radio, log, '--truth', 'gnss', '--output', page)).toMatchObject({ code: 0 });
  expect(readFileSync(page, 'utf8')).toContain('Fitted to the truth');
  const replay = await hurried('run', '--source', radio, '--source', log, '--format', 'jsonl');
  expect(replay.rows.filter(({ fix }) => fix === 'ok').length).toBeGreaterThan(600);
});

test('the library gives the rows of estimate, from files or from samples, and the same every time', async () => {
  const { radio, log } = flightOf({ durationS: 60 });
  const placesOf = async (...args) => {
    const updates = await lastValueFrom(estimateRecorded(...args).pipe(toArray()));
    return updates.filter(({ step }) => step).map(({ step }) => step.fix?.positionNed);
  };
  const agrees = (places, rows) => {
    expect(places.filter(Boolean).length).toBeGreaterThan(400);
    expect(places.map(Boolean)).toEqual(rows.map(({ positionNed }) => Boolean(positionNed)));
    expect(greatest(places.map((place, n) => (place ? distance(place, rows[n].positionNed) : 0)))).toBeLessThan(1e-3);
  };
  agrees(await placesOf([radio, log]), (await cli('estimate', radio, log, '--positions')).rows);

  const frames = await lastValueFrom(readFrames(radio).pipe(toArray()));
  const samples = frames.map((frame) => ({ kind: 'frame', frame }));
  const settings = { height_m: 20, boresight: SCENE.boresight };
  const places = await placesOf(samples, settings);
  agrees(places, (await cli('estimate', radio, '--positions', '--height-m', 20, '--boresight', '140,80')).rows);
  expect(await placesOf(samples, settings)).toEqual(places);
});

(haveRecordings ? test : test.skip)(
  "a real copter's log is usually joined to 30 ms, and within its sigma",
  async () => {
    const [flight, log] = [readFlight(REAL_FLIGHTS['quad.bin']), join(RECORDINGS, 'flights/quad.bin')];
    const errorsS = [];
    for (const scene of [{ boresight: [100, 60] }, { pad: [-10, 5, 0] }, { pad: [3, 12, 0], boresight: [300, 75] }]) {
      const radio = scratch('radio.jsonl', radioLogOf(flight, { ...SCENE, ...scene }).text);
      const run = await cli('estimate', radio, log, '--truth', 'gnss', '--format', 'none');
      errorsS.push(Math.abs(offsetIn(run.stderr) - SCENE.offsetS));
      expect(1000 * errorsS.at(-1)).toBeLessThan(2 * numbersAfter(run.stderr, 'times, to ±')[0]);
      expect(overall(run).azimuth.rms).toBeLessThan(4);
    }
    expect(median(errorsS)).toBeLessThan(0.03);
  },
);
