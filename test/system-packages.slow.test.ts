// The set-up of the tests, on a pretended computer that lacks tshark and has a sudo and an apt-get that only take notes.
import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { launch, ROOT, scratch, until } from './support/process';

const SCRIPT = join(ROOT, 'scripts/system-packages.sh');
const PRESENT = 'chromium mosquitto mosquitto_sub openssl g++ make cmake python3 systemd-analyze ip'.split(' ');
const INSTALLED = ['apt-get update -qq', 'apt-get install -y -qq --no-install-recommends tshark'];

const pathOf = (program: string): string => execFileSync('which', [program], { encoding: 'utf8' }).trim();

function computer(userId = 1000) {
  const folder = scratch();
  const notes = scratch('notes', '');
  const add = (name: string, body = ''): void =>
    writeFileSync(join(folder, name), `#!/bin/sh\n${body}\n`, { mode: 0o755 });
  for (const name of ['bash', 'env', 'dirname']) symlinkSync(pathOf(name), join(folder, name));
  for (const name of PRESENT) add(name);
  add('id', `echo ${userId}`);
  add('sudo', `echo sudo >>${notes}; exec "$@"`);
  add('apt-get', `echo "apt-get $*" >>${notes}`);
  return {
    folder,
    add,
    calls: (): string[] => readFileSync(notes, 'utf8').split('\n').slice(0, -1),
    start: (command: string, args: string[] = [], env = {}) => launch(command, args, { env: { PATH: folder, ...env } }),
  };
}

const withSudo = INSTALLED.flatMap((call) => ['sudo', call]);

test.each([1000, 0])(
  'with nobody to ask, user %i is told what is missing, and nothing is installed',
  async (userId) => {
    const { start, calls } = computer(userId);
    const { code, lines, stderr } = await start(join(ROOT, 'scripts/test-setup.sh')).ended;
    expect([code, calls()]).toEqual([1, []]);
    expect(lines[0]).toMatch(/lacks: tshark$/);
    expect(stderr).toMatch(/apt-get install --no-install-recommends tshark.*BLUEBEARING_INSTALL=yes/);
  },
);

test.each([
  [{ BLUEBEARING_INSTALL: 'yes' }, 1000, withSudo],
  [{ BLUEBEARING_INSTALL: 'yes' }, 0, INSTALLED],
  [{ CI: 'true' }, 1000, withSudo],
  [{ CI: 'false' }, 1000, []],
  [{ CI: 'true', BLUEBEARING_INSTALL: 'no' }, 1000, []],
])('with %j, user %i calls %j', async (env, userId, expected) => {
  const { start, calls } = computer(userId);
  const { code } = await start(SCRIPT, [], env).ended;
  expect([code, calls()]).toEqual([expected.length > 0 ? 0 : 1, expected]);
});

test.each([
  ['y', withSudo],
  ['n', []],
  ['', []],
])('on a terminal it asks first, and the answer "%s" calls %j', async (answer, expected) => {
  const { start, calls } = computer();
  const python = execFileSync('python3', ['-c', 'import sys; print(sys.executable)'], { encoding: 'utf8' }).trim();
  const terminal = start(python, ['-c', 'import pty, sys; pty.spawn(sys.argv[1])', SCRIPT]);
  await until(() => terminal.lines.length >= 2);
  expect(calls()).toEqual([]);
  terminal.child.stdin.write(`${answer}\n`);
  const { lines } = await terminal.ended;
  expect(lines.join('\n')).toContain('Run "sudo apt-get install --no-install-recommends tshark" now? [y/N]');
  expect(calls()).toEqual(expected);
});

test('CI installs unattended, though it is not root', async () => {
  const { start, calls, add } = computer();
  add('npm', `[ "$1" != test ] || exec ${SCRIPT}`);
  add('npx');
  const { code } = await start(join(ROOT, '.ci/run')).ended;
  expect([code, calls()]).toEqual([0, withSudo]);
});

test('with nothing missing it says nothing, and asks nothing', async () => {
  const { start, calls, add } = computer();
  add('tshark');
  const { code, lines } = await start(SCRIPT).ended;
  expect([code, lines, calls()]).toEqual([0, [], []]);
});

test('with no apt-get it names the packages, and never calls sudo', async () => {
  const { start, calls, folder } = computer();
  rmSync(join(folder, 'apt-get'));
  const { code, stderr } = await start(SCRIPT, [], { BLUEBEARING_INSTALL: 'yes' }).ended;
  expect([code, calls(), stderr]).toEqual([1, [], expect.stringMatching(/your own package manager/)]);
});
