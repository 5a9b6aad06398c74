// The node's CPU at a usual pace, against a program that only receives the same traffic and answers each report.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { CLI, quantile } from '../test/support/product';
import { startRig } from './latency';

/** Of all its threads, in seconds. */
export const cpuOf = ({ pid }) =>
  readdirSync(`/proc/${pid}/task`).reduce(
    (total, thread) => total + parseInt(readFileSync(`/proc/${pid}/task/${thread}/schedstat`, 'utf8')) / 1e9,
    0,
  );

/** Each one's share of a core, and the delays of its targets. Both run at once, so that they meet the same machine. */
export function cost(warmUpS, seconds, truthAt, flags) {
  const measure = async (phaseS, ...command) => {
    let [writtenAt, delays] = [0, []];
    const rig = await startRig('tcp', {
      rateHz: 10,
      phaseS,
      hasGnss: flags.includes('--gnss-backup'),
      truthAt,
      onReport: () => (writtenAt = performance.now()),
      onTarget: () => delays.push(performance.now() - writtenAt),
    });
    const child = spawn(process.execPath, [...command, ...rig.flags], { stdio: 'ignore' });
    await sleep(1000 * warmUpS);
    const cpuS = cpuOf(child);
    delays = [];
    await sleep(1000 * seconds);
    const share = (cpuOf(child) - cpuS) / seconds;
    const result = { share, delays: [...delays], medianMs: quantile(delays, 0.5), p99Ms: quantile(delays, 0.99) };
    child.kill();
    await once(child, 'exit');
    rig.stop();
    return result;
  };
  // Their reports come by turns, so that neither waits for the other's.
  return Promise.all([
    measure(0, CLI, 'run', '--format', 'none', '--tag', 'tag', ...flags),
    measure(0.05, join(__dirname, 'bare-node.js')),
  ]);
}
