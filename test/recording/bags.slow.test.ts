// Bags that another writer made of our messages, and ours as another reader sees them.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { cli, kept, python, scratch, start, startWith, until } from '../support/process';

const MOUNT = ['--array-on', 'vehicle', '--boresight', '20,-80'];
const bearingsIn = ({ rows }) => rows.map(({ losNed }) => losNed);

const home = mkdtempSync(join(tmpdir(), 'bluebearing-'));
const flight = join(home, 'flight.mcap');
let wanted;

beforeAll(async () => {
  await cli('simulate', '--record', flight, MOUNT);
  const estimated = await cli('estimate', flight);
  expect(kept(estimated.rows).length).toBeGreaterThan(100);
  wanted = bearingsIn(estimated);
});
afterAll(() => rmSync(home, { recursive: true }));

async function bag(compression, files, names) {
  const folder = scratch('bag');
  await python('make_bag.py', flight, folder, compression, files, JSON.stringify(names));
  return folder;
}

test('a bag gives the same bearings, with its mount: split, compressed, in a namespace or remapped', async () => {
  for (const made of [
    ['ZSTD', 12, { '*': '/uav' }],
    ['LZ4', 1, { '/attitude': '/mavros/imu/data', '/frames': '/nose/iq' }],
  ])
    expect(bearingsIn(await cli('estimate', await bag(...made)))).toEqual(wanted);
});

test('a bag without its settings says that the mount is missing, and bag_topics is checked', async () => {
  const folder = await bag('NONE', 1, { '/bluebearing_settings': null, '/attitude': '/imu/data_raw' });
  expect((await cli('estimate', folder)).stderr).toContain('its mount is missing');
  expect(bearingsIn(await cli('estimate', folder, MOUNT, '--bag-topics', '{attitude: /imu/data_raw}'))).toEqual(wanted);
  expect(await cli('estimate', folder, '--bag-topics', '{attitude: /imu}')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('no topic /imu'),
  });
});

test('a recording keeps its mount on standard input', async () => {
  const piped = start('estimate', '-');
  piped.child.stdin.end(readFileSync(flight));
  expect(bearingsIn(await piped.ended)).toEqual(wanted);
});

test('a closed recording has an index and a summary, and stays in order over a step of the system clock', async () => {
  const path = scratch('stepped.mcap');
  const stepper =
    'data:text/javascript,process.on("SIGUSR2", () => { const { now } = Date; Date.now = () => now() - 36e5 })';
  const node = startWith(
    { node: ['--import', stepper] },
    'run',
    '--rate-hz',
    50,
    '--record',
    path,
    '--format',
    'jsonl',
  );
  await until(() => node.rows.length > 10);
  node.child.kill('SIGUSR2');
  await until(() => node.rows.length > 30);
  await node.stop();
  expect((await python('make_bag.py', path, scratch('bag'), 'NONE', 1, '{}')).rows).toEqual([
    { indexed: true, counted: true, ordered: true },
  ]);
  const times = (await cli('estimate', path)).rows.map(({ time }) => time);
  expect(times).toHaveLength(node.rows.length);
  expect(times).toEqual(times.toSorted((a, b) => a - b));
});
