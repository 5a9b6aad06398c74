import { until } from '../support/process';
import { RosPeer, startNode } from '../support/ros';

test("each of a fleet's vehicles has topics and diagnostics of its own", async () => {
  const peer = await RosPeer.start({
    '/vehicle_1/bearing': 'bluebearing/msg/Bearing',
    '/vehicle_7/bearing': 'bluebearing/msg/Bearing',
    '/vehicle_7/pad_odometry': 'nav_msgs/msg/Odometry',
    '/diagnostics': 'diagnostic_msgs/msg/DiagnosticArray',
  });
  startNode('--scene', 'landing', '--vehicles', '{1: red, 7: blue}');
  const [odometry] = await peer.some('/vehicle_7/pad_odometry');
  expect(odometry.child_frame_id).toBe('vehicle_7/base_link');
  const tagsOn = async (topic) => [...new Set((await peer.some(topic, 5)).map(({ tag }) => tag))];
  expect([await tagsOn('/vehicle_1/bearing'), await tagsOn('/vehicle_7/bearing')]).toEqual([['red'], ['blue']]);
  await until(() => JSON.stringify(peer.heard('/diagnostics')).includes('vehicle 7: position'));
  const { message } = await peer.call('/bluebearing/release_pad', 'std_srvs/srv/Trigger', {});
  expect(message).toMatch(/no vehicle holds the pad|the pad is released from system 1/);
});
