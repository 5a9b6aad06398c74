// What `status` makes of a pad that hears nothing.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { VirtualAnchor } from '../../src/simulation/virtual-anchor';
import { remoteConsole } from '../support/anchors';
import { Autopilot } from '../support/autopilot';
import { Board, tagAt } from '../support/controller';
import { later, scratch, sleep, startWith, until, useVirtualTime } from '../support/process';
import { virtualNode } from '../support/virtual-node';
import { nonEmpty } from '../support/nonempty';

const DEAF = ['receiver no-reports', 'bearings starved', 'position starved'];
const UNSERVED = [
  'receiver no-reports',
  'bearings starved',
  'attitude waiting',
  'position starved',
  'mavlink no-vehicle',
];
const FLEET = { vehicles: { 1: 'pad', 2: 'blue' } };

/** `becomes` waits until just these parts are not at the level ok. */
async function watchedNode(settings) {
  const node = await virtualNode(settings);
  const troubles = () => node.parts.filter(({ level }) => level !== 'ok').map(({ name, state }) => `${name} ${state}`);
  const becomes = async (wanted) => {
    await until(() => node.parts.length > 0 && troubles().join() === wanted.join(), 15).catch(() => undefined);
    expect([node.parts.length > 0, troubles()]).toEqual([true, wanted]);
  };
  return { notices: node.notices, troubles, becomes };
}

/** A MAVLink address at which there is no vehicle, and only what `reply` holds comes back. */
async function emptyLink(reply) {
  const socket = createSocket('udp4');
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  later(() => socket.close());
  socket.on('message', (_, { port }) => reply && socket.send(reply, port, '127.0.0.1'));
  return `udpout:127.0.0.1:${socket.address().port}`;
}

test('status exits with 0 while nobody is about, and with 1 for a tag whose autopilot is not heard', async () => {
  let isNear = false;
  const source = await new Board([tagAt(30, { inRange: () => isNear })]).listen();
  const env = { BLUEBEARING_STATUS_DIR: scratch() };
  const run = (...args) => startWith({ env }, ...args);
  const node = run(
    'run',
    '--source',
    source,
    '--mavlink',
    await emptyLink(),
    '--gnss-backup',
    '--survey-file',
    scratch('s.yaml'),
  );
  await until(() => /nobody is about.*waiting for the heartbeat/s.test(node.stderr));
  expect(await run('status').ended).toMatchObject({ code: 0 });
  isNear = true;
  await until(() => node.stderr.includes('receiver: reports from'));
  expect(await run('status').ended).toMatchObject({ code: 1 });
});

test('a board that stops answering is dead, for one vehicle and for a fleet', async () => {
  useVirtualTime();
  const boards = [new Board([]), new Board([])];
  const one = await watchedNode({ source: await boards[0].listen() });
  const fleet = await watchedNode({ source: await boards[1].listen(), mavlink: await emptyLink(), ...FLEET });
  await one.becomes([]);
  await fleet.becomes([]);
  for (const board of boards) board.deliver = () => undefined;
  await one.becomes(DEAF);
  await fleet.becomes(['receiver no-reports']);
});

test('a u-blox anchor that has never had a tag is healthy for as long as it answers', async () => {
  useVirtualTime();
  let isAlive = true;
  const anchor = new VirtualAnchor({ enabled: true, smoothing: true, azimuth: true }, (text) => port.say(text));
  const port = await remoteConsole(
    () => '',
    (command) => isAlive && anchor.receive(Buffer.from(`${command}\r`, 'latin1')),
  );
  const node = await watchedNode({ source: port.source });
  await node.becomes([]);
  for (let n = 0; n < 5; n++) expect(await sleep(1000).then(node.troubles)).toEqual([]);
  expect(node.notices.map(({ name }) => name)).toEqual(['anchor']);
  isAlive = false;
  await node.becomes(DEAF);
});

test('silence is no excuse for a receiver or a link that is missing, or a vehicle that is not served', async () => {
  useVirtualTime();
  const board = () => new Board([]).listen();
  const [missing, junk] = [`${scratch('tty')},57600`, Buffer.alloc(400, 'x')];
  const autopilot = await new Autopilot().connect();
  const cases = [
    [{ source: scratch('tty'), wait: true, mavlink: await emptyLink(), ...FLEET }, 'receiver no-reports'],
    [{ source: (await remoteConsole(() => '')).source }, ...DEAF],
    [{ source: await board(), mavlink: missing, wait: true }, ...UNSERVED],
    [{ source: await board(), mavlink: await emptyLink(junk) }, ...UNSERVED],
    [{ source: await board(), mavlink: await emptyLink(junk), vehicles: { 1: 'pad' } }, DEAF[0], 'mavlink no-vehicle'],
    [{ source: await board(), mavlink: await emptyLink(), array_on: 'vehicle' }, ...UNSERVED],
    [{ source: await board(), mavlink: autopilot.address }, ...DEAF],
  ];
  const nodes = await Promise.all(cases.map(([settings]) => watchedNode(settings)));
  await sleep(4000);
  for (const [n, node] of nonEmpty(nodes.entries())) await node.becomes(cases[n].slice(1));
});
