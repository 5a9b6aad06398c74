import { Subject } from 'rxjs';
import { frameClashes } from '../../src/ros/frame-clashes';
import { TopicHealth } from '../../src/ros/topic-health';

const IMU = 'sensor_msgs/msg/Imu';

test("a topic's part appears with its first fault, follows the latest, and says when it is over", () => {
  let types = [IMU];
  const topic = new TopicHealth({ name: 'attitude', type: IMU }, '/imu', () => types);
  const after = (skewS) => {
    topic.heard(skewS);
    topic.report();
    return topic.health();
  };
  expect(after(0.1)).toBeUndefined();
  // One report's worth of late messages is a backlog; two are another clock.
  expect(after(2)).toBeUndefined();
  expect(after(2)).toMatchObject({ state: 'other-clock', message: expect.stringContaining('2.0 s behind') });
  types = ['std_msgs/msg/String'];
  expect(after(2)).toMatchObject({
    level: 'warn',
    state: 'wrong-type',
    message: `/imu is published as std_msgs/msg/String, but ${IMU} is expected; remap attitude to a topic of that type`,
  });
  types = [IMU];
  expect(after(0.1)).toMatchObject({ name: 'topic-attitude', level: 'ok', state: 'ok' });
});

test("another node's value for one of our frames is a clash, and our own is none", () => {
  const transform = (x) => ({ translation: { x, y: 0, z: 0 }, rotation: { x: 0, y: 0, z: 0, w: 1 } });
  const at = (x) => ({
    transforms: [{ header: { frame_id: 'pad' }, child_frame_id: 'array', transform: transform(x) }],
  });
  const heard = new Subject();
  const clashes = frameClashes(at(1), heard);
  heard.next(at(1));
  expect(clashes.health()).toBeUndefined();
  heard.next(at(1.5));
  expect(clashes.health()).toMatchObject({
    name: 'tf',
    state: 'clash',
    message: expect.stringMatching(/array, 0\.500 m and 0\.0° from ours\. Give each node/),
  });
});
