import { once } from 'node:events';
import { readdirSync, statSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { Board, tagAt } from '../support/controller';
import { apart, cli, kept, later, scratch, start, startWith, until } from '../support/process';

/** Runs commands that have this status folder to themselves. */
const within =
  (folder) =>
  (...args) =>
    startWith({ env: { BLUEBEARING_STATUS_DIR: folder } }, ...args);

test.concurrent(
  'status tells of each node, exits by the worst, and passes over one that was killed',
  apart(async () => {
    const folder = scratch();
    const run = within(folder);
    const status = (...args) => run('status', ...args).ended;
    expect(await status()).toMatchObject({ code: 3, lines: [], stderr: expect.stringContaining('no node is running') });

    const sound = run('run', '--loop', '--format', 'jsonl');
    const deaf = run('run', '--wait', '--source', scratch('tty'));
    await until(() => deaf.stderr.includes('receiver: no reports') && kept(sound.rows).length > 25);
    const both = await status('--format', 'jsonl');
    const verdicts = Object.fromEntries(both.rows.map(({ pid, verdict }) => [pid, verdict]));
    expect([both.code, verdicts]).toEqual([1, { [sound.child.pid]: 'ok', [deaf.child.pid]: 'error' }]);
    expect((await status('--pid', deaf.child.pid)).lines.slice(0, 2)).toEqual([
      expect.stringContaining('has errors'),
      expect.stringMatching(/^error receiver +no-reports: /),
    ]);

    deaf.child.kill('SIGSTOP');
    expect(await status('--format', 'jsonl', '--pid', deaf.child.pid)).toMatchObject({
      code: 3,
      rows: [{ verdict: 'no-answer' }],
    });
    await deaf.stop('SIGKILL');
    expect(readdirSync(folder)).toHaveLength(2);
    expect(await status('--format', 'jsonl')).toMatchObject({ code: 0, rows: [{ pid: sound.child.pid }] });

    await sound.stop();
    await run('run', '--duration-s', 0.5).ended;
    expect(readdirSync(folder)).toEqual([]);
  }),
);

test.concurrent(
  "release frees a fleet's pad, and only the node's user may ask",
  apart(async () => {
    const folder = scratch();
    const run = within(folder);
    expect(await run('release').ended).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('no node that serves'),
    });
    const node = run('run', '--loop', '--vehicles', '{1: red, 7: blue}', '--format', 'jsonl');
    await until(() => node.rows.length > 0 && readdirSync(folder).length === 2);
    expect(
      statSync(
        join(
          folder,
          readdirSync(folder).find((name) => name.endsWith('.free')),
        ),
      ).mode & 0o777,
    ).toBe(0o600);
    expect(await run('release').ended).toMatchObject({ code: 0, lines: ['no vehicle holds the pad'] });
    await node.stop();
    expect(readdirSync(folder)).toEqual([]);
  }),
);

test.concurrent(
  'callers that neither read nor leave keep out no other, and do not hold up the end',
  apart(async () => {
    const folder = scratch();
    const node = within(folder)('run', '--loop', '--format', 'jsonl');
    await until(() => node.rows.length > 0 && readdirSync(folder).length > 0);
    for (let n = 0; n < 40; n++) {
      const caller = connect({ path: join(folder, readdirSync(folder)[0]), allowHalfOpen: true }).pause();
      later(() => caller.destroy());
      await once(caller, 'connect');
    }
    const { rows } = await within(folder)('status', '--format', 'jsonl').ended;
    expect(rows).toMatchObject([{ uptimeS: expect.any(Number) }]);
    expect((await node.stop()).code).toBe(0);
  }),
);

test.concurrent(
  'a node that can make no socket says so, and runs',
  apart(async () => {
    const { code, stderr } = await within(scratch('a-file', ''))('run', '--duration-s', 0.5).ended;
    expect([code, stderr]).toEqual([0, expect.stringContaining('will not find this node')]);
  }),
);

test.concurrent(
  'check points to status when a node holds the port',
  apart(async () => {
    const board = new Board([tagAt(30)]);
    board.path = scratch('tty');
    await board.plugIn();
    const node = start('run', '--source', board.path, '--format', 'jsonl');
    await until(() => node.rows.length > 0);
    expect(await cli('check', board.path)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('"bluebearing status"'),
    });
  }),
);
