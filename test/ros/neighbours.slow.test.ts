// Living beside other nodes: shared frames, topics of the wrong type, other clocks, and a container's network.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { FACING, remoteArray, report } from '../support/board';
import { degreesBetween, distance, inBody, parts, rosOrientation, times } from '../support/geometry';
import { launch, ROOT, until } from '../support/process';
import { anyText, inRos } from '../support/recorded';
import { env, PREFIX, RosPeer, stampAt, startNode } from '../support/ros';
import { greatest, least, nonEmpty } from '../support/nonempty';

const BEARING = 'bluebearing/msg/Bearing';
const DIAGNOSTICS = 'diagnostic_msgs/msg/DiagnosticArray';
const IMU = 'sensor_msgs/msg/Imu';
const ODOMETRY = 'nav_msgs/msg/Odometry';
const POSE = 'geometry_msgs/msg/PoseWithCovarianceStamped';
const POSE_STAMPED = 'geometry_msgs/msg/PoseStamped';
const TF = 'tf2_msgs/msg/TFMessage';

const POSITION = [3, -2, -10];
const ANGLES = [12, -8, 130];
const TO_PAD = times(POSITION, -1);

const lookingUp = () => remoteArray(() => [report(FACING.up(POSITION))]);
const lookingDown = () => remoteArray(() => [report(FACING.down(inBody(ANGLES, TO_PAD)))]);
const inNamespace = (name) => ['--ros-args', '-r', `__ns:=/${name}`];

/** Everything that /diagnostics has said of one part. */
const statusesOf = (peer, part) =>
  peer
    .heard('/diagnostics')
    .flatMap(({ status }) => status)
    .filter(({ name }) => name === part)
    .map((status) => ({ ...status, state: status.values.find(({ key }) => key === 'state').value }));
const reaches = (peer, part, wanted) => until(() => statusesOf(peer, part).find(({ state }) => state === wanted));
const childrenOn = (peer, topic) =>
  new Set(peer.heard(topic).flatMap(({ transforms }) => transforms.map(({ child_frame_id }) => child_frame_id)));

test('a frame that another node gives another value is a clash, and frame_prefix avoids it', async () => {
  const peer = await RosPeer.start({
    '/diagnostics': DIAGNOSTICS,
    '/tf_static': TF,
    '/tf': TF,
    '/left/bearing_array': BEARING,
    '/left/pose': POSE,
  });
  // Face up with its top edge north, the array has the axes of NED. This map_ned is ours, by the quaternion's other sign.
  const link = (child_frame_id, transform) => ({ header: { frame_id: 'map' }, child_frame_id, transform });
  const ned = link('map_ned', { rotation: { w: 0, x: -Math.SQRT1_2, y: -Math.SQRT1_2 } });
  const array = link('array', { translation: { x: 1 }, rotation: { w: 0, x: Math.SQRT1_2, y: Math.SQRT1_2 } });
  peer.order('publish', '/tf_static', TF, { transforms: [ned, array] });
  peer.stream('/left/range', 'sensor_msgs/msg/Range', () => ({
    header: { stamp: stampAt(), frame_id: 'left/array' },
    range: Math.hypot(...POSITION),
  }));
  const source = await remoteArray(() => [report(FACING.up(POSITION), { array: 'array' })]);
  const arrays = '[{name: array, position_m: [0, 0, 0]}, {name: spare, position_m: [5, 0, 0]}]';
  const plain = startNode('--source', source, inNamespace('plain'));
  startNode('--source', source, '--arrays', arrays, '--frame-prefix', 'left/', inNamespace('left'));

  const clash = await reaches(peer, 'plain/bluebearing: tf', 'clash');
  expect(clash.message).toMatch(/the frame array, 1\.000 m and 0\.0° from ours\. .*frame_prefix/);
  await until(() => plain.stderr.includes(clash.message));

  // Only the range, which names its array by the prefixed frame, can give this.
  const [pose] = await peer.some('/left/pose');
  expect(pose.header.frame_id).toBe('map');
  expect(distance(parts(pose.pose.pose.position), [-2, 3, 10])).toBeLessThan(0.5);
  const [bearing] = await peer.some('/left/bearing_array');
  expect(bearing).toMatchObject({ header: { frame_id: 'left/array' }, array: 'array' });
  await peer.some('/tf');
  expect(childrenOn(peer, '/tf')).toEqual(new Set(['left/tag']));
  await reaches(peer, 'left/bluebearing: position', 'ok');
  expect(childrenOn(peer, '/tf_static')).toEqual(new Set(['map_ned', 'array', 'left/array', 'left/spare']));
  expect(statusesOf(peer, 'left/bluebearing: tf')).toEqual([]);
});

test('inputs of the wrong type, of another clock, or that may rest on our pose are each named', async () => {
  const peer = await RosPeer.start({ '/diagnostics': DIAGNOSTICS, '/pose': POSE });
  let lateS = 100;
  peer.stream('/ap/pose', POSE_STAMPED, () => ({}));
  peer.stream('/range', 'std_msgs/msg/Float64', () => ({ data: 10 }));
  peer.stream('/odom', ODOMETRY, () => ({ header: { stamp: stampAt() } }));
  peer.stream('/height', 'sensor_msgs/msg/Range', () => ({ header: { stamp: stampAt(Date.now() / 1000 - lateS) } }));
  const node = startNode(
    '--source',
    await lookingUp(),
    '--height-type',
    'range',
    '--ros-args',
    '-r',
    'attitude:=/ap/pose',
  );

  const expected = [
    [
      'attitude',
      'wrong-type',
      `/ap/pose is published as ${POSE_STAMPED}, but ${IMU} is expected; set attitude_type: pose`,
    ],
    ['range', 'wrong-type', 'as std_msgs/msg/Float64, but sensor_msgs/msg/Range is expected; remap range'],
    ['height', 'other-clock', /\/height are 100\.\d s behind .* stamp_on_arrival/],
    ['odom', 'own-output', /\/peer makes it .* trust_odom/],
  ];
  for (const [topic, state, text] of nonEmpty(expected)) {
    const { level, message } = await reaches(peer, `bluebearing: topic-${topic}`, state);
    expect(level).toBe(1);
    expect(message).toMatch(text);
    await until(() => node.stderr.match(text));
  }
  lateS = 0;
  await reaches(peer, 'bluebearing: topic-height', 'ok');
  expect(node.stderr.match(/is not used, since/g)).toHaveLength(1);
});

test('two inputs on one topic, with two types, stop the node with the setting that mends it', async () => {
  const { code, stderr } = await startNode('--ros-args', '-r', 'attitude:=/odom').ended;
  expect(code).toBe(1);
  expect(stderr).toContain(`are both /odom, but expect ${IMU} and ${ODOMETRY}; set attitude_type: odometry`);
});

test('stamp_on_arrival takes stamps from boot, and trust_odom the odometry of a node that hears our pose', async () => {
  const peer = await RosPeer.start({ '/bearing': BEARING, '/pose': POSE, '/pad_odometry': ODOMETRY });
  const header = () => ({ stamp: stampAt(performance.now() / 1000), frame_id: 'odom' });
  const pose = { orientation: rosOrientation(ANGLES) };
  peer.stream('/attitude', POSE_STAMPED, () => ({ header: header(), pose }));
  peer.stream('/odom', ODOMETRY, () => ({ header: header(), pose: { pose } }));
  peer.stream('/height', 'std_msgs/msg/Float64', () => ({ data: 10 }));
  const mount = ['--array-on', 'vehicle', '--boresight', '0,-90', '--attitude-type', 'pose'];
  const node = startNode('--source', await lookingDown(), mount, '--stamp-on-arrival', '--trust-odom');
  // It is published only while odometry is used, and so many outlast the second look at who makes that.
  const state = (await peer.some('/pad_odometry', 40)).at(-1);
  expect(distance(parts(state.pose.pose.position), [-2, 3, 10])).toBeLessThan(0.3);
  const [{ direction }] = await peer.next('/bearing');
  expect(degreesBetween(parts(direction), TO_PAD)).toBeLessThan(1);
  expect(node.stderr).not.toMatch(/is not used|another clock or/);
});

test("pose has no covariance of z with x or y when the height is fixed, as robot_localization's two_d_mode needs", async () => {
  const peer = await RosPeer.start({ '/fixed/pose': POSE, '/free/pose': POSE });
  peer.stream('/free/height', 'std_msgs/msg/Float64', () => ({ data: 10 }));
  const source = await lookingUp();
  startNode('--source', source, '--height-m', 10, inNamespace('fixed'));
  startNode('--source', source, inNamespace('free'));
  const covarianceOn = async (topic) => (await peer.some(topic, 5)).at(-1).pose.covariance;
  const withZ = (covariance) => [2, 8, 12, 13].map((index) => Math.abs(covariance[index]));
  const fixed = await covarianceOn('/fixed/pose');
  expect(greatest(withZ(fixed))).toBeLessThan(1e-12);
  expect(Math.min(fixed[0], fixed[7], fixed[14])).toBeGreaterThan(1e-3);
  // A height that is 0.2 m out moves the vehicle along the bearing: by 0.2² × 2 / 10 with east, and more with north.
  expect(least(withZ(await covarianceOn('/free/pose')))).toBeGreaterThan(0.004);
});

test("the container's entry point keeps DDS to UDP on loopback, and an ordinary node gets its data", async () => {
  const peer = await RosPeer.start({ '/bearing': BEARING });
  const entryPoint = join(ROOT, '.test-env/workspace/src/bluebearing/docker/entrypoint.sh');
  const command = [join(PREFIX, 'lib/bluebearing/bluebearing_node'), '--source', await lookingUp()];
  const { pid } = launch(entryPoint, command, { env }).child;
  await peer.some('/bearing', 5);
  const sharedMemory = (id) => readFileSync(`/proc/${id}/maps`, 'utf8').includes('/dev/shm/fast');
  expect(sharedMemory(pid)).toBe(false);
  const addresses = execFileSync('ss', ['-Huanp'], { encoding: 'utf8' })
    .split('\n')
    .filter((line) => line.includes(`pid=${pid},`))
    .map((line) => /(\S+):\d+/.exec(line)[1]);
  expect(new Set(addresses)).toEqual(new Set(['127.0.0.1']));
});

test("a sonar's Range is not the distance to the tag, unless its topic is named", async () => {
  const peer = await RosPeer.start({ '/plain/bearing': BEARING, '/plain/pose': POSE, '/named/pose': POSE });
  for (const topic of ['/plain/range', '/named/range'])
    peer.stream(topic, 'sensor_msgs/msg/Range', () => ({
      header: { stamp: stampAt(), frame_id: 'sonar' },
      range: Math.hypot(...POSITION),
    }));
  const source = await lookingUp();
  const plain = startNode('--source', source, inNamespace('plain'));
  startNode('--source', source, inNamespace('named'), '-r', 'range:=/named/range');

  await until(() => plain.stderr.includes('or give --ros-args -r range:=/plain/range'));
  const [pose] = await peer.some('/named/pose');
  expect(distance(parts(pose.pose.pose.position), [-2, 3, 10])).toBeLessThan(0.5);
  await peer.next('/plain/bearing', 5);
  expect(peer.heard('/plain/pose')).toEqual([]);
});

test('rclpy reads any name that a tag may have', async () => {
  const tags = ['Süd 🛬', 'a\0b', ...fc.sample(anyText, { seed: 28, numRuns: 10 })];
  const peer = await RosPeer.start({ '/frames': 'bluebearing/msg/IqFrame' });
  const source = await remoteArray(() => tags.map((tag) => report(FACING.up(POSITION), { tag })));
  startNode('--source', source, '--publish-frames');
  const heard = await peer.some('/frames', 10 * tags.length);
  expect(new Set(heard.map(({ tag }) => tag))).toEqual(new Set(tags.map(inRos)));
});
