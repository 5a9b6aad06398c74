// From the write of a report's last byte to the arrival of its LANDING_TARGET, both timed in this process.
import { spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { common, minimal } from 'node-mavlink';
import { tuneForLatency } from '../src/app/cli/scheduling';
import { build, Codec } from '../src/mavlink/codec';
import { openPseudoTerminal } from '../src/simulation/pseudo-terminal';
import { SimulatedRadio } from '../src/simulation/radio';
import { VirtualController } from '../src/simulation/virtual-controller';
import { DEG, minus, times } from '../test/support/geometry';
import { CLI, quantile } from '../test/support/product';

const WARM_UP_S = 20;

const HOVER = () => ({ position: [2, 3, -10], angles: [6, 3, 115] });

/** A board that hears a tag, and the copter that carries it, whose local position keeps the estimator at work. */
export async function startRig(
  transport,
  { rateHz = 100, phaseS = 0, hasGnss = false, truthAt = HOVER, onReport = () => undefined, onTarget },
) {
  // This process holds the stopwatch, so its own pauses would count too.
  tuneForLatency();
  const radio = new SimulatedRadio();
  const startS = performance.now() / 1000;
  const truth = (aheadS = 0) => truthAt(performance.now() / 1000 - startS + aheadS);
  let paused = false;
  const tag = {
    name: 'tag',
    address: 'C0:00:00:00:00:01',
    phy: '1M',
    intervalS: 1 / rateHz,
    inRange: () => !paused,
    sample: (time, sampling) => radio.receive({ time, tagNed: truth().position, sampling }),
  };
  let host;
  const controller = new VirtualController([tag], { maxSyncs: 1, maxPatternLength: 12 }, (packet) => {
    if (packet[3] === 0x15) onReport();
    host.write(packet);
  });
  const attach = (stream) =>
    (host = stream.on('data', (bytes) => controller.receive(bytes)).on('error', () => undefined));
  const server = createServer({ noDelay: true }, attach).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const terminal = transport === 'serial' ? await openPseudoTerminal() : undefined;
  if (terminal) attach(terminal.stream);

  const codec = new Codec();
  const socket = createSocket('udp4').bind(0, '127.0.0.1');
  await once(socket, 'listening');
  let peer;
  socket.on('message', (bytes, from) => {
    peer = from;
    if (bytes[7] === common.LandingTarget.MSG_ID) onTarget();
    if (bytes[7] !== common.TimeSync.MSG_ID) return;
    const ts1 = Buffer.concat([bytes.subarray(18, 10 + bytes[1])], 8).readBigInt64LE();
    send(common.TimeSync, { ts1, tc1: BigInt(Math.round(1e6 * performance.now())) });
  });
  const send = (type, fields) => peer && socket.send(codec.encode(build(type, fields), 1, 1), peer.port, peer.address);
  const timeBootMs = () => Math.round(performance.now());
  const timers = [
    setInterval(() => controller.advance(performance.now() / 1000 + phaseS), 1),
    setInterval(() => {
      const [roll, pitch, yaw] = times(truth().angles, DEG);
      send(common.Attitude, { timeBootMs: timeBootMs(), roll, pitch, yaw });
    }, 20),
    setInterval(() => {
      const { position } = truth();
      const [x, y, z] = position;
      const [vx, vy, vz] = times(minus(truth(0.02).position, position), 50);
      send(common.GlobalPositionInt, { timeBootMs: timeBootMs(), relativeAlt: Math.round(-1000 * z) });
      send(common.LocalPositionNed, { timeBootMs: timeBootMs(), x, y, z, vx, vy, vz });
    }, 100),
    setInterval(() => {
      if (!hasGnss) return;
      const { position } = truth();
      const [north, east] = times(minus(truth(0.02).position, position), 50);
      const [lat, lon] = [45e7 + position[0] / 0.011113, 10e7 + position[1] / 0.007885].map(Math.round);
      const cog = Math.round(36_000 + (100 * Math.atan2(east, north)) / DEG) % 36_000;
      const vel = Math.round(100 * Math.hypot(north, east));
      const timeUsec = BigInt(1000 * timeBootMs());
      send(common.GpsRawInt, { timeUsec, fixType: 3, lat, lon, alt: 100_000, vel, cog, hAcc: 1000 });
      send(common.ExtendedSysState, { landedState: 2, vtolState: 0 });
    }, 200),
    setInterval(
      () => send(minimal.Heartbeat, { type: 2, autopilot: 3, baseMode: hasGnss ? 128 : 0, systemStatus: 4 }),
      500,
    ),
  ];
  return {
    flags: [
      '--source',
      terminal?.path ?? `tcp:127.0.0.1:${server.address().port}`,
      '--mavlink',
      `udpout:127.0.0.1:${socket.address().port}`,
    ],
    async pause(milliseconds, atItsEnd) {
      paused = true;
      await sleep(milliseconds);
      atItsEnd();
      paused = false;
    },
    stop() {
      timers.forEach(clearInterval);
      host?.destroy();
      server.close();
      socket.close();
    },
  };
}

export async function latency(transport, seconds) {
  let [writtenAt, reports, delays] = [0, 0, []];
  const rig = await startRig(transport, {
    onReport: () => ([writtenAt, reports] = [writtenAt || performance.now(), reports + 1]),
    onTarget() {
      if (writtenAt) delays.push(performance.now() - writtenAt);
      writtenAt = 0;
    },
  });
  const node = spawn(process.execPath, [CLI, 'run', '--format', 'none', ...rig.flags], { stdio: 'ignore' });
  await sleep(1000 * WARM_UP_S);
  [reports, delays] = [0, []];
  await sleep(1000 * seconds);
  const result = { reports, medianMs: quantile(delays, 0.5), p99Ms: quantile(delays, 0.99) };
  node.kill();
  await once(node, 'exit');
  rig.stop();
  return result;
}

/** What the machine itself costs: a process that only passes each packet from TCP to UDP. */
export async function floor(seconds) {
  const [socket, server] = [
    createSocket('udp4').bind(0, '127.0.0.1'),
    createServer({ noDelay: true }).listen(0, '127.0.0.1'),
  ];
  await Promise.all([socket, server].map((each) => once(each, 'listening')));
  const relay = spawn(process.execPath, [
    '-e',
    `const udp = dgram.createSocket('udp4');
    net.connect(${server.address().port}, '127.0.0.1').on('data', (bytes) => udp.send(bytes, ${socket.address().port}, '127.0.0.1'))`,
  ]);
  const [host] = await once(server, 'connection');
  const delays = [];
  while (delays.length < 100 * seconds) {
    await sleep(10);
    const writtenAt = performance.now();
    host.write(Buffer.alloc(180));
    await once(socket, 'message');
    delays.push(performance.now() - writtenAt);
  }
  relay.kill();
  for (const each of [socket, server]) each.close();
  return { reports: delays.length, medianMs: quantile(delays, 0.5), p99Ms: quantile(delays, 0.99) };
}
