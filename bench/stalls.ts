// Landing targets, at 100 reports a second, while one other output has stalled.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { connect } from 'node:net';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { CLI } from '../test/support/product';
import { startRig } from './latency';
import { inRos, NODE } from './ros';
import { greatest } from '../test/support/nonempty';

const WARM_UP_MS = 8000;
const TESTS = join(__dirname, '../test');

const run = (flags, options, ...before) =>
  spawn(process.execPath, [...before, CLI, 'run', ...flags], { stdio: 'ignore', ...options });

/** Each starts the node and stalls one output. It gives the process to wait for, and how to signal and tidy up. */
export const STALLS = {
  Nothing: (flags) => ({ child: run(flags) }),
  'Every core, by eight busy programs each'(flags) {
    const hogs = Array.from({ length: 8 * cpus().length }, () => spawn('sh', ['-c', 'while :; do :; done']));
    return { child: run(flags), tidy: () => hogs.forEach((hog) => hog.kill()) };
  },
  async 'A terminal that nobody reads'(flags) {
    const command = [process.execPath, CLI, 'run', '--format', 'jsonl', ...flags];
    const child = spawn('python3', [join(TESTS, 'python/in_terminal.py'), ...command]);
    return { child, pid: JSON.parse((await once(child.stdout, 'data'))[0]).pid };
  },
  'A pipe that nobody reads': (flags) => ({ child: run(['--format', 'jsonl', ...flags], { stdio: 'pipe' }) }),
  async 'A disk whose writes never return'(flags, folder) {
    const env = { ...process.env, STALLED_PIPE: join(folder, 'pipe') };
    const child = run(['--record', folder, ...flags], { env }, '--require', join(TESTS, 'fixtures/stalled-disk.js'));
    await sleep(3000);
    child.kill('SIGUSR2');
    return { child };
  },
  async 'A browser that never reads'(flags) {
    const child = run(['--view', '--listen', '0', ...flags], { stdio: ['ignore', 'ignore', 'pipe'] });
    const port = /:(\d+)\//.exec((await once(child.stderr, 'data'))[0])[1];
    const socket = connect(port, '127.0.0.1').on('error', () => undefined);
    socket.write('GET /events HTTP/1.1\r\nHost: localhost\r\n\r\n');
    return { child, tidy: () => socket.destroy() };
  },
  async 'A reliable ROS subscriber, frozen'(flags) {
    const peer = inRos('python3', join(TESTS, 'python/ros_peer.py'));
    peer.stdin.write(`${JSON.stringify({ do: 'subscribe', topic: '/bearing', type: 'bluebearing/msg/Bearing' })}\n`);
    const child = inRos(NODE, '--format', 'none', ...flags);
    while (!String(await once(peer.stdout, 'data')).includes('/bearing'));
    peer.kill('SIGSTOP');
    return { child, tidy: () => peer.kill('SIGKILL') };
  },
};

export async function stalled(name, seconds) {
  let [reports, times] = [0, []];
  const rig = await startRig('tcp', { onReport: () => reports++, onTarget: () => times.push(performance.now()) });
  const folder = mkdtempSync(join(tmpdir(), 'bluebearing-'));
  const { child, pid = child.pid, tidy } = await STALLS[name](rig.flags, folder);
  await sleep(WARM_UP_MS);
  await rig.pause(100, () => ([reports, times] = [0, []]));
  await sleep(1000 * seconds);
  let result;
  await rig.pause(100, () => {
    const longestS = greatest(times.slice(1).map((time, n) => time - times[n])) / 1000;
    result = { reports, targets: times.length, longestS };
  });
  const signalledAt = performance.now();
  process.kill(pid);
  await once(child, 'exit');
  const exitS = (performance.now() - signalledAt) / 1000;
  tidy?.();
  rig.stop();
  rmSync(folder, { recursive: true });
  return { ...result, exitS };
}
