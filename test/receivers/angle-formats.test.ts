// Each named format, against directions that are worked out by hand.
import { readFileSync } from 'node:fs';
import { csvLine, jsonLine } from '../../src/app/cli/rows';
import { ranger, readText, silabs, SILABS_TOPIC, uudf } from '../support/anchors';
import { angleLog } from '../support/angle-logs';
import { DEG, inNed, near } from '../support/geometry';
import { posted, withRecordings } from '../support/recordings';
import { nonEmpty } from '../support/nonempty';

const times = (count, line) => Array.from({ length: count }, (_, n) => line(n)).join('');
const steady = (first, second, options) => times(5, (n) => uudf(first, second, 1000 + 50 * n, options));
const statuses = ({ rows }) => rows.map(({ status }) => status);
const anglesOf = ({ rows }) => [rows.at(-1).azimuthDeg, rows.at(-1).elevationDeg];

describe('u-blox', () => {
  test('angle 1 grows to the right, looking out, and angle 2 upward, at any heading and tilt', async () => {
    const { rows } = await readText(steady(30, 20), { boresight: [130, 25], ublox_angle: 'azimuth' });
    const [level, up] = [Math.cos(20 * DEG), Math.sin(20 * DEG)];
    const ahead = [level * Math.cos(30 * DEG), level * Math.sin(30 * DEG), -up];
    expect(rows.at(-1).losNed).toEqual(near(inNed([0, 25, 130], ahead)));
  });

  test('a direct angle 1 of 30°, 45° up, is an azimuth of 45°', async () => {
    expect(anglesOf(await readText(steady(30, 45), { ublox_angle: 'direct' }))).toEqual(near([45, 45]));
  });

  test('while the convention is not known, that is said, and the sigma allows for it', async () => {
    const [unknown, known] = [
      await readText(steady(30, 45)),
      await readText(steady(30, 45), { ublox_angle: 'direct' }),
    ];
    expect(unknown.said).toContain('--ublox-angle');
    expect(unknown.rows.at(-1).azimuthStdDeg).toBeGreaterThan(1.2 * known.rows.at(-1).azimuthStdDeg);
  });

  test('angles that only an azimuth can have settle it', async () => {
    const later = times(5, (n) => uudf(30, 45, 9000 + 50 * n));
    expect(anglesOf(await readText(steady(60, 50) + later))).toEqual(near([30, 45]));
  });

  test('a mirrored array, and one that is upside down, are put right by their settings', async () => {
    const read = async (values) => anglesOf(await readText(steady(30, 20), { ublox_angle: 'azimuth', ...values }));
    expect(await read({ mirrored: true })).toEqual(near([-30, 20]));
    expect(await read({ twist_deg: 180 })).toEqual(near([-30, -20]));
  });

  test('old and new firmware, and commas in its text, are read in pieces of any size', async () => {
    const text = [
      '+UUDF:AA01,-42,10,5,-43,37,"BB01","",15869',
      '+UUDFP:AA01,05FF5A000000',
      '+UUDF:AA01,-42,10,5,0,4,"BB01","mast, "north",1",15919,8',
      '+UUDF:AA01,-42,10,5,0,4,"BB01","",15969,9,14,2\r\n',
    ].join('\r\n');
    const whole = await readText(text);
    expect(whole.rows).toMatchObject([15.869, 15.919, 15.969].map((time) => ({ status: 'ok', time, tag: 'AA01' })));
    expect((await readText(text, {}, 1)).rows).toEqual(whole.rows);
  });

  test("time goes on across an anchor's reset, at the anchor's own pace", async () => {
    const text = `${times(4, (n) => uudf(10, 5, 81_000 + 50 * n))}+STARTUP\r\n${steady(10, 5)}`;
    const { rows } = await readText(text);
    expect(rows.map(({ time }) => time)).toEqual(near(Array.from({ length: 9 }, (_, n) => 81 + 0.05 * n)));
  });

  test('a line that is cut anywhere is counted or is right, and never harms the next', async () => {
    const line = uudf(-38, 12, 1250).trim();
    for (let length = '+UUDF:'.length; length < line.length; length++) {
      const text = `${steady(-38, 12)}${line.slice(0, length)}${uudf(-38, 12, 1300)}`;
      const { rows } = await readText(text, { ublox_angle: 'azimuth' });
      expect(rows).toHaveLength(7);
      expect(rows[6]).toMatchObject({ status: 'ok', time: expect.closeTo(1.3, 6) });
      for (const row of nonEmpty(rows.filter(({ status }) => status !== 'malformed')))
        expect(row.azimuthDeg).toBeCloseTo(-38);
    }
  });

  test('one angle far from the others is rejected', async () => {
    const text = times(20, (n) => uudf(n === 15 ? -50 : 10, 5, 50 * n));
    expect(statuses(await readText(text)).flatMap((status, n) => (status === 'ok' ? [] : [n, status]))).toEqual([
      15,
      'stray-angle',
    ]);
  });

  test("a tag's or an anchor's name stays text", async () => {
    const [row] = (await readText(steady(10, 5, { tag: '=1+1', anchor: '\u009b2J' }))).rows;
    expect(csvLine(row, ['tag'])).toBe("'=1+1");
    expect(csvLine(row, ['array']) + jsonLine(row)).not.toContain('\u009b');
  });
});

describe('Silicon Labs', () => {
  const log = (...payloads) => payloads.map((payload) => `${SILABS_TOPIC} ${payload}\n`).join('');

  test('face up with its top edge north, an azimuth of 90° is to the west', async () => {
    const read = await readText(log(...Array(4).fill(silabs(90, 60))), { boresight: undefined });
    expect(anglesOf(read)).toEqual(near([-90, 60]));
    expect(read.rows[0]).toMatchObject({ tag: 'ble-pd-AA01', array: 'ble-pd-BB01' });
  });

  test('its distance is no range, and a cut message is counted', async () => {
    const whole = silabs(10, 70);
    const read = await readText(log(whole, whole, whole.slice(0, 40), '{"azimuth":10,"elevation":70}', whole));
    expect(statuses(read)).toEqual(['ok', 'ok', 'malformed', 'ok', 'ok']);
    expect(nonEmpty(read.inputs).every(({ kind }) => kind === 'angle')).toBe(true);
  });
});

describe('any other sensor', () => {
  test.each([
    ['CSV', 'time,azimuth,elevation\n', (time) => `${time},-25,10\n`],
    [
      'CSV in another order',
      '\ufeffTag;El (deg);Az (deg);time_ms\r\n',
      (time) => `"a;b";10,0;-25,0;${1000 * time}\r\n`,
    ],
    ['radians', 't\tazimuth_rad\televation_rad\n', (time) => `${time}\t${-25 * DEG}\t${10 * DEG}\n`],
    ['JSON Lines', '', (time) => `${JSON.stringify({ time, azimuthDeg: -25, elevationDeg: 10 })}\n`],
  ])('%s', async (_, header, row) => {
    const read = await readText(header + times(4, (n) => row(n / 4)));
    expect(read.rows.map(({ time }) => time)).toEqual([0, 0.25, 0.5, 0.75]);
    expect(anglesOf(read)).toEqual(near([-25, 10]));
    expect(read.said).toContain('is right of boresight');
  });

  test('a stated sigma is used, with the floor added', async () => {
    const text = `azimuth,elevation,sigma\n${'0,0,4\n'.repeat(3)}`;
    expect((await readText(text, { angle_floor_deg: 3 })).rows[0].azimuthStdDeg).toBeCloseTo(5);
  });

  test('a damaged row is counted', async () => {
    const text = 'azimuth,elevation\n1,2\n1,2\n1\n1,\n1,200\nboot\n1,2\n';
    expect(statuses(await readText(text))).toEqual(['ok', 'ok', ...Array(4).fill('malformed'), 'ok']);
  });
});

test('Channel Sounding gives ifft, in either wording, and keeps to it where that is no number', async () => {
  const latest = (ifft) => `I: Latest distance estimates on antenna path 0: ifft: ${ifft}, rtt: 7.00 meters\n`;
  const { inputs } = await readText(ranger(2.5) + latest('2.60') + latest('nan') + ranger(2.7));
  expect(inputs.map(({ rangeM }) => rangeM)).toEqual([2.5, 2.6, NaN, 2.7]);
});

withRecordings('real consoles', () => {
  test("u-blox's, with a cut line and a reset", async () => {
    const read = await readText(readFileSync(posted('27a-ublox-console.txt')));
    expect(statuses(read)).toEqual(['ok', 'ok', 'ok', 'malformed', 'ok', 'ok']);
    expect(read.rows[4].time).toBeGreaterThan(read.rows[2].time);
  });

  test("every message of Silicon Labs' is read", async () => {
    const text = readFileSync(angleLog('silabs-mqtt.txt'), 'utf8');
    const read = await readText(text);
    expect(read.rows).toHaveLength(text.split('silabs/aoa/angle/').length - 1);
    expect(statuses(read)).not.toContain('malformed');
  });
});
