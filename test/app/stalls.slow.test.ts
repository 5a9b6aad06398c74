import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { jsonLines, series } from '../support/board';
import { listeningCopter } from '../support/listener';
import { cli, fixture, later, scratch, sleep, start, startWith, until } from '../support/process';
import { CLI } from '../support/product';

const FAST = ['run', '--rate-hz', '133', '--format', 'jsonl'];

test('a pipe that nobody reads holds up no target, and what it missed is counted', async () => {
  const copter = await listeningCopter();
  const node = start(FAST, '--mavlink', copter.address);
  node.child.stdout.pause();
  while (!node.stderr.includes('terminal: nothing is reading')) await copter.more(20);
  await copter.more(20);
  node.child.kill();
  expect(await once(node.child, 'exit')).toEqual([0, null]);
  node.child.stdout.resume();
  expect((await node.ended).stderr).toMatch(/^terminal: \d+ dropped$/m);
});

test('a closed standard output ends a node only if it has no other output', async () => {
  const copter = await listeningCopter();
  const [alone, guiding] = [start(FAST, '--loop'), start(FAST, '--mavlink', copter.address)];
  for (const { child } of [alone, guiding]) child.stdout.destroy();
  expect((await alone.ended).code).toBe(0);
  await copter.more(50);
  expect((await guiding.stop()).code).toBe(0);
});

test('a disk whose writes never return holds up no target, nor the end', async () => {
  const copter = await listeningCopter();
  const path = scratch('flight.mcap');
  const stalling = { node: ['--require', fixture('stalled-disk.js')], env: { STALLED_PIPE: scratch('pipe') } };
  const node = startWith(stalling, FAST, '--mavlink', copter.address, '--record', path);
  const rowsOnDisk = async () => (await cli('estimate', path)).rows.length;
  do await copter.more(100);
  while ((await rowsOnDisk()) <= 20);
  node.child.kill('SIGUSR2');
  await until(() => node.stderr.includes('the disk has stalled'));
  await copter.more(150);
  const { code, signal, stderr } = await node.stop('SIGTERM');
  expect({ code, signal, stderr }).toEqual({ code: null, signal: 'SIGTERM', stderr });
  expect(await rowsOnDisk()).toBeGreaterThan(20);
});

test('estimate loses nothing to a slow pipe', async () => {
  const path = scratch('frames', jsonLines(series(3000, [1, 0, 1])));
  const child = spawn('sh', ['-c', '"$@" 2>&1', 'sh', process.execPath, CLI, 'estimate', path]);
  later(() => child.kill());
  await sleep(2500);
  const lines = (await child.stdout.toArray()).join('').trim().split('\n');
  expect([lines.filter((line) => line.includes('"index"')).length, lines.at(-1)]).toEqual([
    3000,
    '3000 reports: 3000 ok',
  ]);
});
