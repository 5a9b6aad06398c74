// scripts/test-setup.sh makes both kinds of install. The other tests use the one with --symlink-install.
import { join } from 'node:path';
import { ROOT, succeed } from '../support/process';
import { env } from '../support/ros';

test('a build with --merge-install runs', async () => {
  const script = `
    source ../ros.sh
    source install/local_setup.bash
    install/lib/bluebearing/bluebearing_node install/share/bluebearing/config/simulation.yaml --duration-s 2`;
  // Nothing of the other install is sourced, so this one cannot lean on it.
  const { stderr } = await succeed('bash', ['-ec', script], {
    cwd: join(ROOT, '.test-env/merged'),
    env: { ...process.env, ROS_DOMAIN_ID: env.ROS_DOMAIN_ID, ROS_LOCALHOST_ONLY: env.ROS_LOCALHOST_ONLY },
  });
  expect(stderr).toMatch(/[1-9]\d* reports: \d+ ok/);
});
