import { relative } from 'node:path';
import { Autopilot } from '../support/autopilot';
import { FACING, remoteArray, report } from '../support/board';
import { ROOT, fixture, scratch, startWith } from '../support/process';

const run = (...flags) => startWith({ node: ['--require', fixture('list-modules.js')] }, 'run', flags);
const loadedBy = ({ rows }) => rows.at(-1).loaded.map((path) => relative(ROOT, path));
const isSimulation = (path) => path.startsWith('dist/simulation/');

test('a real run loads nothing of the simulator', async () => {
  const autopilot = await new Autopilot().connect();
  const source = await remoteArray(() => [report(FACING.up(autopilot.position))]);
  const node = run('--source', source, '--mavlink', autopilot.address, '--record', scratch('flight.mcap'));
  await autopilot.next('LANDING_TARGET', 3);
  expect((await node.stop()).code).toBe(0);
  // These two are loaded on demand, as the simulator is.
  expect(loadedBy(node)).toEqual(expect.arrayContaining(['dist/mavlink/guidance.js', 'dist/recording/recorder.js']));
  expect(loadedBy(node).filter(isSimulation)).toEqual([]);
});

test('a run of a scene is seen to load it', async () => {
  expect(loadedBy(await run('--duration-s', 0.1).ended).some(isSimulation)).toBe(true);
});
