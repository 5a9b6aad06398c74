import { common } from 'node-mavlink';
import { build } from '../../src/mavlink/codec';
import { Connection } from '../../src/mavlink/connection';
import { HandOver } from '../../src/mavlink/hand-over';
import { Autopilot } from '../support/autopilot';
import { FACING, remoteArray, report } from '../support/board';
import { start } from '../support/process';

test('mavlink_component is who we speak as', async () => {
  const autopilot = await new Autopilot('copter', { system: 7 }).connect();
  const source = await remoteArray(() => [report(FACING.up(autopilot.position))]);
  start('run', '--source', source, '--mavlink', autopilot.address, '--mavlink-component', 192);
  await autopilot.next('LANDING_TARGET');
  for (const name of ['HEARTBEAT', 'COMMAND_LONG', 'LANDING_TARGET'])
    expect(new Set(autopilot.heard(name).map(({ component }) => component))).toEqual(new Set([192]));
});

test.each([
  [192, true],
  [191, false],
])('as component 192, an answer to component %i counts as our hand-over: %s', (targetComponent, isOurs) => {
  const connection = new Connection([], { component: 192 }, jest.fn());
  const handOver = new HandOver(connection, { announce: jest.fn() });
  handOver.follow({ system: 1, component: 1, armed: true }, true, true);
  handOver.hear(build(common.CommandAck, { command: 42007, result: 0, targetComponent }));
  expect(handOver.isOurs).toBe(isOurs);
});
