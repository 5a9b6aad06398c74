// SQLite bags that Python's rosbags wrote, against the MCAP recording that it copied them from.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { cpSync, mkdtempSync, readFileSync, readdirSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Database } from 'node-sqlite3-wasm';
import { readRecording, sizeOf } from '../../src/app/files/recordings';
import { readingOf } from '../../src/app/plan/sources';
import { settingsOf } from '../support/chain';
import { cli, launch, python, scratch, start } from '../support/process';
import { CLI } from '../support/product';
import { nonEmpty } from '../support/nonempty';

const PAGE = 4096;
const home = mkdtempSync(join(tmpdir(), 'bluebearing-'));
const flight = join(home, 'flight.mcap');
let wanted;

async function read(path, onBatch = () => undefined) {
  const inputs = [];
  const said = [];
  let bytes = 0;
  const notify = (name, words) => name === 'unreadable-input' && said.push(words);
  for await (const batch of readRecording(readingOf(await settingsOf(), path), notify, {
    onBytes: (count) => (bytes += count),
  })) {
    inputs.push(...batch);
    onBatch();
  }
  return { inputs, said: said.join('\n'), bytes };
}

const made = new Map();

/** A copy of its own, of a bag that is written once. */
async function bag(options = {}) {
  const key = JSON.stringify(options);
  if (!made.has(key)) {
    const original = join(mkdtempSync(join(home, 'made-')), 'bag');
    await python('make_db3.py', flight, original, key);
    made.set(key, original);
  }
  const folder = scratch('bag');
  cpSync(made.get(key), folder, { recursive: true });
  return folder;
}

const edit = (path, change) => writeFileSync(path, change(readFileSync(path)));

beforeAll(async () => {
  const mount = ['--array-on', 'vehicle', '--boresight', '20,-80'];
  execFileSync(process.execPath, [CLI, 'simulate', '--record', flight, ...mount], { stdio: 'ignore' });
  wanted = (await read(flight)).inputs;
  expect(wanted.filter(({ kind }) => kind === 'frame').length).toBeGreaterThan(100);
});
afterAll(() => rmSync(home, { recursive: true }));

test.each([
  {},
  { humble: true, files: 12 },
  { compression: 'FILE', files: 2 },
  { compression: 'MESSAGE', humble: true },
  { killed: true, files: 2 },
  { camera: 1_500_000, silent: '/other/attitude' },
])('a bag gives the inputs of the same messages in MCAP, and its progress adds up: %j', async (options) => {
  const folder = await bag(options);
  expect(await read(folder)).toEqual({ inputs: wanted, said: '', bytes: sizeOf(folder) });
});

test('the command finds the mount in a folder, by its metadata.yaml, or in a file', async () => {
  const folder = await bag({ humble: true });
  const rows = nonEmpty((await cli('estimate', flight)).rows);
  for (const name of ['', 'metadata.yaml', 'bag_0.db3'])
    expect(await cli('estimate', join(folder, name))).toMatchObject({ code: 0, rows });
});

test("Humble's Range, which has no variance, is read as a later one is", async () => {
  const later = await read(await bag({ range: 7.5 }));
  expect(later.inputs.filter(({ kind }) => kind === 'range').length).toBeGreaterThan(3);
  expect(await read(await bag({ range: 7.5, humble: true }))).toMatchObject({ inputs: later.inputs, said: '' });
});

test.each([{}, { killed: true }, { compression: 'FILE' }])(
  'nothing is written in or beside a bag, even for a moment: %j',
  async (options) => {
    const folder = await bag(options);
    const digest = (name) =>
      createHash('sha1')
        .update(readFileSync(join(folder, name)))
        .digest('hex');
    const state = () => [statSync(folder).mtimeMs, readdirSync(folder).map((name) => [name, digest(name)])];
    const before = state();
    const { inputs } = await read(folder, () => expect(state()).toEqual(before));
    expect(inputs).toHaveLength(wanted.length);
    expect(state()).toEqual(before);
  },
);

test('nothing is left in the temporary folder, and one that is missing is named', async () => {
  const folder = await bag({ compression: 'FILE' });
  const run = (TMPDIR) => launch(process.execPath, [CLI, 'estimate', folder], { env: { TMPDIR } }).ended;
  const temporary = scratch();
  expect([(await run(temporary)).code, readdirSync(temporary)]).toEqual([0, []]);
  expect(await run(join(temporary, 'none'))).toMatchObject({ code: 1, stderr: expect.stringContaining('set TMPDIR') });
});

describe('a bag gives what comes before', () => {
  const halfOf = (path) => PAGE * Math.floor(statSync(path).size / PAGE / 2);
  const cutBy = (more) => (path) => truncateSync(path, halfOf(path) + more);
  const overwrite = (path) => edit(path, (bytes) => bytes.fill(0xff, halfOf(path), halfOf(path) + 4 * PAGE));
  test.each([
    ['a cut between pages', {}, cutBy(0), 'cut short'],
    ['a cut within a page', {}, cutBy(PAGE - 150), 'cut short'],
    ['a cut in its compressed file', { compression: 'FILE' }, cutBy(0), 'cut short'],
    ['damaged pages', {}, overwrite, 'the rest is damaged'],
  ])('%s, and says so', async (_, options, spoil, words) => {
    const folder = await bag(options);
    spoil(join(folder, readdirSync(folder)[0]));
    const { inputs, said } = await read(folder);
    expect(said).toContain(words);
    expect(inputs.length).toBeGreaterThan(wanted.length / 4);
    expect(inputs).toEqual(wanted.slice(0, inputs.length));
  });
});

test('the files after a ruined one are read, and it is told of', async () => {
  const folder = await bag({ files: 3 });
  edit(join(folder, 'bag_0.db3'), (bytes) => bytes.fill(0xff, 100));
  const { inputs, said } = await read(folder);
  expect([inputs.at(-1), said]).toEqual([wanted.at(-1), expect.stringContaining('damaged')]);
});

test('a compressed bag that would fill the disk is refused before it is unpacked', async () => {
  const header = readFileSync(join(await bag(), 'bag_0.db3')).subarray(0, 100);
  header.writeUInt16BE(1, 16);
  header.writeUInt32BE(0xfffffffe, 28);
  // One zstd frame of one stored block of 100 bytes.
  const path = scratch('bag.db3.zstd', Buffer.concat([Buffer.from('28b52ffd2064210300', 'hex'), header]));
  await expect(read(path)).rejects.toThrow(/limit is half of what is free .* set TMPDIR/);
});

test('another database, a log and a pipe are refused, each with its fix', async () => {
  const other = scratch('other.db3');
  const database = new Database(other);
  database.exec('CREATE TABLE contacts (name)');
  database.close();
  await expect(read(other)).rejects.toThrow('name a ROS 2 bag');
  const folder = await bag({ killed: true });
  await expect(read(join(folder, 'bag_0.db3-wal'))).rejects.toThrow('name the .db3 file beside it');
  const piped = start('estimate', '-');
  piped.child.stdin.end(readFileSync(join(folder, 'bag_0.db3')));
  expect(await piped.ended).toMatchObject({ code: 1, stderr: expect.stringContaining('name its file or its folder') });
});
