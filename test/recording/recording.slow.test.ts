import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { near } from '../support/geometry';
import { CLI } from '../support/product';
import { apart, cli, fixture, hurried, kept, launch, scratch, start, until } from '../support/process';
import { nonEmpty } from '../support/nonempty';

test.concurrent(
  'after kill -9, all but the last second reads back',
  apart(async () => {
    const path = scratch('killed.mcap');
    const node = start('run', '--rate-hz', 50, '--record', path, '--format', 'jsonl');
    // On a busy machine, the first reports are stale.
    await until(() => kept(node.rows).length > 130);
    await node.stop('SIGKILL');
    const { code, rows, stderr } = await cli('estimate', path);
    expect([code, stderr]).toEqual([0, expect.stringContaining('cut short')]);
    expect(node.rows.at(-1).time - rows.at(-1).time).toBeLessThan(1);
  }),
);

test.concurrent(
  'a disk that takes no more stops the recording, not the navigation',
  apart(async () => {
    const path = scratch('full.mcap');
    // Room for over two seconds: on a busy machine, the first reports are stale.
    const limited = ['-c', 'ulimit -f 600 && exec "$@"', 'bash', process.execPath, '--no-opt', CLI];
    const node = launch('bash', [...limited, 'run', '--rate-hz', 50, '--record', path, '--format', 'jsonl']);
    await until(() => node.stderr.includes('recording: stopped, and what is written is kept'));
    const before = kept(node.rows).length;
    await until(() => kept(node.rows).length > before + 20);
    expect((await node.stop()).code).toBe(0);
    const { rows } = await cli('estimate', path);
    expect(rows.length).toBeGreaterThan(100);
    expect(kept(rows).length).toBeGreaterThan(10);
  }),
);

test('an existing file is never overwritten', async () => {
  const path = scratch('precious.mcap', 'precious');
  expect(await cli('run', '--record', path)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('never overwritten'),
  });
  expect(readFileSync(path, 'utf8')).toBe('precious');
});

test('a recording of version 1 still opens, with its mount and attitude', async () => {
  const { rows } = await cli('estimate', fixture('recording-v1.mcap'));
  // It was made from a vehicle that starts 20 m up, and 8 m from the pad at a bearing of 40°.
  expect(kept(rows)).toHaveLength(5);
  expect([rows[0].azimuthDeg, rows[0].elevationDeg]).toEqual([expect.closeTo(-140, -0.5), expect.closeTo(-68.2, 0)]);
});

test('a recording of version 2 still opens, with its mount, attitude, altitude and motion', async () => {
  const { rows } = await hurried('run', '--source', fixture('recording-v2.mcap'), '--format', 'jsonl');
  // The vehicle is 10 m up with an altitude that reads 11. Only with its motion is a proof waited for.
  expect(rows).toHaveLength(5);
  expect(rows[0].positionNed[2]).toBeCloseTo(-11, 0);
  expect(rows.at(-1).proof).toBe('pending');
});

describe('a folder', () => {
  const recordingsIn = (folder) =>
    readdirSync(folder)
      .filter((name) => /^bluebearing-\d+-20\d{6}T\d{6}Z\.mcap$/.test(name))
      .sort();

  test.concurrent(
    'gets a new file for each run and each stretch of time, each whole, and no report is lost between them',
    apart(async () => {
      const folder = `${scratch()}/flights/`;
      const run = () =>
        start(
          'run',
          '--record',
          folder,
          '--record-file-s',
          1,
          '--array-on',
          'vehicle',
          '--boresight',
          '0,-90',
          '--format',
          'jsonl',
        );
      const live = [];
      for (const count of [15, 3]) {
        const node = run();
        await until(() => node.rows.length >= count);
        live.push(...(await node.stop('SIGTERM')).rows);
      }
      const replays = await Promise.all(recordingsIn(folder).map((name) => cli('estimate', join(folder, name))));
      expect(replays.length).toBeGreaterThanOrEqual(3);
      expect(replays.map(({ stderr }) => stderr).join()).not.toContain('cut short');
      const replayed = replays.flatMap(({ rows }) => rows);
      expect(replayed).toHaveLength(live.length);
      for (const row of nonEmpty(kept(live)))
        expect(replayed[live.indexOf(row)].azimuthDeg).toBeCloseTo(row.azimuthDeg, 2);
    }),
  );

  test.concurrent(
    'is kept under its limit by deleting the oldest files of our own making, and no others',
    apart(async () => {
      const folder = scratch();
      const others = {
        'notes.txt': 'mine',
        'keep.mcap': readFileSync(fixture('recording-v1.mcap')),
        'bluebearing-000001-19990101T000000Z.mcap': 'not ours',
      };
      for (const [name, content] of Object.entries(others)) writeFileSync(join(folder, name), content);
      expect((await cli('simulate', '--record', folder, '--record-limit-mb', 0.6, '--duration-s', 20)).code).toBe(0);
      const names = readdirSync(folder);
      const size = names
        .filter((name) => !(name in others))
        .reduce((total, name) => total + statSync(join(folder, name)).size, 0);
      expect([size > 400e3, size <= 600e3]).toEqual([true, true]);
      expect(names).toEqual(expect.arrayContaining(Object.keys(others)));
      const numbers = recordingsIn(folder).map((name) => Number(name.split('-')[1]));
      expect(numbers[0]).toBeGreaterThan(2);
      expect(numbers).toEqual(numbers.map((_, n) => numbers[0] + n));
    }),
  );
});

test("the pad filter's inputs are recorded, and a replay gives the same positions and heading", async () => {
  const path = scratch('landing.mcap');
  const flown = await hurried(
    'run',
    '--scene',
    'landing',
    '--sim-turn-deg',
    110,
    '--sim-baro-error-m',
    2,
    '--duration-s',
    4,
    '--record',
    path,
    '--format',
    'jsonl',
  );
  const replayed = await hurried('run', '--source', path, '--format', 'jsonl');
  const placed = flown.rows.filter(({ positionNed }) => positionNed);
  expect(placed.length).toBeGreaterThan(10);
  for (const { index, positionNed } of nonEmpty(placed))
    expect(replayed.rows[index].positionNed).toEqual(near(positionNed, 2));
  expect(replayed.stderr).toMatch(/pad heading is 1[01]\d°/);
});
