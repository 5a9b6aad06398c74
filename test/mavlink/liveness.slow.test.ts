// What a recording or a scene may send to a real autopilot, as pymavlink hears it.
import { Autopilot } from '../support/autopilot';
import { remoteArray } from '../support/board';
import { cli, kept, scratch, sleep, until, useVirtualTime } from '../support/process';
import { virtualNode } from '../support/virtual-node';

const AIDING = { position_aiding: true, origin: [60, 10, 100] };
const STEERING = ['VISION_POSITION_ESTIMATE', 'VISION_SPEED_ESTIMATE', 'SET_GPS_GLOBAL_ORIGIN'];

const steeringHeardBy = (autopilot) => [
  ...STEERING.flatMap((name) => autopilot.heard(name)),
  ...autopilot.heard('COMMAND_LONG').filter(({ command }) => command === 42007),
];

async function recording() {
  const path = scratch('descent.mcap');
  await cli('simulate', '--record', path, '--duration-s', 20);
  return path;
}

test.each([
  ['a recording', AIDING],
  ['a scripted simulation', AIDING],
  ['a scripted simulation', { gnss_backup: true }],
])('%s gives no position, and targets only until the vehicle is armed: %j', async (pretence, settings) => {
  const source = pretence === 'a recording' ? await recording() : 'simulation';
  useVirtualTime();
  const autopilot = await new Autopilot('copter', { armed: false }).connect();
  const node = await virtualNode({ source, mavlink: autopilot.address, ...settings });
  // An origin would be offered after 2 s.
  await autopilot.next('TIMESYNC', 7);
  await autopilot.next('LANDING_TARGET', 3);
  autopilot.armed = true;
  await until(() => node.said.includes(`the source is ${pretence}, so the autopilot is given no position`));
  await autopilot.next('TIMESYNC', 2);
  const armedAt = performance.now() / 1000;
  await autopilot.next('TIMESYNC', 3);
  expect(autopilot.heard('LANDING_TARGET', armedAt)).toEqual([]);
  expect(steeringHeardBy(autopilot)).toEqual([]);
});

test('one recording among live sources is enough', async () => {
  const recorded = await recording();
  useVirtualTime();
  const autopilot = await new Autopilot().connect();
  const live = await remoteArray(() => []);
  const node = await virtualNode({ mavlink: autopilot.address, sources: [live, recorded] });
  await until(() => node.said.includes('the vehicle is armed, and the source is a recording'));
  await sleep(3000);
  expect(kept(node.rows).length).toBeGreaterThan(20);
  expect(autopilot.heard('LANDING_TARGET')).toEqual([]);
});
