// The colcon build of scripts/test-setup.sh, and rclpy as the other side.
const { execFileSync } = require('node:child_process');
const { join } = require('node:path');
const { testPython } = require('./product');
const { rosOrientation } = require('./geometry');
const { ROOT, every, launch, script, until } = require('./process');

const PREFIX = join(ROOT, '.test-env/workspace/install/bluebearing');
const sourcing = 'source .test-env/ros.sh && source .test-env/workspace/install/setup.bash && env -0';
const sourced = execFileSync('bash', ['-c', sourcing], { cwd: ROOT, encoding: 'utf8' });
const env = {
  ...Object.fromEntries(sourced.split('\0').map((entry) => entry.split(/=(.*)/s, 2))),
  ROS_AUTOMATIC_DISCOVERY_RANGE: 'LOCALHOST',
};
// A domain for each test, so that none hears the last one's nodes.
let domain = process.pid;
beforeEach(() => (env.ROS_DOMAIN_ID = String(20 + (++domain % 80))));

const startNode = (...args) => launch(join(PREFIX, 'lib/bluebearing/bluebearing_node'), args.flat(), { env });
const secondsOf = ({ sec, nanosec }) => sec + nanosec / 1e9;
const stampAt = (time = Date.now() / 1000) => ({ sec: Math.floor(time), nanosec: Math.floor((time % 1) * 1e9) });

class RosPeer {
  static async start(topics = {}, name = 'peer') {
    const peer = new RosPeer();
    peer.process = launch(testPython, [script('ros_peer.py'), name], { env });
    await until(() => peer.process.rows[0]);
    for (const [topic, type] of Object.entries(topics)) peer.order('subscribe', topic, type);
    return peer;
  }

  order(verb, topic, type, fields) {
    this.process.child.stdin.write(`${JSON.stringify({ do: verb, topic, type, fields })}\n`);
  }

  /** Fifty times a second. */
  stream(topic, type, fields) {
    every(20, () => this.order('publish', topic, type, fields()));
  }

  streamImu(topic, angles, time = () => undefined) {
    const fields = () => ({ header: { stamp: stampAt(time()) }, orientation: rosOrientation(angles()) });
    this.stream(topic, 'sensor_msgs/msg/Imu', fields);
  }

  heard(wanted) {
    return this.process.rows.filter(({ topic }) => topic === wanted).map(({ message }) => message);
  }

  /** Those that arrive from now on. */
  async next(topic, count = 1) {
    const before = this.heard(topic).length;
    return (await this.some(topic, before + count)).slice(before);
  }

  /** All that have arrived, once there are enough. */
  some(topic, count = 1) {
    return until(() => this.heard(topic).length >= count && this.heard(topic));
  }

  async call(service, type, fields) {
    const before = this.heard(service).length;
    this.order('call', service, type, fields);
    return (await this.some(service, before + 1))[before];
  }
}

module.exports = { PREFIX, env, startNode, secondsOf, stampAt, RosPeer };
