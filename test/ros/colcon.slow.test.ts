// The other tests use a build with --symlink-install.
import { join } from 'node:path';
import { ROOT, scratch, succeed } from '../support/process';
import { PREFIX, env } from '../support/ros';

test('a build with --merge-install runs', async () => {
  const [cwd, first] = [scratch(), join(ROOT, '.test-env/workspace')];
  // What npm installed for the first build is kept, as it would be in a second one.
  const script = `
    mkdir -p build/bluebearing install/share/bluebearing
    cp -a "$1/build/bluebearing/node" build/bluebearing/
    cp -a "$2/share/bluebearing/node" install/share/bluebearing/
    echo merged > install/.colcon_install_layout
    colcon build --merge-install --base-paths "$1/src/bluebearing"
    source install/local_setup.bash
    install/lib/bluebearing/bluebearing_node install/share/bluebearing/config/simulation.yaml --duration-s 2`;
  const { stderr } = await succeed('bash', ['-ec', script, 'bash', first, PREFIX], { cwd, env });
  expect(stderr).toMatch(/[1-9]\d* reports: \d+ ok/);
}, 400_000);
