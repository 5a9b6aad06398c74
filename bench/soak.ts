import './use-build';
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { inRos, NODE } from './ros';
import { startRig } from './latency';

const TOPICS = {
  '/bearing': 'bluebearing/msg/Bearing',
  '/frames': 'bluebearing/msg/IqFrame',
  '/pose': 'geometry_msgs/msg/PoseWithCovarianceStamped',
  '/tf': 'tf2_msgs/msg/TFMessage',
};

async function soak(minutes) {
  let counts = {};
  const count = (name) => (counts[name] = (counts[name] ?? 0) + 1);
  const rig = await startRig('serial', { onReport: () => count('reports'), onTarget: () => count('targets') });
  const peer = inRos('python3', 'test/python/ros_peer.py');
  createInterface(peer.stdout).on('line', (line) => count(JSON.parse(line).topic));
  for (const [topic, type] of Object.entries(TOPICS))
    peer.stdin.write(`${JSON.stringify({ do: 'subscribe', topic, type })}\n`);
  const node = inRos(NODE, '--publish-frames', '--format', 'none', ...rig.flags);

  await sleep(10_000);
  // Counting starts and ends in a silence, so that nothing is on its way.
  await rig.pause(300, () => (counts = {}));
  for (let minute = 1; minute <= minutes; minute++) {
    await sleep(60_000);
    const residentKib = /VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${node.pid}/status`, 'utf8'))[1];
    console.log(`minute ${minute}: ${(residentKib / 1024).toFixed(0)} MiB`);
  }
  await rig.pause(300, () => console.log(counts));
  node.kill();
  peer.kill('SIGKILL');
  rig.stop();
}

void soak(Number(process.argv[2] ?? 20));
