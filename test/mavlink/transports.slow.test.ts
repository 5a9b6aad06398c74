// The command on each kind of MAVLink link, in real time, with pymavlink at the other end.
import { once } from 'node:events';
import { createSocket } from 'node:dgram';
import { connect } from 'node:net';
import { openPseudoTerminal } from '../../src/simulation/pseudo-terminal';
import { Autopilot, expectTargetsAt, shipped, toPad } from '../support/autopilot';
import { FACING, remoteArray, report } from '../support/board';
import { apart, cli, later, scratch, start, until } from '../support/process';

/** The vehicle stands still, which proves nothing. With its motion left out, the settings are believed. */
async function guide(autopilot, address, ...flags) {
  const source = await remoteArray(() => [report(FACING.up(autopilot.position))]);
  return start('run', '--source', source, '--mavlink', address, '--no-pad-filter', flags);
}

test.concurrent(
  'a link is signed both ways, and hears nothing under another key',
  apart(async () => {
    const autopilot = await new Autopilot().connect(undefined, 'open sesame');
    const node = await guide(autopilot, autopilot.address, '--mavlink-key-file', scratch('key', 'open sesame\n'));
    await expectTargetsAt(autopilot, toPad(autopilot));
    expect(autopilot.process.rows.slice(1).filter(({ signed }) => !signed)).toEqual([]);
    await node.stop();

    const since = performance.now() / 1000 + 0.2;
    const stranger = await guide(autopilot, autopilot.address, '--mavlink-key-file', scratch('key', 'another'));
    await until(() => stranger.stderr.includes('have another key'));
    expect(autopilot.heard('LANDING_TARGET', since)).toEqual([]);
  }),
);

test.concurrent(
  'a link works over TCP, and comes back when the autopilot does',
  apart(async () => {
    const first = await new Autopilot().connect('tcpin:127.0.0.1:0');
    await guide(first, `tcp:127.0.0.1:${first.port}`);
    await expectTargetsAt(first, toPad(first));
    await first.process.stop('SIGKILL');
    await expectTargetsAt(await new Autopilot().connect(`tcpin:127.0.0.1:${first.port}`), toPad(first));
  }),
);

test.concurrent(
  'a link works listening on UDP',
  apart(async () => {
    const probe = createSocket('udp4').bind(0, '127.0.0.1');
    await once(probe, 'listening');
    const { port } = probe.address();
    probe.close();
    const autopilot = await new Autopilot().connect(`udpout:127.0.0.1:${port}`);
    await guide(autopilot, `udpin:127.0.0.1:${port}`);
    await expectTargetsAt(autopilot, toPad(autopilot));
  }),
);

test.concurrent(
  'a link works over a serial port',
  apart(async () => {
    const autopilot = await new Autopilot().connect('tcpin:127.0.0.1:0');
    const { path, stream } = await openPseudoTerminal();
    const cable = connect({ host: '127.0.0.1', port: autopilot.port, noDelay: true }).on('error', () => undefined);
    stream.pipe(cable).pipe(stream);
    later(() => [stream, cable].forEach((end) => end.destroy()));
    await guide(autopilot, `${path},115200`);
    await expectTargetsAt(autopilot, toPad(autopilot));
  }),
);

test.concurrent.each([
  [{}, [], 0, []],
  [{ PLND_TYPE: 0, PLND_LAG: 0.02 }, ['--latency-s', 0.15], 1, ['PLND_TYPE', 'PLND_LAG']],
])(
  'check --mavlink, with %j and %j, exits with %i',
  apart(async (wrong, flags, wanted, faults) => {
    const parameters = { RNGFND1_TYPE: 0, PLND_ALT_CUTOFF: 0, ...shipped('copter.parm'), ...wrong };
    const { address } = await new Autopilot('copter', { parameters }).connect();
    const { code, lines } = await cli('check', '--mavlink', address, flags);
    expect([code, lines.flatMap((line) => /^FAULT (\w+)/.exec(line)?.[1] ?? [])]).toEqual([wanted, faults]);
  }),
);
