// What a ROS stack expects of a node, with rclpy as that stack.
import { FACING, remoteArray, report } from '../support/board';
import * as geometry from '../support/geometry';
import { every, scratch, sleep, until } from '../support/process';
import { RosPeer, secondsOf, stampAt, startNode } from '../support/ros';

const { degreesBetween, distance, inBody, middle, near, parts, rosOrientation, times } = geometry;
const [BEARING, IMU, TF] = ['bluebearing/msg/Bearing', 'sensor_msgs/msg/Imu', 'tf2_msgs/msg/TFMessage'];
const [POSE, ODOMETRY] = ['geometry_msgs/msg/PoseWithCovarianceStamped', 'nav_msgs/msg/Odometry'];
const [POSITION, ANGLES] = [
  [3, -2, -10],
  [12, -8, 130],
];
const TO_PAD = times(POSITION, -1);
const ON_VEHICLE = ['--array-on', 'vehicle', '--boresight', '0,-90'];

const lookingDown = () => remoteArray(() => [report(FACING.down(inBody(ANGLES, TO_PAD)))]);
const lookingUp = () => remoteArray(() => [report(FACING.up(POSITION))]);
const link = (parent, child, rotation, translation = {}) => ({
  header: { frame_id: parent, stamp: stampAt() },
  child_frame_id: child,
  transform: { rotation, translation },
});
const product = (a, b) => ({
  w: a.w * b.w - a.x * b.x - a.y * b.y - a.z * b.z,
  x: a.w * b.x + a.x * b.w + a.y * b.z - a.z * b.y,
  y: a.w * b.y - a.x * b.z + a.y * b.w + a.z * b.x,
  z: a.w * b.z + a.x * b.y - a.y * b.x + a.z * b.w,
});
const expectBearings = async (peer) =>
  expect(
    degreesBetween(middle((await peer.some('/bearing', 5)).map(({ direction }) => parts(direction))), TO_PAD),
  ).toBeLessThan(0.5);
const logged = (peer, text) => until(() => peer.heard('/rosout').find(({ msg }) => msg.includes(text)));

describe("the IMU's frame", () => {
  const [UPSIDE_DOWN, QUARTER] = [
    { w: 0, x: 1, y: 0, z: 0 },
    { w: Math.SQRT1_2, x: 0, y: 0, z: Math.SQRT1_2 },
  ];
  const imu = (orientation) => () => ({ header: { stamp: stampAt(), frame_id: 'imu' }, orientation });

  test('is turned into the base, through a static joint and a moving one', async () => {
    const peer = await RosPeer.start({ '/bearing': BEARING });
    peer.order('publish', '/tf_static', TF, { transforms: [link('bracket', 'imu', UPSIDE_DOWN)] });
    peer.stream('/tf', TF, () => ({ transforms: [link('base_link', 'bracket', QUARTER)] }));
    peer.stream('/attitude', IMU, imu(product(rosOrientation(ANGLES), product(QUARTER, UPSIDE_DOWN))));
    startNode('--source', await lookingDown(), ON_VEHICLE);
    await expectBearings(peer);
  });

  test('with no transform is taken as the base, and /rosout is told once', async () => {
    const peer = await RosPeer.start({ '/bearing': BEARING, '/rosout': 'rcl_interfaces/msg/Log' });
    peer.stream('/attitude', IMU, imu(rosOrientation(ANGLES)));
    startNode('--source', await lookingDown(), ON_VEHICLE);
    await expectBearings(peer);
    expect(await logged(peer, 'no transform from base_link to imu')).toMatchObject({ level: 30, name: 'bluebearing' });
    expect(peer.heard('/rosout').filter(({ msg }) => msg.includes('no transform'))).toHaveLength(1);
  });
});

test('an IMU with no orientation is refused with that reason', async () => {
  const peer = await RosPeer.start({ '/bearing': BEARING, '/rosout': 'rcl_interfaces/msg/Log' });
  let fields = { orientation: { w: 1 }, orientation_covariance: [-1, ...Array(8).fill(0)] };
  peer.stream('/attitude', IMU, () => ({ header: { stamp: stampAt() }, ...fields }));
  const node = startNode('--source', await lookingDown(), ON_VEHICLE, '--format', 'jsonl');
  await logged(peer, 'has no orientation');
  fields = { orientation: { w: 0 } };
  await sleep(1000);
  expect(node.rows.at(-1).status).toBe('unusable-attitude');
  expect(peer.heard('/bearing')).toEqual([]);
});

test("mount_frame takes the array's mount from tf, and the node then publishes none", async () => {
  const peer = await RosPeer.start({ '/bearing': BEARING, '/pose': POSE, '/tf_static': TF });
  // Face down with its top edge forward, the array's axes are forward, left and up. It hangs 1 m below.
  peer.order('publish', '/tf_static', TF, { transforms: [link('base_link', 'antenna', { w: 1 }, { z: -1 })] });
  peer.streamImu('/attitude', () => ANGLES);
  peer.stream('/height', 'std_msgs/msg/Float64', () => ({ data: 10 + geometry.inNed(ANGLES, [0, 0, 1])[2] }));
  startNode('--source', await lookingDown(), '--array-on', 'vehicle', '--mount-frame', 'antenna');
  await expectBearings(peer);
  const [north, east, down] = geometry.minus(POSITION, geometry.inNed(ANGLES, [0, 0, 1]));
  expect(distance(parts((await peer.some('/pose'))[0].pose.pose.position), [east, north, -down])).toBeLessThan(0.1);
  const children = peer
    .heard('/tf_static')
    .flatMap(({ transforms }) => transforms.map(({ child_frame_id }) => child_frame_id));
  expect(children.sort()).toEqual(['antenna', 'map_ned']);
});

test.each([
  ["MAVROS's rel_alt is above home", '/mavros/global_position/rel_alt', 14],
  ['any other Float64 is above the pad', '/clearance', 10],
])("%s; and a parent's SetParameter does no harm", async (_, topic, data) => {
  const peer = await RosPeer.start({ '/pose': POSE });
  peer.stream(topic, 'std_msgs/msg/Float64', () => ({ data }));
  const everyone = scratch('all.yaml', '/**:\n  ros__parameters: {robot_name: rover}');
  startNode(
    '--source',
    await lookingUp(),
    '--pad-altitude-m',
    4,
    '--ros-args',
    '-r',
    `height:=${topic}`,
    '-p',
    'log_period:=2',
    '--params-file',
    everyone,
  );
  expect(parts((await peer.some('/pose'))[0].pose.pose.position)).toEqual(near([-2, 3, 10], 0));
});

test('on simulated time, a pause ages nothing and a jump back is followed', async () => {
  const peer = await RosPeer.start({ '/bearing': BEARING, '/diagnostics': 'diagnostic_msgs/msg/DiagnosticArray' });
  let [time, paused] = [500, false];
  peer.stream('/clock', 'rosgraph_msgs/msg/Clock', () => ({ clock: stampAt((time += paused ? 0 : 0.02)) }));
  const stamped = (fields) => ({ header: { stamp: stampAt(time) }, ...fields });
  let tick = 0;
  every(20, () => {
    if (paused) return;
    peer.order('publish', '/attitude', IMU, stamped({ orientation: rosOrientation(ANGLES) }));
    if (tick++ % 3) return;
    const { iq, pattern } = report(FACING.down(inBody(ANGLES, TO_PAD)), { channel: 17 });
    peer.order(
      'publish',
      '/frames',
      'bluebearing/msg/IqFrame',
      stamped({ iq: iq.flat(), pattern, slot_us: 1, phy: 1, frequency_mhz: 2440, channel: 17 }),
    );
  });
  startNode('--source', 'ros', ON_VEHICLE, '--ros-args', '-p', 'use_sim_time:=true');
  await peer.some('/bearing', 30);
  paused = true;
  await sleep(3000);
  const { header, status } = (await peer.next('/diagnostics'))[0];
  expect(secondsOf(header.stamp)).toBeCloseTo(time, 3);
  expect(status.filter(({ name }) => /: (receiver|attitude)$/.test(name)).map(({ level }) => level)).toEqual([0, 0]);
  expect(status.filter(({ name, level }) => level > 0 && /receiver|attitude/.test(name))).toEqual([]);
  [time, paused] = [100, false];
  const after = (await peer.next('/bearing', 20)).at(-1);
  expect(Math.abs(secondsOf(after.header.stamp) - time)).toBeLessThan(2);
  expect(degreesBetween(parts(after.direction), TO_PAD)).toBeLessThan(1);
});

test("guidance is turned off and on by Nav2's Trigger, and by SetBool", async () => {
  const peer = await RosPeer.start({ '/detected_dock_pose': 'geometry_msgs/msg/PoseStamped', '/pose': POSE });
  peer.streamImu('/attitude', () => ANGLES);
  startNode('--source', await lookingUp(), '--height-m', 10, '--pad-heading-deg', 0, '--no-guidance');
  await peer.some('/pose', 20);
  expect(peer.heard('/detected_dock_pose')).toEqual([]);
  expect(await peer.call('/bluebearing/toggle_guidance', 'std_srvs/srv/Trigger', {})).toEqual({
    success: true,
    message: 'guidance is on',
  });
  await peer.some('/detected_dock_pose', 5);
  await peer.call('/bluebearing/set_guidance', 'std_srvs/srv/SetBool', { data: false });
  await peer.next('/pose', 5);
  const { length } = peer.heard('/detected_dock_pose');
  await peer.next('/pose', 10);
  expect(peer.heard('/detected_dock_pose')).toHaveLength(length);
});

describe('with odometry', () => {
  const odometry = () => ({
    header: { stamp: stampAt(), frame_id: 'odom' },
    child_frame_id: 'base_link',
    pose: { pose: { position: { x: 7 }, orientation: rosOrientation(ANGLES) } },
  });

  test("the filter's state, its integrity, the dock's covariance and a NavSatFix are published", async () => {
    const dockTopic = '/detected_dock_pose_with_covariance';
    const peer = await RosPeer.start({
      '/pad_odometry': ODOMETRY,
      '/integrity': 'bluebearing/msg/Integrity',
      '/navsat_fix': 'sensor_msgs/msg/NavSatFix',
      [dockTopic]: POSE,
    });
    peer.streamImu('/attitude', () => ANGLES);
    (await RosPeer.start({}, 'wheels')).stream('/odom', ODOMETRY, odometry);
    peer.stream('/range', 'sensor_msgs/msg/Range', () => ({
      header: { stamp: stampAt() },
      range: Math.hypot(...POSITION),
      max_range: 50,
    }));
    startNode('--source', await lookingUp(), '--origin', '60,10,100');
    const state = (await peer.some('/pad_odometry', 10)).at(-1);
    expect(state).toMatchObject({ header: { frame_id: 'map' }, child_frame_id: 'base_link' });
    expect(distance(parts(state.pose.pose.position), [-2, 3, 10])).toBeLessThan(0.15);
    // It has odometry and has not moved, so its proof is pending.
    expect((await peer.next('/integrity'))[0]).toMatchObject({ header: { frame_id: 'map' }, proof: 1, left_out: '' });
    const { latitude, longitude, altitude, position_covariance_type } = (await peer.next('/navsat_fix'))[0];
    expect(distance([(latitude - 60) * 111_412, (longitude - 10) * 55_800, altitude], [3, -2, 110])).toBeLessThan(0.15);
    expect(position_covariance_type).toBe(3);
    const { pose, covariance } = (await peer.next(dockTopic))[0].pose;
    const [forward, right, down] = inBody(ANGLES, TO_PAD);
    expect(distance(parts(pose.position), [forward, -right, -down])).toBeLessThan(0.15);
    // 2° at 10.6 m.
    expect(Math.sqrt(covariance[0])).toBeCloseTo(0.38, 1);
  });

  test('that comes from a node that listens to our pose, it is not used', async () => {
    const peer = await RosPeer.start({ '/pose': POSE, '/pad_odometry': ODOMETRY });
    peer.streamImu('/attitude', () => ANGLES);
    peer.stream('/odom', ODOMETRY, odometry);
    const node = startNode('--source', await lookingUp(), '--height-m', 10);
    await until(() => node.stderr.includes('/odom is not used, since /peer makes it'));
    await peer.next('/pose', 20);
    const { length } = peer.heard('/pad_odometry');
    await peer.next('/pose', 10);
    expect(peer.heard('/pad_odometry')).toHaveLength(length);
  });
});
