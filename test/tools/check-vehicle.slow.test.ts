import { Autopilot } from '../support/autopilot';
import { cli, every, start, until } from '../support/process';

test('a QuadPlane that calls itself a copter is checked for its applet', async () => {
  const parameters = { Q_MAV_TYPE: 2, Q_ENABLE: 1, SCR_ENABLE: 1, PLND_ENABLED: 1, PLND_TYPE: 1 };
  const { address } = await new Autopilot('copter', { parameters }).connect();
  const text = (await cli('check', '--mavlink', address)).lines.join('\n');
  expect(text).toMatch(/^vehicle +QuadPlane[^]*^note +Q_MAV_TYPE[^]*^FAULT PLND_ALT_CUTOFF/m);
});

test('a PX4 that dates our targets by another clock is named, until it is back on ours', async () => {
  const px4 = await new Autopilot('px4', { armed: false }).connect();
  let offsetMs = -60_000;
  every(100, () => {
    const time_usec = Math.round(1000 * (performance.now() - px4.bootedAt + offsetMs));
    if (px4.requested.has(149)) px4.say('LANDING_TARGET', { time_usec });
  });
  const node = start('run', '--mavlink', px4.address, '--format', 'none');
  await until(() => /mavlink: PX4 dates our targets (59|60)\.\d s in the past/.test(node.stderr));
  offsetMs = 0;
  await until(() => node.stderr.includes('mavlink: PX4, system 1'));
});
