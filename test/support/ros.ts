// The colcon build of scripts/test-setup.sh, and rclpy as the other side.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { testPython } from './product';
import { rosOrientation } from './geometry';
import { ROOT, every, launch, script, until } from './process';
import { claimDomain } from './ros-domain';

export const PREFIX = join(ROOT, '.test-env/workspace/install/bluebearing');
const sourcing = 'source .test-env/ros.sh && source .test-env/workspace/install/setup.bash && env -0';
const sourced = execFileSync('bash', ['-c', sourcing], { cwd: ROOT, encoding: 'utf8' });
export const env = {
  ...Object.fromEntries(sourced.split('\0').map((entry) => entry.split(/=(.*)/s, 2))),
  ROS_AUTOMATIC_DISCOVERY_RANGE: 'LOCALHOST',
  // A node that runs for a few seconds would spend much of its CPU on loading these.
  NODE_EXTRA_CA_CERTS: undefined,
};
// Humble knows only this, and later distributions warn of it.
if (env.ROS_DISTRO === 'humble') env.ROS_LOCALHOST_ONLY = '1';

// Each test has a domain of its own. All are held until the file ends, so that none hears the last one's nodes.
const domains = [];
beforeEach(async () => {
  const domain = await claimDomain();
  domains.push(domain);
  env.ROS_DOMAIN_ID = String(domain.id);
});
afterAll(() => Promise.all(domains.map(({ release }) => release())));

export const startNode = (...args) => launch(join(PREFIX, 'lib/bluebearing/bluebearing_node'), args.flat(), { env });
export const secondsOf = ({ sec, nanosec }) => sec + nanosec / 1e9;
export const stampAt = (time = Date.now() / 1000) => ({ sec: Math.floor(time), nanosec: Math.floor((time % 1) * 1e9) });

export class RosPeer {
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
