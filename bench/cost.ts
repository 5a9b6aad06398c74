// The node's CPU at a usual pace, against a program that only receives the same traffic and answers each report.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { CLI } from '../test/support/product';
import { startRig } from './latency';

/** Of all its threads, in seconds. */
export const cpuOf = ({ pid }) =>
  readdirSync(`/proc/${pid}/task`).reduce(
    (total, thread) => total + parseInt(readFileSync(`/proc/${pid}/task/${thread}/schedstat`, 'utf8')) / 1e9,
    0,
  );

/** Each one's share of a core, and the targets that it sent. Both run at once, so that they meet the same machine. */
export function cost(warmUpS, seconds, truthAt) {
  const measure = async (...command) => {
    let targets = 0;
    const rig = await startRig('tcp', { rateHz: 10, truthAt, onTarget: () => targets++ });
    const child = spawn(process.execPath, [...command, ...rig.flags], { stdio: 'ignore' });
    await sleep(1000 * warmUpS);
    const before = { cpuS: cpuOf(child), targets };
    await sleep(1000 * seconds);
    const result = { share: (cpuOf(child) - before.cpuS) / seconds, targets: targets - before.targets };
    child.kill();
    await once(child, 'exit');
    rig.stop();
    return result;
  };
  return Promise.all([
    measure(CLI, 'run', '--format', 'none', '--tag', 'tag'),
    measure(join(__dirname, 'bare-node.js')),
  ]);
}
