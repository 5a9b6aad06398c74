import fc from 'fast-check';
import { Autopilot } from '../support/autopilot';
import { FACING, remoteArray, report } from '../support/board';
import { degreesBetween, inBody, near, parts, rosOrientation, times, turn } from '../support/geometry';
import { cli, every, hurried, kept, python, scratch, useVirtualTime } from '../support/process';
import { anyText, frameOf, inRos, recorded } from '../support/recorded';
import { nonEmpty } from '../support/nonempty';
import { virtualNode } from '../support/virtual-node';

test('a flight is decoded by rosbags and mcap-ros2-support, and replays to the same bearings', async () => {
  useVirtualTime();
  const changes = { GLOBAL_POSITION_INT: { lat: 6e8, lon: 1e8, alt: 110_000 } };
  const autopilot = await new Autopilot('copter', { changes }).connect();
  const sent = [];
  const source = await remoteArray(() => {
    const line = report(FACING.down(inBody(autopilot.angles, times(autopilot.position, -1))), { tag: 'pad' });
    sent.push({ ...line, iq: line.iq.slice(0, sent.length % 10 === 9 ? 3 : 82) });
    return sent.slice(-1);
  });
  const path = scratch('flight.mcap');
  const mount = { array_on: 'vehicle', boresight: [0, -90] };
  const node = await virtualNode({ source, mavlink: autopilot.address, record: path, ...mount });
  await autopilot.next('LANDING_TARGET', 10);
  every(20, () => (autopilot.angles = [12, -8, autopilot.angles[2] + 0.3]));
  await autopilot.next('LANDING_TARGET', 20);
  const { rows } = await node.stop();

  const decoded = (await python('read_mcap.py', path)).rows;
  const by = (name) => {
    const topics = {};
    for (const { reader, topic, message } of decoded) if (reader === name) (topics[topic] ??= []).push(message);
    return topics;
  };
  const topics = by('rosbags');
  expect(by('mcap')).toEqual(topics);
  expect(Object.keys(topics).sort().join(' ')).toBe(
    '/attitude /bearing /bearing_array /bearing_array_tracked /bearing_tracked /bluebearing_settings /closing /detected_dock_pose_with_covariance /diagnostics /direction /frames /gnss /height /integrity /landing_target /notices /odom /pad_odometry /pose /rejection /tf_static /trace',
  );
  const first = sent.findIndex(({ iq }) => iq.flat().join() === topics['/frames'][0].iq.join());
  expect(topics['/frames']).toMatchObject(
    sent
      .slice(first, first + rows.length)
      .map(({ iq, channel, pattern }) => ({ iq: iq.flat(), channel, pattern, tag: 'pad' })),
  );
  expect(turn(topics['/attitude'][0].orientation, [1, 2, 3])).toEqual(
    near(turn(rosOrientation([12, -8, 130]), [1, 2, 3]), 4),
  );
  expect([topics['/height'][0], topics['/gnss'][0]]).toMatchObject([
    { data: 10 },
    { latitude: 60, longitude: 10, altitude: 110 },
  ]);
  expect(topics['/rejection']).toContainEqual({ data: 'short' });
  expect(topics['/bearing'].map(({ direction }) => parts(direction))).toEqual(
    kept(rows).map(({ losNed }) => near(losNed)),
  );
  expect(parts(topics['/landing_target'][0].vector)).toEqual(near(parts(autopilot.heard('LANDING_TARGET')[0]), 4));
  expect(parts(topics['/pose'][0].pose.pose.position)).toEqual(near([-2, 3, 10], 0));

  for (const replay of [await cli('estimate', path), await hurried('run', '--source', path, '--format', 'jsonl')]) {
    expect(replay.rows).toHaveLength(rows.length);
    for (const { index, losNed } of nonEmpty(kept(rows)))
      expect(degreesBetween(replay.rows[index].losNed, losNed)).toBeLessThan(0.001);
  }
});

test('rosbags and mcap-ros2-support read any text that we write', async () => {
  const texts = fc.sample(anyText, { seed: 28, numRuns: 100 });
  const path = await recorded(
    texts.map((text) => frameOf(100, { tag: text, array: text })),
    {
      values: { tags: { 'Süd 🛬': [0, 0, 0] } },
      more: (recorder) => texts.forEach((message) => recorder.notice({ name: 'heading', level: 'warn', message })),
    },
  );
  const { rows } = await python('read_mcap.py', path);
  const kept = texts.map(inRos);
  for (const name of ['rosbags', 'mcap']) {
    const on = (wanted) =>
      rows.filter(({ reader, topic }) => reader === name && topic === wanted).map((row) => row.message);
    expect(on('/frames')).toMatchObject(kept.map((text) => ({ header: { frame_id: text }, tag: text, iq: [1, 2] })));
    expect(on('/notices').map(({ msg }) => msg)).toEqual(kept);
    expect(JSON.parse(on('/bluebearing_settings')[0].data).settings.tags).toEqual({ 'Süd 🛬': [0, 0, 0] });
  }
});
