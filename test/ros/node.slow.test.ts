import { accessSync, constants, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { inv, multiply } from 'mathjs';
import { SHAPE } from '../../src/app/config/schema';
import { SCENES } from '../../src/simulation/scenes';
import { FACING, remoteArray, report } from '../support/board';
import * as geometry from '../support/geometry';
import { cli, every, python, scratch, sleep, until } from '../support/process';
import { recording, withRecordings } from '../support/recordings';
import { PREFIX, RosPeer, secondsOf, stampAt, startNode } from '../support/ros';
import { nonEmpty } from '../support/nonempty';

const { DEG, degreesBetween, distance, inBody, mean, middle, minus, near, parts, plus, times, turn } = geometry;
const BEARING = 'bluebearing/msg/Bearing';
const POSE = 'geometry_msgs/msg/PoseWithCovarianceStamped';
const DIAGNOSTICS = { '/diagnostics': 'diagnostic_msgs/msg/DiagnosticArray' };
const positionOf = ({ pose }) => parts(pose.pose?.position ?? pose.position);
const flu = ([forward, right, down]) => [forward, -right, -down];

withRecordings('the node on a real recording', () => {
  test("rotates its bearings by rclpy's tilted, yawed attitude", async () => {
    const peer = await RosPeer.start({ '/bearing': BEARING });
    peer.streamImu('/attitude', () => [30, 20, 90]);
    startNode('--source', recording('corners-1M-max-m45.btsnoop'), '--array-on', 'vehicle', '--boresight', '0,0');
    const bearings = await peer.some('/bearing', 30);
    // On the vehicle the tag is at −44.9° and −4.4°: 0.706 forward, −0.704 right and 0.077 down.
    // Rolling 30° makes that (0.706, −0.648, −0.286); pitching 20°, (0.566, −0.648, −0.510); facing east, this.
    const direction = middle(bearings.map((bearing) => parts(bearing.direction)));
    expect(degreesBetween(direction, [0.648, 0.566, -0.51])).toBeLessThan(1);
    expect(bearings[0]).toMatchObject({ header: { frame_id: 'map_ned' }, tag: expect.stringMatching(/^C0:/) });
  });
});

/** A new one arrives under a second old, which a steady lag fails and a busy moment does not; and it is not ahead. */
async function expectStampsFollow(clock, peer, topic) {
  const [asked, latest] = [clock(), () => secondsOf(peer.heard(topic).at(-1).header.stamp)];
  await until(() => latest() > asked && clock() - latest() < 1, 10);
  expect(latest()).toBeLessThan(clock() + 0.1);
}

test('the installed node takes a namespace, a remap and a parameter file, and every topic is right', async () => {
  const [position, angles, arm] = [
    [3, -2, -10],
    [12, -8, 130],
    [0.3, 0.1, 0.2],
  ];
  const line = minus(inBody(angles, times(position, -1)), arm);
  const source = await remoteArray(() => [report(FACING.down(line), { tag: 'pad-1', channel: 9, noise: 0.5 })]);
  const parameters = scratch(
    'parameters.yaml',
    `
/other/bluebearing:
  ros__parameters: {array_on: ground, map_frame: wrong}
/uav/nose:
  ros__parameters:
    array_on: vehicle
    boresight: [0, -90]
    array_position_m: [${arm}]
    pad_position_m: [100, 200, 0]
    pad_heading_deg: 90
    map_frame: world
    publish_frames: true
`,
  );
  const topics = {
    ...Object.fromEntries(['', '_tracked', '_array', '_array_tracked'].map((kind) => [`/uav/bearing${kind}`, BEARING])),
    '/uav/direction': 'geometry_msgs/msg/Vector3Stamped',
    '/fix': POSE,
    '/uav/detected_dock_pose': 'geometry_msgs/msg/PoseStamped',
    '/uav/markers': 'visualization_msgs/msg/MarkerArray',
    '/uav/frames': 'bluebearing/msg/IqFrame',
    '/tf': 'tf2_msgs/msg/TFMessage',
  };
  const peer = await RosPeer.start({ ...topics, ...DIAGNOSTICS });
  const remaps = ['__ns:=/uav', '__node:=nose', 'attitude:=/mavros/imu/data', 'pose:=/fix'].flatMap((rule) => [
    '-r',
    rule,
  ]);
  const node = startNode(
    '--source',
    source,
    '--ros-args',
    remaps,
    '--params-file',
    parameters,
    '-p',
    'error_floor_deg:=2',
  );

  await until(() => node.stderr.includes('waiting for /mavros/imu/data (sensor_msgs/msg/Imu)'));
  await peer.some('/uav/bearing_array');
  expect(peer.heard('/uav/bearing')).toEqual([]);
  peer.streamImu('/mavros/imu/data', () => angles);
  peer.stream('/uav/height', 'std_msgs/msg/Float64', () => ({ data: 10 }));
  peer.order('subscribe', '/tf_static', 'tf2_msgs/msg/TFMessage');
  for (const topic of Object.keys(topics)) await peer.some(topic, 10);
  const last = (topic) => peer.heard(topic).at(-1);

  const ned = geometry.inNed(angles, line);
  // Face down with its top edge forward, the array's x is forward, its y left and its z up.
  for (const [kind, frame, wanted] of [
    ['', 'world_ned', ned],
    ['_tracked', 'world_ned', ned],
    ['_array', 'array', flu(line)],
    ['_array_tracked', 'array', flu(line)],
  ]) {
    const bearing = last(`/uav/bearing${kind}`);
    expect(bearing).toMatchObject({ header: { frame_id: frame }, tag: 'pad-1', channel: 9, rssi: -60 });
    expect(degreesBetween(parts(bearing.direction), wanted)).toBeLessThan(0.3);
    expect(degreesBetween(geometry.towards(bearing.azimuth / DEG, bearing.elevation / DEG), wanted)).toBeLessThan(0.3);
    expect(Math.sqrt(bearing.covariance[3]) / DEG).toBeCloseTo(2.1, 0);
    expect(bearing.quality).toBeGreaterThan(0.99);
    await expectStampsFollow(() => Date.now() / 1000, peer, `/uav/bearing${kind}`);
  }
  const [twin] = peer.heard('/uav/direction').slice(5);
  const original = peer
    .heard('/uav/bearing')
    .find(({ header }) => secondsOf(header.stamp) === secondsOf(twin.header.stamp));
  expect(twin).toEqual({ header: original.header, vector: original.direction });

  expect(last('/fix').header.frame_id).toBe('world');
  expect(distance(positionOf(last('/fix')), [198, 103, 10])).toBeLessThan(0.08);
  const dock = last('/uav/detected_dock_pose');
  expect(dock.header.frame_id).toBe('base_link');
  expect(distance(positionOf(dock), flu(plus(line, arm)))).toBeLessThan(0.08);
  expect(turn(dock.pose.orientation, [1, 0, 0])).toEqual(near(flu(inBody(angles, [0, 1, 0])), 3));

  const [
    {
      transforms: [map, mount],
    },
  ] = await peer.some('/tf_static');
  expect(
    [map, mount, last('/tf').transforms[0]].map(({ header, child_frame_id }) => `${header.frame_id} ${child_frame_id}`),
  ).toEqual(['world world_ned', 'base_link array', 'base_link tag_pad_1']);
  expect(turn(map.transform.rotation, [1, 2, 3])).toEqual(near([2, 1, -3]));
  expect([parts(mount.transform.translation), turn(mount.transform.rotation, [1, 2, 3])]).toEqual([
    near(flu(arm)),
    near([1, 2, 3]),
  ]);
  expect(distance(parts(last('/tf').transforms[0].transform.translation), positionOf(dock))).toBeLessThan(0.08);
  expect(distance(parts(last('/uav/markers').markers[0].points[1]), flu(line))).toBeLessThan(0.08);
  expect(last('/uav/frames')).toMatchObject({ header: { frame_id: 'array' }, slot_us: 1, frequency_mhz: 2422 });

  const { status } = await until(() =>
    peer.heard('/diagnostics').find((each) => each.status.every(({ level }) => level === 0)),
  );
  // A fault that has come and gone, such as a topic that was slow to start, follows these.
  expect(status.slice(0, 4).map(({ name }) => name)).toEqual(
    ['receiver', 'bearings', 'attitude', 'position'].map((part) => `uav/nose: ${part}`),
  );
  expect(status.flatMap(({ values }) => values.map(({ key }) => key))).toEqual(
    expect.arrayContaining(['rate (Hz)', 'loss (%)', 'RSSI (dBm)', 'latency (ms)', 'no-attitude', 'age (ms)']),
  );

  const { descriptors } = await peer.call('/uav/nose/describe_parameters', 'rcl_interfaces/srv/DescribeParameters', {
    names: Object.keys(SHAPE),
  });
  expect(descriptors.filter(({ description }) => description).map(({ name }) => name)).toEqual(Object.keys(SHAPE));
  const { values } = await peer.call('/uav/nose/get_parameters', 'rcl_interfaces/srv/GetParameters', {
    names: ['boresight', 'map_frame'],
  });
  expect(values).toMatchObject([{ double_array_value: [0, -90] }, { string_value: 'world' }]);
  expect((await node.stop('SIGINT')).code).toBe(0);
});

test.each([
  [['-p', 'array_on:=roof'], /bad array_on: .*"ground"\|"vehicle"/],
  [['-p', 'boresigth:=0'], /unknown setting "boresigth"; did you mean boresight/],
  [['-r', '__ns:=no slash'], /check what follows --ros-args/],
])('%j is refused by name', async (args, message) => {
  expect(await startNode('--ros-args', args).ended).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
});

test("takes attitude and height from a pose, on simulated time, as from ArduPilot's DDS", async () => {
  const [position, angles] = [
    [3, -2, -10],
    [12, -8, 130],
  ];
  const source = await remoteArray(() => [report(FACING.down(inBody(angles, times(position, -1))))]);
  const peer = await RosPeer.start({ '/pose': POSE });
  const began = performance.now();
  const stamp = () => stampAt(500 + (performance.now() - began) / 1000);
  peer.stream('/clock', 'rosgraph_msgs/msg/Clock', () => ({ clock: stamp() }));
  const pose = { position: { z: 12 }, orientation: geometry.rosOrientation(angles) };
  peer.stream('/ap/pose/filtered', 'geometry_msgs/msg/PoseStamped', () => ({ header: { stamp: stamp() }, pose }));
  const node = startNode(
    ['--source', source, '--array-on', 'vehicle', '--boresight', '0,-90', '--pad-altitude-m', 2],
    ['--attitude-type', 'pose', '--height-type', 'pose', '--ros-args', '-p', 'use_sim_time:=true'],
    ['-r', 'attitude:=/ap/pose/filtered', '-r', 'height:=/ap/pose/filtered'],
  );
  const poses = await peer.some('/pose', 10);
  expect(middle(poses.map(positionOf))).toEqual(near([-2, 3, 10], 1));
  await expectStampsFollow(() => secondsOf(stamp()), peer, '/pose');
  expect(peer.process.stderr).not.toContain('incompatible QoS');
  expect((await node.stop('SIGTERM')).code).toBe(0);
});

test('two arrays, each with its own node, feed one fix over DDS', async () => {
  const peer = await RosPeer.start({ '/pose': POSE });
  for (const [name, east] of [
    ['west', -4],
    ['east', 4],
  ]) {
    // This checks the wiring and the geometry. With noise, a still tag's position wanders by over 0.1 m in seconds.
    const source = await remoteArray(() => [report(FACING.up([3, -2 - east, -10]), { noise: 0 })]);
    startNode(
      '--source',
      source,
      '--array-name',
      name,
      '--publish-frames',
      '--no-publish-tf',
      '--ros-args',
      '-r',
      `__ns:=/${name}`,
      '-r',
      'frames:=/frames',
    );
  }
  startNode(join(PREFIX, 'share/bluebearing/config/several_arrays.yaml'));
  expect(distance(middle((await peer.some('/pose', 30)).map(positionOf)), [-2, 3, 10])).toBeLessThan(0.03);
});

test('a robot docks by detected_dock_pose alone, from 3 m away and 30° off, to within 5 cm', async () => {
  // Two tags that are level with the array, and no odometry: the dock's heading, east, must be given.
  const tags = { 'dock-left': [0.4, 0.6, -0.2], 'dock-right': [-0.4, 0.6, -0.2] };
  const robot = { position: [3 * Math.sin(30 * DEG), -3 * Math.cos(30 * DEG), 0], yawDeg: 100 };
  const angles = () => [0, 0, robot.yawDeg];
  const source = await remoteArray(() =>
    Object.entries(tags).map(([tag, at]) =>
      report(FACING.forward(minus(inBody(angles(), minus(at, robot.position)), [0.1, 0, -0.2])), { tag, noise: 4 }),
    ),
  );
  const peer = await RosPeer.start({ '/detected_dock_pose': 'geometry_msgs/msg/PoseStamped' });
  peer.streamImu('/attitude', angles);
  const listed = ['--tags', '{dock-left: [0.6, -0.4, -0.2], dock-right: [0.6, 0.4, -0.2]}', '--pad-heading-deg', 90];
  // Two such tags assure little, so the dock must forgive much.
  startNode(join(PREFIX, 'share/bluebearing/config/docking.yaml'), '--source', source, listed, '--dock-clearance-m', 2);
  await peer.some('/detected_dock_pose');

  let docked = false;
  every(20, () => {
    const { header, pose } = peer.heard('/detected_dock_pose').at(-1);
    // On a busy computer a pose may be late, and to steer by it would send the robot round in a circle.
    if (Date.now() / 1000 - secondsOf(header.stamp) > 0.25) return;
    const range = Math.hypot(pose.position.x, pose.position.y);
    docked ||= pose.position.x < 0.01;
    // Aims at a point on the dock's axis, so as to arrive along it.
    const [ahead, left] = minus(parts(pose.position), turn(pose.orientation, [0.5 * range, 0, 0]));
    const speed = docked ? 0 : Math.min(0.5, 0.03 + 0.8 * range);
    // A wheeled robot turns by a curvature, and so cannot spin on the spot.
    robot.yawDeg -= (0.02 * speed * 8 * Math.atan2(left, ahead)) / DEG;
    robot.position = plus(robot.position, times(geometry.towards(robot.yawDeg, 0), 0.02 * speed));
  });
  await until(() => docked, 80);
  expect(Math.hypot(...robot.position)).toBeLessThan(0.05);
  expect(degreesBetween(geometry.towards(robot.yawDeg, 0), [0, 1, 0])).toBeLessThan(15);
});

test('the published position covariance is consistent with the true error over a flight', async () => {
  // The simulation has no systematic error, so none is added. At 7 dB a bearing has about 1° of noise.
  const flight = scratch('flight.mcap');
  await cli('simulate', '--record', flight, '--rate-hz', 50, '--sim-snr-db', 7, '--error-floor-deg', 0);
  const peer = await RosPeer.start({ '/pose': POSE });
  const recorded = scratch('again.mcap');
  await startNode('--source', flight, '--record', recorded).ended;
  await sleep(200);
  const began = (await cli('estimate', recorded)).rows[0].time;
  const scores = peer.heard('/pose').map((message) => {
    const [north, east, down] = SCENES.descent.truthAt((secondsOf(message.header.stamp) - began) / 15).vehicleNed;
    const error = minus(positionOf(message), [east, north, -down]);
    const covariance = [0, 6, 12].map((at) => message.pose.covariance.slice(at, at + 3));
    return multiply(error, multiply(inv(covariance), error));
  });
  // Chi-squared with three degrees of freedom has a mean of 3, and 95% of it lies under 7.81.
  expect(scores.length).toBeGreaterThan(400);
  expect(Math.abs(mean(scores) - 3)).toBeLessThan(0.6);
  expect(mean(scores.map((score) => Number(score < 7.81)))).toBeGreaterThan(0.9);
});

describe.each(readdirSync(join(PREFIX, 'share/bluebearing/launch')).filter((name) => name.endsWith('.launch.py')))(
  '%s',
  (name) => {
    test('names an executable, a file and parameters that exist, and the node starts on them', async () => {
      const [node] = (await python('read_launch.py', join(PREFIX, 'share/bluebearing/launch', name), PREFIX)).rows;
      accessSync(join(PREFIX, 'lib', node.package, node.executable), constants.X_OK);
      expect(node).toMatchObject({ respawn: true, arguments: expect.arrayContaining(['--wait']) });
      const [given] = node.parameters;
      for (const key of nonEmpty(Object.keys(given))) expect([...Object.keys(SHAPE), 'use_sim_time']).toContain(key);
      const file = scratch('parameters.yaml', JSON.stringify({ [`/${node.name}`]: { ros__parameters: given } }));
      const remaps = (node.remappings ?? []).flatMap((rule) => ['-r', rule.join(':=')]);
      const source = await remoteArray(() => []);
      const elsewhere = ['--source', source, '--mavlink', source, '--duration-s', 0.1];
      expect(
        await startNode(node.arguments, elsewhere, '--ros-args', '--params-file', file, remaps).ended,
      ).toMatchObject({ code: 0 });
    });
  },
);
