// From the write of a report's last byte to the arrival of its LANDING_TARGET, both timed in this process.
const { spawn } = require('node:child_process');
const { createSocket } = require('node:dgram');
const { once } = require('node:events');
const { createServer } = require('node:net');
const { setTimeout: sleep } = require('node:timers/promises');
const { common, minimal } = require('node-mavlink');
const { build, Codec } = require('../dist/mavlink/codec');
const { openPseudoTerminal } = require('../dist/simulation/pseudo-terminal');
const { SimulatedRadio } = require('../dist/simulation/radio');
const { VirtualController } = require('../dist/simulation/virtual-controller');
const { CLI, quantile } = require('./support');

const WARM_UP_S = 10;

/** A board that hears a tag 10 m up, 100 times a second, and a copter hovering there. */
async function startRig(transport, { onReport, onTarget }) {
  const radio = new SimulatedRadio();
  const tag = {
    name: 'tag',
    address: 'C0:00:00:00:00:01',
    phy: '1M',
    intervalS: 0.01,
    inRange: () => true,
    sample: (time, sampling) => radio.receive({ time, tagNed: [2, 3, -10], sampling }),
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
  });
  const send = (type, fields) => peer && socket.send(codec.encode(build(type, fields), 1, 1), peer.port, peer.address);
  const timeBootMs = () => Math.round(performance.now());
  const timers = [
    setInterval(() => controller.advance(performance.now() / 1000), 1),
    setInterval(() => send(common.Attitude, { timeBootMs: timeBootMs(), roll: 0.1, pitch: 0.05, yaw: 2 }), 20),
    setInterval(() => send(common.GlobalPositionInt, { timeBootMs: timeBootMs(), relativeAlt: 10_000 }), 100),
    setInterval(() => send(minimal.Heartbeat, { type: 2, autopilot: 3, baseMode: 0, systemStatus: 4 }), 500),
  ];
  return {
    flags: [
      '--source',
      terminal?.path ?? `tcp:127.0.0.1:${server.address().port}`,
      '--mavlink',
      `udpout:127.0.0.1:${socket.address().port}`,
    ],
    stop() {
      timers.forEach(clearInterval);
      host?.destroy();
      server.close();
      socket.close();
    },
  };
}

async function latency(transport, seconds) {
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

module.exports = { startRig, latency };
