// The ROS 2 and the colcon build of `npm test`.
const { spawn } = require('node:child_process');
const { join } = require('node:path');

const NODE = '.test-env/workspace/install/bluebearing/lib/bluebearing/bluebearing_node';

function inRos(...command) {
  const script = 'source .test-env/ros.sh && source .test-env/workspace/install/setup.bash && exec "$@"';
  const options = { cwd: join(__dirname, '..'), env: { ...process.env, ROS_DOMAIN_ID: '19' } };
  return spawn('bash', ['-c', script, 'bash', ...command], { ...options, stdio: ['pipe', 'pipe', 'inherit'] });
}

module.exports = { NODE, inRos };
