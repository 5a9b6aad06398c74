import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { listeningCopter } from '../support/listener';
import { apart, cli, launch, scratch, start, until } from '../support/process';
import { CLI } from '../support/product';

/** Runs a node with a full disk of its own at `folder`, which the test sees at `seen`. */
function onFullDisk(folder, spareNames, ...args) {
  // The disk has names for its root and for these fillers, and for as many more as `spareNames`.
  const mount = `mount -t tmpfs -o size=4m,nr_inodes=${4 + spareNames} none "$0"`;
  const fill = `${mount} && head -c 4m /dev/zero > "$0/filler" && touch "$0/filler2" "$0/filler3" && exec "$@"`;
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
  const node = launch('unshare', ['-rm', 'sh', '-c', fill, folder, process.execPath, '--no-opt', CLI, ...args], {
    env,
  });
  return { node, seen: `/proc/${node.child.pid}/root${folder}` };
}

const recordingsIn = (folder) => readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.mcap'));

test.concurrent.each([
  ['a file', 'flight.mcap', 9, /^flight.mcap$/, false],
  ['a folder that cannot even be made', 'new/flights/', 0, /^new.flights.bluebearing-000001-/, true],
])(
  'a disk that is full at the start stops no target, and %s is begun once there is room',
  apart(async (_, name, spareNames, expected, isHurried) => {
    const [copter, folder] = [await listeningCopter(), scratch()];
    const { node, seen } = onFullDisk(
      folder,
      spareNames,
      'run',
      '--mavlink',
      copter.address,
      '--record',
      join(folder, name),
    );
    await until(() => /recording: nothing is being written: .*the disk is full/.test(node.stderr));
    await copter.more(3);
    await until(() => recordingsIn(seen).length === 0);

    for (const filler of readdirSync(seen).filter((each) => each.startsWith('filler'))) rmSync(join(seen, filler));
    if (isHurried) node.child.kill('SIGHUP');
    await until(() => node.stderr.includes(`recording: ${folder}`));
    expect(recordingsIn(seen)).toEqual([expect.stringMatching(expected)]);
    await copter.more(10);
    expect((await cli('estimate', join(seen, recordingsIn(seen)[0]))).rows.length).toBeGreaterThan(0);
  }),
);

test.concurrent(
  'a full disk does not excuse a wrong path, nor let simulate succeed',
  apart(async () => {
    const folder = scratch();
    const [wrong, scene] = await Promise.all([
      onFullDisk(folder, 9, 'run', '--record', join(folder, 'no/such.mcap')).node.ended,
      onFullDisk(folder, 9, 'simulate', '--duration-s', 1, '--record', join(folder, 'scene.mcap')).node.ended,
    ]);
    expect(wrong).toMatchObject({ code: 1, stderr: expect.stringContaining('check the path') });
    expect(scene).toMatchObject({ code: 1, stderr: expect.stringContaining('the disk is full') });
  }),
);

test.concurrent(
  'a single file goes on, whole, when a disk that has filled has room again',
  apart(async () => {
    const folder = scratch();
    const { node, seen } = onFullDisk(
      folder,
      9,
      'run',
      '--loop',
      '--record',
      join(folder, 'a.mcap'),
      '--format',
      'jsonl',
    );
    await until(() => node.stderr.includes('the disk is full'));
    rmSync(join(seen, 'filler'));
    node.child.kill('SIGHUP');
    await until(() => node.stderr.includes(`recording: ${folder}`));
    expect(() => writeFileSync(join(seen, 'filler'), Buffer.alloc(4 << 20))).toThrow('ENOSPC');
    const filledAt = node.rows.at(-1).time;
    await until(() => node.rows.at(-1).time > filledAt + 2);
    const fullAt = node.rows.at(-1).time;
    rmSync(join(seen, 'filler'));
    await until(() => node.rows.at(-1).time > fullAt + 3);
    const { rows } = await cli('estimate', join(seen, 'a.mcap'));
    expect(rows[0].time).toBeLessThan(fullAt - 0.5);
    expect(rows.at(-1).time).toBeGreaterThan(fullAt + 1);
  }),
);

test.concurrent.each([
  ['flights/', 2],
  ['flight.mcap', 1],
])(
  'after SIGHUP a node that records to %s goes on, says so, and has lost no report from %d',
  apart(async (name, count) => {
    const folder = scratch();
    const node = start('run', '--loop', '--record', join(folder, name), '--format', 'jsonl');
    await until(() => node.rows.length > 2);
    node.child.kill('SIGHUP');
    await until(() => node.stderr.includes('SIGHUP: the node goes on'));
    const before = node.rows.length;
    await until(() => node.rows.length > before + 3);
    expect((await node.stop()).code).toBe(0);
    const replays = await Promise.all(recordingsIn(folder).map((file) => cli('estimate', join(folder, file))));
    expect(replays).toHaveLength(count);
    expect(replays.flatMap(({ rows }) => rows)).toHaveLength(node.rows.length);
  }),
);
