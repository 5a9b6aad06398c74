const { readFileSync } = require('node:fs');
const { CLI } = require('../support/product');
const { cli, fixture, kept, launch, scratch, start, until } = require('../support/process');

test('after kill -9, all but the last second reads back', async () => {
  const path = scratch('killed.mcap');
  const node = start('run', '--rate-hz', 50, '--record', path, '--format', 'jsonl');
  await until(() => node.rows.length > 130);
  await node.stop('SIGKILL');
  const { code, rows, stderr } = await cli('estimate', path);
  expect([code, stderr]).toEqual([0, expect.stringContaining('cut short')]);
  expect(node.rows.at(-1).time - rows.at(-1).time).toBeLessThan(1);
});

test('a disk that takes no more stops the recording, not the navigation', async () => {
  const path = scratch('full.mcap');
  const limited = ['-c', 'ulimit -f 100 && exec "$@"', 'bash', process.execPath, CLI];
  const node = launch('bash', [...limited, 'run', '--rate-hz', 50, '--record', path, '--format', 'jsonl']);
  await until(() => node.stderr.includes('recording: stopped, and what is written is kept'));
  const before = kept(node.rows).length;
  await until(() => kept(node.rows).length > before + 20);
  expect((await node.stop()).code).toBe(0);
  expect(kept((await cli('estimate', path)).rows).length).toBeGreaterThan(10);
});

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
