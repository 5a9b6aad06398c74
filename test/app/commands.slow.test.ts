import { readFileSync } from 'node:fs';
import { flagOf, SHAPE } from '../../src/app/config/schema';
import { CLI } from '../support/product';
import { FACING, jsonLines, report, series } from '../support/board';
import { settingsOf } from '../support/chain';
import { degreesBetween, near, towards } from '../support/geometry';
import { apart, cli, fixture, hurried, kept, launch, scratch, start, until } from '../support/process';
import { nonEmpty } from '../support/nonempty';

const frameFile = (reports = series(10, FACING.forward(towards(25, 10)))) => scratch('frames.txt', jsonLines(reports));
const angles = ({ azimuthDeg, elevationDeg }) => [azimuthDeg, elevationDeg];

test.concurrent(
  'run, with nothing else, shows a simulated descent, its error and the landing targets',
  apart(async () => {
    const node = start('run', '--loop');
    await until(() => node.lines.length > 4);
    const { code, lines, stderr } = await node.stop();
    expect(code).toBe(0);
    expect(lines[0]).toMatch(/azimuth°.*elevation°.*error°.*landing target/);
    expect(Number(/against the truth: ([\d.]+)° RMS/.exec(stderr)[1])).toBeLessThan(1);
    expect(Number(/(\d+) landing targets sent/.exec(stderr)[1])).toBeGreaterThan(5);
  }),
);

test.concurrent(
  'run replays a file at its own pace, stamped with the present',
  apart(async () => {
    const began = Date.now() / 1000;
    const { rows } = await cli('run', '--source', frameFile(), '--format', 'jsonl');
    expect(rows[9].time - rows[0].time).toBeCloseTo(0.9, 3);
    expect([rows[0].time > began, rows[9].time < Date.now() / 1000]).toEqual([true, true]);
  }),
);

describe('estimate', () => {
  test('prints a line for every report, in order, and counts the rejections', async () => {
    const reports = series(10, FACING.forward(towards(25, 10)));
    reports[3].iq.length = 2;
    const text = jsonLines(reports).replace(/("time":0\.5.*)\]\]/, '$1');
    const { code, rows, stderr } = await cli('estimate', scratch('frames', text), '--boresight', '100,0');
    expect([code, rows.map(({ index }) => index)]).toEqual([0, [...reports.keys()]]);
    expect([rows[3].status, rows[5].status]).toEqual(['short', 'malformed']);
    expect(stderr).toContain('10 reports: 8 ok, 1 short, 1 malformed');
    for (const row of nonEmpty(kept(rows))) {
      expect([...angles(row), row.cfoHz / 1000, row.coherence]).toEqual(near([125, 10, 12, 1], 0));
      expect(degreesBetween(row.losNed, towards(125, 10))).toBeLessThan(0.5);
      expect([row.azimuthStdDeg, row.elevationStdDeg]).toEqual(near([2.25, 2.03], 1));
    }
  });

  test('takes any radio: a frequency, and a time and antenna for each sample', async () => {
    const { pattern, iq } = report(FACING.up(towards(-60, 40)), { channel: 0 });
    const timesUs = iq.map((_, n) => (n < 8 ? n : 2 * n - 7));
    const elements = iq.map((_, n) => pattern[n < 8 ? 0 : (n - 7) % 12]);
    const { rows } = await cli(
      'estimate',
      frameFile([{ time: 1, frequencyMhz: 2404, phy: '1M', timesUs, elements, iq }]),
    );
    expect(angles(rows[0])).toEqual(near([-60, 40], 0));
  });

  test('writes CSV in which a tag stays text', async () => {
    const path = frameFile([report([0, 0, 1], { tag: '=cmd(),"x"\n\x1b[0m' })]);
    const { lines } = await cli('estimate', path, '--format', 'csv');
    expect(lines).toEqual([
      expect.stringMatching(/^index,time,status,tag,/),
      expect.stringContaining(`0,0,ok,"'=cmd(),""x""??[0m",`),
    ]);
  });

  test('streams standard input, shows progress, and stops quietly when its pipe closes', async () => {
    const estimate = start('estimate', '-');
    const feed = () => estimate.child.stdin.write(jsonLines(series(5, [1, 0, 1])));
    await until(() => (feed(), estimate.stderr.includes('reports so far')));
    expect(estimate.rows.length).toBeGreaterThan(0);
    estimate.child.stdout.destroy();
    await until(() => (feed(), estimate.code !== undefined));
    expect([estimate.code, estimate.stderr]).toEqual([0, expect.not.stringMatching(/EPIPE|bluebearing:/)]);
  });
});

describe('bad input gets one line and a non-zero exit', () => {
  const config = (text) => ['run', scratch('c.yaml', text)];

  test.each([
    [/no such file/, () => ['estimate', 'absent.btsnoop']],
    [/no such file/, () => ['run', '--source', 'absent.btsnoop']],
    [/it is a folder/, () => ['estimate', scratch()]],
    [/no IQ reports found/, () => ['estimate', scratch('empty', '')]],
    [/no IQ reports found/, () => ['check', scratch('notes', 'hello\n')]],
    [/gzip; unpack it/, () => ['estimate', scratch('a', Buffer.from('1f8b08000000', 'hex'))]],
    [/unknown option '--bogus'/, () => ['run', '--bogus']],
    [/unknown command/, () => ['fly']],
    [/bad --wrap/, () => ['run', '--wrap', 'sideways']],
    [/bad --boresight/, () => ['run', '--boresight', '10']],
    [/bad --mavlink/, () => ['run', '--mavlink', 'udp:nowhere']],
    [/unknown setting "array-on"; did you mean array_on/, () => config('array-on: vehicle')],
    [/not a calibration/, () => ['run', '--calibration', scratch('k.yaml', 'version: 2')]],
    [/needs a fixed array on the ground/, () => ['run', '--position-aiding', '--array-on', 'vehicle']],
    [/bad --cte-us/, () => ['beacon', '/dev/ttyNoSuchBoard', '--cte-us', 161]],
    [/ROS 2 is not sourced/, () => ['run', '--ros']],
  ])('%s', async (message, args) => {
    const { code, lines, stderr } = await launch(process.execPath, [CLI, ...args()], {
      env: { BLUEBEARING_STATUS_DIR: scratch() },
    }).ended;
    expect({ code, lines, stderr: stderr.split('\n') }).toEqual({
      code: 1,
      lines: [],
      stderr: [expect.stringMatching(message), ''],
    });
  });
});

test.each([
  [/c.yaml is empty/, '# nothing\n'],
  [/c.yaml: boresight is blank/, 'boresight:\nwrap: spec'],
  [/bad twist_deg/, 'twist_deg: .nan'],
  [/not valid YAML/, 'a: ['],
  [/nested more than 16/, `a: ${'['.repeat(9999)}`],
  [/expected version 1, found 2/, 'version: 2'],
])('a configuration is refused: %s', async (message, text) => {
  await expect(settingsOf({ config: scratch('c.yaml', text) })).rejects.toThrow(message);
});

/** A command with few settings has no --help-all. */
async function help(command) {
  const { code, lines } = await cli(command, '--help-all');
  return code === 0 ? lines : (await cli(command, '--help')).lines;
}

test("--help shows a newcomer's dozen settings, and --help-all every one", async () => {
  const flagsIn = (lines) => lines.flatMap((line) => /^ {2}(--[a-z-]+)/.exec(line)?.[1] ?? []);
  const [short, all] = [flagsIn((await cli('run', '--help')).lines), flagsIn(await help('run'))];
  expect(short).toEqual(expect.arrayContaining(['--source', '--mavlink', '--boresight', '--record', '--help-all']));
  expect(short.length).toBeLessThanOrEqual(13);
  expect(all).toEqual(expect.arrayContaining(Object.keys(SHAPE).map(flagOf)));
});

test('every flag of the first release is still taken', async () => {
  const lines = readFileSync(fixture('flags-v1.txt'), 'utf8').trim().split('\n');
  for (const [command, ...flags] of nonEmpty(lines.map((line) => line.split(' '))))
    expect((await help(command)).join().match(/--[a-z-]+/g)).toEqual(expect.arrayContaining(nonEmpty(flags)));
});

test('a saved layout reads the same text alike, whatever stray line comes first', async () => {
  const text = series(6, [0.3, 0.2, 1])
    .map(({ iq, channel }, n) => `time=${50 * n} ch=${channel}\n${iq.join('\n')}\n`)
    .join('');
  const layout = scratch('layout.json');
  const first = await cli('estimate', scratch('first.txt', text), '--save-layout', layout);
  expect(first.stderr).toContain(`wrote ${layout}`);
  expect(kept(first.rows)).toHaveLength(6);
  expect((await cli('estimate', scratch('stray.txt', `Q,I\n${text}`), '--layout', layout)).rows).toEqual(first.rows);
  const wrong = await cli('estimate', scratch('first.txt', text), '--layout', scratch('wrong.json', '{"version": 9}'));
  expect(wrong).toMatchObject({ code: 1, stderr: expect.stringContaining('is not a layout') });
});

test('a scene or a recording that loops raises no warning where it begins again', async () => {
  const path = scratch('flight.mcap');
  await cli('simulate', '--scene', 'landing', '--record', path);
  for (const source of [
    ['--scene', 'landing'],
    ['--source', path],
  ]) {
    const { stderr } = await hurried('run', ...source, '--loop', '--duration-s', 65, '--format', 'none');
    expect(stderr).toMatch(/6\d\d reports: 6\d\d ok/);
    expect(stderr).not.toMatch(/refused|lost|no fix|heading/);
  }
});

test.each([
  ['a fleet', ['--scene', 'landing', '--vehicles', '{1: red, 7: blue}'], /blue/],
  ['a docking', ['config/docking.yaml', '--source', 'simulation', '--no-ros', '--scene', 'dock'], /(docked[^]*){3}/],
])('%s that loops raises no warning where it begins again', async (_, flags, shown) => {
  const { stderr } = await hurried('run', ...flags, '--loop', '--duration-s', 70, '--format', 'none');
  expect(stderr).toMatch(shown);
  expect(stderr).not.toMatch(/refused|lost|no fix|heading|waiting|moved/);
});

test('init asks at a terminal for what its flags leave out', async () => {
  const path = scratch('node.yaml');
  const atTerminal = ['-c', 'import pty, sys; pty.spawn(sys.argv[1:])', process.execPath, CLI];
  const { child, ended } = launch('python3', [...atTerminal, 'init', path, '--vehicle', 'px4']);
  child.stdout.on('data', (text) => {
    if (/Which job: land, dock or come-home/.test(text)) child.stdin.write('Land\n');
    if (/Which receiver/.test(text)) child.stdin.write('silabs\n');
  });
  expect((await ended).lines.join('\n')).toContain('px4.params');
  expect(readFileSync(path, 'utf8')).toContain('source: mqtt://localhost');
});
