import { FlightLog } from '../../src/tools/calibrate/flight-log';
import { checkMounts } from '../../src/app/cli/commands/check-mount';
import { DEG } from '../support/geometry';
import { fly } from '../support/calibration-flights';

test("in a fleet, a tag's bearings are set against its own vehicle's GNSS", async () => {
  const turned = ([heading, elevation]: number[]) => ({ boresight: [heading - 60, elevation] });
  const ours = await fly('ground, face up', 1, { durationS: 30 }, turned);
  const other = await fly('ground, face up', 2, { durationS: 30 });
  const log = new FlightLog();
  log.heard.push(...ours.log.heard.map((each) => ({ ...each, tag: 'blue' })));
  for (const input of other.log.motion) log.addInput({ ...input, system: 1 });
  for (const input of ours.log.motion) log.addInput({ ...input, system: 7 });

  const { verdicts } = await checkMounts(log, { ...ours.settings, vehicles: { 1: 'red', 7: 'blue' } });
  expect(verdicts).toMatchObject([{ status: 'wrong', error: { turn: { value: expect.closeTo(60 * DEG, 2) } } }]);
});
