import { readFileSync } from 'node:fs';
import { Autopilot } from '../support/autopilot';
import { FACING, remoteArray, report } from '../support/board';
import { fixture, scratch, startWith } from '../support/process';

const run = (...flags) => startWith({ node: ['--require', fixture('list-modules.js')] }, 'run', flags);
/** Of the files that it has loaded, whether any defines this class. */
const hasLoaded = ({ rows }, name) =>
  rows.at(-1).loaded.some((path) => path.endsWith('.js') && readFileSync(path, 'utf8').includes(`class ${name} `));

test('a real run loads nothing of the simulator', async () => {
  const autopilot = await new Autopilot().connect();
  const source = await remoteArray(() => [report(FACING.up(autopilot.position))]);
  const node = run('--source', source, '--mavlink', autopilot.address, '--record', scratch('flight.mcap'));
  await autopilot.next('LANDING_TARGET', 3);
  expect((await node.stop()).code).toBe(0);
  // The first two are loaded on demand, as the simulator is. All its parts use the third.
  expect(['Guidance', 'Recorder', 'Random'].map((name) => hasLoaded(node, name))).toEqual([true, true, false]);
});

test('a run of a scene is seen to load it', async () => {
  expect(hasLoaded(await run('--duration-s', 0.1).ended, 'Random')).toBe(true);
});

test.each([['--help'], ['status']])('%s loads neither the settings nor RxJS', async (word) => {
  const ended = await startWith({ node: ['--require', fixture('list-modules.js')] }, word).ended;
  expect(['UserError', 'Subscriber', 'Aperture'].map((name) => hasLoaded(ended, name))).toEqual([true, false, false]);
});
