// The ROS 2 and the colcon build of `npm test`.
import { spawn } from 'node:child_process';
import { join } from 'node:path';

export const NODE = '.test-env/workspace/install/bluebearing/lib/bluebearing/bluebearing_node';

export function inRos(...command) {
  const script = 'source .test-env/ros.sh && source .test-env/workspace/install/setup.bash && exec "$@"';
  const options = { cwd: join(__dirname, '..'), env: { ...process.env, ROS_DOMAIN_ID: '19' } };
  return spawn('bash', ['-c', script, 'bash', ...command], { ...options, stdio: ['pipe', 'pipe', 'inherit'] });
}
