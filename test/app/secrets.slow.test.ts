import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { cli, fixture, hurried, scratch, startWith, until } from '../support/process';
import { nonEmpty } from '../support/nonempty';

// Should a refusal ever fail, these lead no further than a server of the test's own, which hangs up.
const server = createServer((socket) => socket.destroy());
beforeAll(() => once(server.listen(0, '127.0.0.1'), 'listening'));
afterAll(() => server.close());
const here = (text) => text.replace('HOST', `127.0.0.1:${server.address().port}`);

const URL = 'ws://canary:canary@HOST';
const BROKER = 'mqtt://canary@HOST';
const saidBy = ({ stderr, lines }) => stderr + lines.join('\n');

test.each([
  [URL],
  ['run', '--source', URL],
  ['run', BROKER],
  ['run', '--mqtt-password=canary'],
  ['run', '-Pcanary'],
  ['run', '--ros-args', '-p', 'mqtt_user=canary'],
  ['run', '--ros-args', '--mqtt-user', 'canary'],
  ['run', '--ros-args', '--params-file', URL],
  ['estimate', BROKER],
  ['check', '--config', URL],
  ['report', BROKER],
  ['calibrate', `${URL}@30`],
  ['beacon', 'tcp:canary:canary@HOST'],
  ['simulate', '--source', BROKER],
  ['site', '-o', URL],
  ['status', '--format', URL],
])('a secret is not quoted from %s %s %s', async (...args) => {
  const result = await cli(args.map(here));
  expect(result).toMatchObject({ code: 1, stderr: expect.stringMatching(/^bluebearing: /) });
  expect(saidBy(result)).not.toContain('canary');
});

test("a broker's user is not in the terminal, status, the live page or the recording", async () => {
  const env = { BLUEBEARING_STATUS_DIR: scratch() };
  const run = (...args) => startWith({ env }, ...args);
  const record = scratch('flight.mcap');
  const node = run('run', '--source', here(BROKER), '--view', '--listen', 0, '--record', record);
  await until(() => node.stderr.includes('no reports'));
  const events = (await fetch(`${/http:\S+/.exec(node.stderr)[0]}events`)).body.getReader();
  let page = '';
  while (!page.includes('points')) page += Buffer.from((await events.read()).value);
  await events.cancel();
  const status = await run('status', '--format', 'jsonl').ended;
  for (const text of [saidBy(await node.stop()), saidBy(status), page, readFileSync(record, 'latin1')]) {
    expect(text).toContain(here('mqtt://HOST'));
    expect(text).not.toContain('canary');
  }
});

test('a replay and a check of an old recording do not tell the secrets in it', async () => {
  const path = fixture('recording-v4-private.mcap');
  expect(readFileSync(path, 'latin1')).toContain('canary-token');
  const results = await Promise.all([hurried('run', '--source', path), cli('check', path), cli('estimate', path)]);
  for (const result of nonEmpty(results)) {
    expect(saidBy(result)).toContain('6C1DEBA41680');
    expect(saidBy(result)).not.toContain('canary');
  }
});
