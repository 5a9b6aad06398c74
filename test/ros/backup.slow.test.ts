// The built-in demonstration of the GNSS backup, and where its verdict can be seen.
import { cli, scratch, until } from '../support/process';
import { RosPeer, startNode } from '../support/ros';

test('the verdict and a place on the earth are on ROS, before and after GNSS fails, and a replay agrees', async () => {
  const peer = await RosPeer.start({
    '/gnss_backup': 'std_msgs/msg/String',
    '/navsat_fix': 'sensor_msgs/msg/NavSatFix',
    '/diagnostics': 'diagnostic_msgs/msg/DiagnosticArray',
  });
  const recording = scratch('return.mcap');
  const node = startNode('--scene', 'return', '--gnss-backup', '--sim-turn-deg', 110, '--record', recording);
  const verdicts = () => peer.heard('/gnss_backup').map(({ data }) => data);
  await until(() => verdicts().includes('gnss-lost'), 60);
  expect(verdicts()).toContain('ready');

  // The scene's pad is at 45° north, 10° east, and the copter is about 32 m north and 24 m west of it.
  const { latitude, longitude } = (await peer.next('/navsat_fix', 11)).at(-1);
  expect(Math.hypot(111_132 * (latitude - 45) - 32, 78_847 * (longitude - 10) + 24)).toBeLessThan(10);
  await until(() => JSON.stringify(peer.heard('/diagnostics').slice(-1)).includes('gnss-lost'));
  await node.stop();

  const { stderr } = await cli('run', '--source', recording, '--format', 'none');
  expect(stderr).toMatch(/backup ready[^]*GNSS is lost/);
});
