import { common } from 'node-mavlink';
import { build, Codec } from '../../src/mavlink/codec';
import { Connection } from '../../src/mavlink/connection';
import { HandOver } from '../../src/mavlink/hand-over';
import { Identity } from '../../src/mavlink/identity';
import { Autopilot } from '../support/autopilot';
import { FACING, remoteArray, report } from '../support/board';
import { until, useVirtualTime } from '../support/process';
import { virtualNode } from '../support/virtual-node';

test('mavlink_component is who we speak as', async () => {
  useVirtualTime();
  const autopilot = await new Autopilot('copter', { system: 7 }).connect();
  const source = await remoteArray(() => [report(FACING.up(autopilot.position))]);
  await virtualNode({ source, mavlink: autopilot.address, mavlink_component: 192 });
  await autopilot.next('LANDING_TARGET');
  for (const name of ['HEARTBEAT', 'COMMAND_LONG', 'LANDING_TARGET'])
    expect(new Set(autopilot.heard(name).map(({ component }) => component))).toEqual(new Set([192]));
});

test('beside MAVROS, whose TIMESYNC the autopilot passes on, we take a free component by ourselves', async () => {
  useVirtualTime();
  const autopilot = await new Autopilot('copter', { system: 7 }).connect();
  const source = await remoteArray(() => [report(FACING.up(autopilot.position))]);
  const node = await virtualNode({ source, mavlink: autopilot.address });
  expect((await autopilot.next('LANDING_TARGET'))[0].component).toBe(191);
  autopilot.say('HEARTBEAT', { component: 192, type: 18, autopilot: 8, mavlink_version: 3 });
  autopilot.say('TIMESYNC', { component: 191, ts1: 5 });
  await until(() => node.said.includes('is component 191, so we are now 193'));
  expect((await autopilot.next('LANDING_TARGET', 3)).at(-1).component).toBe(193);
});

test('our own packets, which a router brings back, are not taken for those of another program', () => {
  const identity = new Identity();
  const bytes = new Codec().encode(build(common.TimeSync, { ts1: 5n }), 1);
  const [packet] = new Codec().push(bytes);
  identity.send(bytes);
  expect([identity.givesWayTo(packet), new Identity().givesWayTo(packet)]).toEqual([false, true]);
});

test.each([
  [192, true],
  [191, false],
])('as component 192, an answer to component %i counts as our hand-over: %s', (targetComponent, isOurs) => {
  const connection = new Connection([], { component: 192 }, jest.fn());
  const handOver = new HandOver(connection, { announce: jest.fn(), raise: jest.fn() });
  handOver.follow({ system: 1, component: 1, armed: true }, true, true);
  handOver.hear(build(common.CommandAck, { command: 42007, result: 0, targetComponent }));
  expect(handOver.isOurs).toBe(isOurs);
});
