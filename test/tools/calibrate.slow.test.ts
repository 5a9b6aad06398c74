import { existsSync, readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { FACING, jsonLines, series } from '../support/board';
import { degreesBetween, inBody, near, towards } from '../support/geometry';
import { cli, kept, scratch } from '../support/process';
import { nonEmpty } from '../support/nonempty';

async function calibrate(...args) {
  const path = scratch('calibration.yaml');
  const result = await cli('calibrate', args.flat(), '--output', path);
  return { ...result, path, calibration: existsSync(path) && parse(readFileSync(path, 'utf8')) };
}

test.each([
  ['ground', [200, 87], [180, 90]],
  ['vehicle', [20, -87], [0, -90]],
])(
  'a flight shows a mount on the %s that is 20° and 3° off, and 150 ms of latency',
  async (arrayOn, truth, believed) => {
    const flight = scratch('flight.mcap');
    const common = ['--array-on', arrayOn, '--origin', '60,10,100'];
    await cli(
      'simulate',
      '--record',
      flight,
      '--scene',
      'survey',
      '--sim-snr-db',
      10,
      '--boresight',
      `${truth}`,
      '--latency-s',
      0.15,
      common,
    );
    const { lines, calibration } = await calibrate(flight, '--boresight', `${believed}`, '--latency-s', 0, common);

    // Near the vertical, a turn about the boresight can be written as heading or as twist.
    const [heading, elevation] = calibration.boresight;
    expect(degreesBetween(towards(heading, elevation), towards(...truth))).toBeLessThan(0.3);
    expect(
      Math.abs(((heading - Math.sign(elevation) * calibration.twist_deg - truth[0] + 540) % 360) - 180),
    ).toBeLessThan(0.3);
    expect(Math.abs(calibration.latency_s - 0.15)).toBeLessThan(0.02);
    const [before, after] = /held-out error +([\d.]+)° before, ([\d.]+)° after/.exec(lines.join()).slice(1).map(Number);
    expect([before > 5, after < 1.2]).toEqual([true, true]);
  },
);

describe('from known tag positions', () => {
  // Rolled 4°, pitched 7° and facing 35°: an upright array with that twist, elevation and heading.
  const seen = (place) => FACING.forward(inBody([4, 7, 35], place));
  const standing = (place, label = place) => `${scratch('tag.jsonl', jsonLines(series(60, seen(place))))}@${label}`;
  const PLACES = [
    [10, 2, -1],
    [8, 9, -4],
    [5, 8, 0],
    [9, -1, -5],
  ];

  test('the mount is found, and estimate then uses it', async () => {
    const { calibration, path } = await calibrate(
      PLACES.map((place) => standing(place)),
      '--boresight',
      '20,0',
    );
    expect([calibration.version, ...calibration.boresight, calibration.twist_deg]).toEqual(near([1, 35, 7, 4], 1));
    expect(calibration).not.toHaveProperty('latency_s');
    const { rows } = await cli('estimate', standing([7, 7, -6]).split('@')[0], '--calibration', path);
    expect(kept(rows)).toHaveLength(60);
    for (const { losNed } of nonEmpty(rows)) expect(degreesBetween(losNed, [7, 7, -6])).toBeLessThan(0.6);
  });

  test.each([
    ['one direction', () => [standing([10, 2, -1])]],
    ['places along one line', () => [1, 2, 3].map((n) => standing([10 * n, 2 * n, -n]))],
    ['places that are mislabelled', () => PLACES.map((place, n) => standing(place, PLACES[[1, 2, 0, 3][n]]))],
    ['a recording with no GNSS', () => [standing([10, 2, -1]).split('@')[0]]],
  ])('%s is refused, and nothing is written', async (_, given) => {
    const { code, stderr, calibration } = await calibrate(given(), '--boresight', '20,0');
    expect([code, stderr, calibration]).toEqual([1, expect.stringMatching(/^bluebearing: (?!unexpected).*\n$/), false]);
  });
});
