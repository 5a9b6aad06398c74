// Runs the colcon build of `npm test` at 100 reports a second, with ROS 2 and MAVLink on. Takes the minutes to run.
const { spawn } = require('node:child_process');
const { readFileSync } = require('node:fs');
const { join } = require('node:path');
const { createInterface } = require('node:readline');
const { setTimeout: sleep } = require('node:timers/promises');
const { startRig } = require('./latency');

const TOPICS = {
  '/bearing': 'bluebearing/msg/Bearing',
  '/frames': 'bluebearing/msg/IqFrame',
  '/pose': 'geometry_msgs/msg/PoseWithCovarianceStamped',
  '/tf': 'tf2_msgs/msg/TFMessage',
};

function inRos(...command) {
  const script = 'source .test-env/ros.sh && source .test-env/workspace/install/setup.bash && exec "$@"';
  const options = { cwd: join(__dirname, '..'), env: { ...process.env, ROS_DOMAIN_ID: '19' } };
  return spawn('bash', ['-c', script, 'bash', ...command], { ...options, stdio: ['pipe', 'pipe', 'inherit'] });
}

async function soak(minutes) {
  let counts = {};
  const count = (name) => (counts[name] = (counts[name] ?? 0) + 1);
  const rig = await startRig('serial', { onReport: () => count('reports'), onTarget: () => count('targets') });
  const peer = inRos('python3', 'test/python/ros_peer.py');
  createInterface(peer.stdout).on('line', (line) => count(JSON.parse(line).topic));
  for (const [topic, type] of Object.entries(TOPICS))
    peer.stdin.write(`${JSON.stringify({ do: 'subscribe', topic, type })}\n`);
  const executable = '.test-env/workspace/install/bluebearing/lib/bluebearing/bluebearing_node';
  const node = inRos(executable, '--publish-frames', '--format', 'none', ...rig.flags);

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
