import { cpSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Board, tagAt } from '../support/controller';
import { listeningCopter } from '../support/listener';
import { ROOT, apart, cli, kept, launch, scratch, script, start, succeed, until } from '../support/process';
import { CLI, testPython } from '../support/product';

test.concurrent.each(['is never read', 'hangs up'])(
  'a terminal that %s stops no target, and SIGTERM leaves the recording whole',
  apart(async (habit) => {
    const [copter, path] = [await listeningCopter(), scratch('flight.mcap')];
    const run = [
      '--no-opt',
      CLI,
      'run',
      '--rate-hz',
      133,
      '--format',
      'jsonl',
      '--mavlink',
      copter.address,
      '--record',
      path,
    ];
    const terminal = launch(testPython, [script('in_terminal.py'), process.execPath, ...run]);
    // A terminal holds a few dozen lines.
    await copter.more(300);
    if (habit === 'hangs up') terminal.child.stdin.write('\n');
    await copter.more(200);
    process.kill(terminal.rows[0].pid);
    expect((await terminal.ended).rows[1]).toEqual({ code: 0 });
    const { rows, stderr } = await cli('estimate', path);
    expect(rows.length).toBeGreaterThanOrEqual(500);
    expect(stderr).not.toContain('cut short');
  }),
);

test.concurrent(
  'with --wait, a receiver and an autopilot that are not there are named, and the receiver is taken when it comes',
  apart(async () => {
    const board = new Board([tagAt(30)]);
    board.path = scratch('tty');
    const node = start(
      'run',
      '--wait',
      '--source',
      board.path,
      '--mavlink',
      '/dev/ttyNoSuchPilot',
      '--format',
      'jsonl',
    );
    await until(() =>
      [board.path, '/dev/ttyNoSuchPilot'].every((name) => node.stderr.includes(`waiting for ${name}: `)),
    );
    await board.plugIn();
    await until(() => kept(node.rows).length > 3);
    expect((await cli('run', '--mavlink', '/dev/ttyNoSuchPilot')).code).toBe(1);
  }),
);

test.concurrent(
  'the unit passes systemd-analyze, alone and for ROS, and restarts, waits, and is not root',
  apart(async () => {
    const folder = join(ROOT, 'config/service');
    const [unit, forRos] = [join(folder, 'bluebearing.service'), scratch('bluebearing.service')];
    cpSync(unit, forRos);
    cpSync(join(folder, 'ros.conf'), `${forRos}.d/ros.conf`);
    for (const path of [unit, forRos])
      expect(await succeed('systemd-analyze', ['verify', path])).toMatchObject({ lines: [], stderr: '' });
    const text = readFileSync(unit, 'utf8');
    expect(text.split('\n')).toEqual(
      expect.arrayContaining(['Restart=always', expect.stringMatching(/^ExecStart=.* --wait/)]),
    );

    const root = scratch();
    mkdirSync(join(root, 'etc'));
    await succeed('unshare', ['-r', 'systemd-sysusers', `--root=${root}`, join(folder, 'sysusers.conf')]);
    const user = /^User=(.+)$/m.exec(text)[1];
    expect(readFileSync(join(root, 'etc/passwd'), 'utf8')).toMatch(new RegExp(`^${user}:x:[1-9]`, 'm'));
  }),
);
