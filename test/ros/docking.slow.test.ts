// A simulated robot on real topics: rclpy publishes its wheels' odometry, and hears the dock's pose.
import { join } from 'node:path';
import { DockingServer } from '../../src/simulation/docking-server';
import { shippedParameters } from '../../src/simulation/nav2-parameters';
import { Random } from '../../src/simulation/random';
import { WheeledRobot } from '../../src/simulation/wheeled-robot';
import { FACING, megahertzOf, report } from '../support/board';
import { LAYOUTS } from '../support/dockings';
import { DEG, inBody, minus, turn } from '../support/geometry';
import { cli, every, scratch, until } from '../support/process';
import { PREFIX, RosPeer, secondsOf, stampAt, startNode } from '../support/ros';

const CONFIG = join(PREFIX, 'share/bluebearing/config/docking.yaml');
const TAGS = Object.entries(LAYOUTS['four tags'].tags);
const STEP_S = 0.02;
/** Simulated time waits for the node at this lead, so that a busy computer makes a docking slower and no different. */
const MOST_AHEAD_S = 0.3;
const now = () => Date.now() / 1000;

/** ROS has y to the left, and a yaw that is anticlockwise. */
function odometryOf(robot, time) {
  const { x, y, yaw } = robot.reckoned;
  const orientation = { w: Math.cos(yaw / 2), x: 0, y: 0, z: -Math.sin(yaw / 2) };
  return {
    header: { stamp: stampAt(time), frame_id: 'odom' },
    child_frame_id: 'base_link',
    pose: { pose: { position: { x, y: -y, z: 0 }, orientation } },
    twist: { twist: { linear: { x: robot.twist.speed, y: 0, z: 0 } } },
  };
}

function frameOf([name, place], robot, time) {
  const { x, y, yaw } = robot.truth;
  const line = minus(inBody([0, 0, yaw / DEG], minus(place, [x, y, 0])), [0.1, 0, -0.2]);
  const { iq, pattern, channel } = report(FACING.forward(line), { noise: 4 });
  const radio = { channel, frequency_mhz: megahertzOf(channel), phy: 1, slot_us: 1, rssi: -60 };
  return {
    header: { stamp: stampAt(time) },
    tag: name.startsWith('near') ? name : `dock-${name}`,
    iq: iq.flat(),
    pattern,
    ...radio,
  };
}

test.each([
  [1, { x: -1.5, y: 0.9, yaw: -10 * DEG }],
  [2, { x: -1.8, y: -0.6, yaw: 40 * DEG }],
])('robot %i docks by its wheels and detected_dock_pose alone', async (seed, start) => {
  const robot = new WheeledRobot(start, new Random(seed));
  const peer = await RosPeer.start({ '/detected_dock_pose': 'geometry_msgs/msg/PoseStamped' });
  const history = [];
  let server;
  every(1000 * STEP_S, () => {
    const time = 500 + STEP_S * history.length;
    const { header, pose } = peer.heard('/detected_dock_pose').at(-1) ?? {};
    if (pose) {
      const stamp = secondsOf(header.stamp);
      const [forward, left] = turn(pose.orientation, [1, 0, 0]);
      const dock = { x: pose.position.x, y: -pose.position.y, yaw: -Math.atan2(left, forward) };
      server ??= new DockingServer(time, shippedParameters(false));
      server.detect(stamp, dock, history.findLast((each) => each.time <= stamp + 1e-6).reckoned);
      if (time - stamp > MOST_AHEAD_S) return;
    }
    const whereabouts = { reckoned: robot.reckoned, located: robot.truth, isBlocked: () => false };
    robot.drive(server?.control(time, whereabouts) ?? { speed: 0, rate: 0 }, STEP_S);
    history.push({ time, reckoned: robot.reckoned });
    peer.order('publish', '/clock', 'rosgraph_msgs/msg/Clock', { clock: stampAt(time) });
    peer.order('publish', '/odom', 'nav_msgs/msg/Odometry', odometryOf(robot, time));
    // The tags take turns. In the last 10 cm nothing is heard.
    if (robot.truth.x < -0.1)
      peer.order(
        'publish',
        '/frames',
        'bluebearing/msg/IqFrame',
        frameOf(TAGS[history.length % TAGS.length], robot, time),
      );
  });
  startNode(CONFIG, '--source', 'ros', '--ros-args', '-p', 'use_sim_time:=true');

  await until(() => server?.hasEnded, 80);
  expect(server.state).toBe('docked');
  expect(Math.abs(robot.truth.y)).toBeLessThan(0.03);
  expect(Math.abs(robot.truth.yaw)).toBeLessThan(3 * DEG);
});

test("a recording's dock stops when a real robot's odometry is heard, and its other topics go on", async () => {
  const [DOCK, BEARING] = ['/detected_dock_pose', '/bearing'];
  const path = scratch('docking.mcap');
  await cli('simulate', '--config', CONFIG, '--source', 'simulation', '--record', path);
  const peer = await RosPeer.start({ [DOCK]: 'geometry_msgs/msg/PoseStamped', [BEARING]: 'bluebearing/msg/Bearing' });
  const node = startNode(CONFIG, '--source', path, '--loop');
  await peer.some(DOCK, 5);
  const robot = new WheeledRobot({ x: 0, y: 0, yaw: 0 }, new Random(1));
  peer.stream('/odom', 'nav_msgs/msg/Odometry', () => odometryOf(robot, now()));
  await until(() => node.stderr.includes("a real robot's odometry is heard, and the source is a recording"));
  const poses = peer.heard(DOCK).length;
  await peer.next(BEARING, 20);
  expect(peer.heard(DOCK)).toHaveLength(poses);
});

test("the simulated dock stops when a real robot's odometry is heard", async () => {
  const peer = await RosPeer.start({ '/detected_dock_pose': 'geometry_msgs/msg/PoseStamped' });
  const node = startNode(CONFIG, '--source', 'simulation');
  await peer.some('/detected_dock_pose', 5);
  const robot = new WheeledRobot({ x: 0, y: 0, yaw: 0 }, new Random(1));
  peer.stream('/odom', 'nav_msgs/msg/Odometry', () => odometryOf(robot, now()));
  expect(await node.ended).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("a real robot's odometry is heard"),
  });
});
