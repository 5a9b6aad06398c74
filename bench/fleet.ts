// The node's CPU for a fleet. Each vehicle sends from a socket of its own to one port.
import { spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { SimulatedRadio } from '../src/simulation/radio';
import { VirtualController } from '../src/simulation/virtual-controller';
import { approach, HOVER, ModelAutopilot } from '../test/support/flight';
import { CLI } from '../test/support/product';
import { cpuOf } from './cost';
import { refusedS } from '../test/support/wrong-tags';
import { percent, table } from './print';
import { greatest } from '../test/support/nonempty';

const [WARM_UP_S, MEASURED_S] = [27, 27];
const LANDING_TARGET = 149;
const now = () => performance.now() / 1000;

async function freePort() {
  const socket = createSocket('udp4').bind(0, '127.0.0.1');
  await once(socket, 'listening');
  const { port } = socket.address();
  await once(socket.close(), 'close');
  return port;
}

/** `flightOf(system)` gives each vehicle's truth. */
async function costOf(count, flightOf, rateHz = 10) {
  const port = await freePort();
  const systems = Array.from({ length: count }, (_, n) => n + 1);
  const sockets = systems.map(() => createSocket('udp4'));
  let targets = 0;
  const pilots = systems.map((system, n) => {
    const pilot = new ModelAutopilot({ system, truthAt: flightOf(system) }, (bytes) =>
      sockets[n].send(bytes, port, '127.0.0.1'),
    );
    sockets[n].on('message', (bytes) => (bytes[7] === LANDING_TARGET ? targets++ : pilot.receive(bytes, now())));
    return pilot;
  });
  const radio = new SimulatedRadio();
  const tags = pilots.map(({ system, truthAt }) => ({
    name: `tag${system}`,
    address: `C0:00:00:00:00:${system.toString(16).padStart(2, '0').toUpperCase()}`,
    phy: '1M',
    // The scan takes a tenth of the reports at 50 Hz.
    intervalS: rateHz > 10 ? 0.875 / rateHz : 0.1 + 0.00125 * (system % 3),
    inRange: () => true,
    sample: (time, sampling) => radio.receive({ time, tagNed: truthAt(now()).position, sampling }),
  }));
  let reports = 0;
  // One radio cannot follow more than a few tags at 50 Hz, so there each of several has its share of them.
  const each = rateHz > 10 ? 5 : count;
  const boards = Array.from({ length: count / each }, (_, n) => {
    let host;
    const own = tags.slice(n * each, (n + 1) * each);
    const controller = new VirtualController(own, { maxSyncs: each, maxPatternLength: 12 }, (packet) => {
      if (packet[3] === 0x15) reports++;
      host.write(packet);
    });
    const attach = (stream) =>
      (host = stream.on('data', (bytes) => controller.receive(bytes)).on('error', () => undefined));
    return { controller, server: createServer({ noDelay: true }, attach).listen(0, '127.0.0.1') };
  });
  await Promise.all(boards.map(({ server }) => once(server, 'listening')));
  // No two vehicles send at one moment, which would spare the node a waking.
  let tick = 0;
  const timer = setInterval(() => {
    for (const [n, { controller }] of boards.entries()) controller.advance(now() + 0.004 * n);
    for (let n = tick % 10; n < count; n += 10) pilots[n].advance(now(), Math.floor(tick / 10) % 50 === 0 ? 0 : 1);
    tick++;
  }, 1);

  const vehicles = JSON.stringify(Object.fromEntries(systems.map((system) => [system, `tag${system}`])));
  const flags = [
    ...boards.flatMap(({ server }) => ['--source', `tcp:127.0.0.1:${server.address().port}`]),
    '--mavlink',
    `udpin:127.0.0.1:${port}`,
    '--vehicles',
    vehicles,
  ];
  const onOneCore = ['--cpu-list', '0', process.execPath];
  const node = spawn('taskset', [...onOneCore, CLI, 'run', '--format', 'none', ...flags], { stdio: 'ignore' });
  await sleep(1000 * WARM_UP_S);
  const before = { cpuS: cpuOf(node), targets, reports };
  await sleep(1000 * MEASURED_S);
  const result = {
    share: (cpuOf(node) - before.cpuS) / MEASURED_S,
    targets: targets - before.targets,
    reports: reports - before.reports,
  };
  await once((node.kill(), node), 'exit');
  clearInterval(timer);
  for (const open of [...boards.map(({ server }) => server), ...sockets]) open.close();
  return result;
}

/** How often the guard of a node with no fleet refuses a tag. */
export async function wrongTags() {
  const rows = [];
  for (const receiver of ['iq', 'angles', 'ublox', 'ublox-smoothed']) {
    const right = [];
    const wrong = [];
    for (let seed = 1001; seed <= 1100; seed++) right.push(await refusedS(seed, receiver));
    for (let seed = 1001; seed <= 1040; seed++) wrong.push(await refusedS(seed, receiver, true));
    const count = (flights) => `${flights.filter((seconds) => seconds > 0).length} of ${flights.length}`;
    rows.push([receiver, count(wrong), count(right), greatest(right).toFixed(1)]);
  }
  table(['Receiver', 'A wrong tag refused', 'The right tag refused', 'For at most, s'], rows);
}

export async function fleet() {
  const landing = (system) => {
    const truthAt = approach(system);
    return (time) => truthAt(Math.abs(((time + 5.4 * system) % 54) - 27));
  };
  const rows = [];
  for (const [name, count, flightOf, rateHz] of [
    ['Ten at 10 Hz, landing and climbing again', 10, landing, 10],
    ['Twenty at 50 Hz, hovering', 20, () => HOVER, 50],
    ['Twenty at 50 Hz, landing and climbing again', 20, landing, 50],
  ]) {
    const { share, targets, reports } = await costOf(count, flightOf, rateHz);
    rows.push([name, percent(share), reports, targets]);
  }
  table(['Fleet', 'Share of its one core', 'Reports', 'Targets'], rows);
}
