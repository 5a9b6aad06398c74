// Silicon Labs' angles, through Debian's mosquitto on loopback.
import { once } from 'node:events';
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { silabs, SILABS_TOPIC } from '../support/anchors';
import { watchedNode } from '../support/health';
import { apart, cli, every, kept, launch, scratch, start, succeed, until } from '../support/process';

/** Debian keeps it where a user's path may not look. */
const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };

async function freePort() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

async function startBroker(port, lines = ['allow_anonymous true']) {
  const text = [`user ${userInfo().username}`, `listener ${port} 127.0.0.1`, ...lines].join('\n');
  const broker = launch('mosquitto', ['-c', scratch('mosquitto.conf', `${text}\n`)], { env });
  await until(() => broker.stderr.includes('running'));
  return broker;
}

const at = (port) => ['-h', '127.0.0.1', '-p', port, '-t', SILABS_TOPIC];

/** Twenty messages a second. */
function publish(port, payload, flags = []) {
  const publisher = launch('mosquitto_pub', [...at(port), '-l', ...flags]);
  every(50, () => publisher.child.stdin.write(`${payload().replace(/\s/g, '')}\n`));
  return publisher;
}

const run = (source, ...flags) => start('run', '--format', 'jsonl', '--source', source, flags.flat());
const azimuthsOf = (rows) => kept(rows).map(({ azimuthDeg }) => Math.round(azimuthDeg));

test.concurrent(
  'a retained message does not steer, a damaged one is counted, and a restart is survived',
  apart(async () => {
    const port = await freePort();
    const broker = await startBroker(port);
    await succeed('mosquitto_pub', [...at(port), '-r', '-m', silabs(170, 40)]);
    const node = run(`mqtt://127.0.0.1:${port}`);
    await until(() => node.rows.length > 0);
    expect(node.rows[0].status).toBe('stale-frame');

    let count = 0;
    const first = publish(port, () => (++count === 10 ? '{"azimuth":' : silabs(90, 60)));
    await until(() => kept(node.rows).length > 15);
    expect(node.rows.map(({ status }) => status)).toContain('malformed');
    await Promise.all([broker.stop(), first.stop('SIGKILL')]);
    await until(() => node.stderr.includes('trying again'));
    expect(new Set(azimuthsOf(node.rows))).toEqual(new Set([-90]));

    await startBroker(port);
    publish(port, () => silabs(-30, 60));
    await until(() => azimuthsOf(node.rows).includes(30));
    expect((await node.stop()).code).toBe(0);
  }),
);

test.concurrent(
  'messages that were queued, and come all at once, do not steer',
  apart(async () => {
    const port = await freePort();
    const broker = await startBroker(port);
    const node = run(`mqtt://127.0.0.1:${port}`);
    let azimuth = 90;
    publish(port, () => silabs(azimuth, 60));
    await until(() => kept(node.rows).length > 20);

    broker.child.kill('SIGSTOP');
    const stoppedAt = performance.now();
    azimuth = 80;
    await until(() => performance.now() - stoppedAt > 1000);
    azimuth = 100;
    await until(() => performance.now() - stoppedAt > 1500);
    broker.child.kill('SIGCONT');
    await until(() => azimuthsOf(node.rows).filter((each) => each === -100).length > 5);
    expect(node.rows.filter(({ status }) => status === 'stale-frame').length).toBeGreaterThan(5);
    expect(azimuthsOf(node.rows)).not.toContain(-80);
  }),
);

test.concurrent(
  'with a user, a password and TLS; and each thing that is wrong is named',
  apart(async () => {
    const [port, folder] = [await freePort(), scratch()];
    const [key, certificate, users, password] = ['key.pem', 'ca.pem', 'users', 'password'].map((name) =>
      join(folder, name),
    );
    const subject = ['-subj', '/CN=broker', '-addext', 'subjectAltName=IP:127.0.0.1'];
    await succeed('openssl', [
      'req',
      '-x509',
      '-newkey',
      'ec',
      '-pkeyopt',
      'ec_paramgen_curve:prime256v1',
      '-nodes',
      '-keyout',
      key,
      '-out',
      certificate,
      ...subject,
    ]);
    await succeed('mosquitto_passwd', ['-b', '-c', users, 'pilot', 'open sesame']);
    chmodSync(users, 0o600);
    await startBroker(port, [`certfile ${certificate}`, `keyfile ${key}`, `password_file ${users}`]);
    publish(port, () => silabs(90, 60), ['--cafile', certificate, '--insecure', '-u', 'pilot', '-P', 'open sesame']);
    const source = `mqtts://127.0.0.1:${port}`;
    const [login, trust] = [
      ['--mqtt-user', 'pilot', '--mqtt-password-file', password],
      ['--mqtt-ca-file', certificate],
    ];

    writeFileSync(password, 'wrong\n');
    expect(await run(source, login).ended).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('--mqtt-ca-file'),
    });
    expect(await run(source, login, trust).ended).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('refuses us'),
    });

    writeFileSync(password, 'open sesame\n');
    const checked = await cli('check', source, login, trust, '--duration-s', 3);
    expect(checked.lines.at(-1)).toBe('healthy');
    expect(checked.stderr + checked.lines.join()).not.toContain('sesame');

    expect(await run(source, login.slice(2), trust).ended).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('needs --mqtt-user'),
    });

    const recording = scratch('flight.mcap');
    const named = run(source.replace('//', '//pilot@'), login.slice(2), trust, '--record', recording);
    await until(() => kept(named.rows).length > 0);
    const { stderr } = await named.stop();
    const recorded = readFileSync(recording, 'latin1');
    expect(recorded).toContain(source);
    expect(stderr + recorded).not.toMatch(/\bpilot\b|sesame/);
  }),
);

test.concurrent(
  'a broker with no messages is healthy, and one that has gone is not',
  apart(async () => {
    const port = await freePort();
    const broker = await startBroker(port);
    const node = await watchedNode({ source: `mqtt://127.0.0.1:${port}` });
    await node.becomes([]);
    await broker.stop();
    await node.becomes(['receiver no-reports', 'bearings starved', 'position starved']);
  }),
);
