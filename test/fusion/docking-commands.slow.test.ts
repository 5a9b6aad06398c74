import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { installationOf } from '../../src/app/config/installation';
import { fitDock } from '../../src/tools/calibrate/dock-fit';
import { settingsOf } from '../support/chain';
import { LAYOUTS } from '../support/dockings';
import { DEG, distance } from '../support/geometry';
import { cli, ROOT, scratch } from '../support/process';
import { beforeDock, ROBOT } from '../support/standing';
import { nonEmpty } from '../support/nonempty';

const CONFIG = join(ROOT, 'config/docking.yaml');
const NAMES = ['dock-left', 'dock-right', 'near-left', 'near-right'];

test("a weaving drive that ends docked gives the tags' places", async () => {
  const { tags } = LAYOUTS['three tags'];
  const placeAt = (time) => {
    const leftM = 1 + Math.cos((Math.PI * Math.min(time, 12)) / 12);
    return [-leftM, 0.15 * leftM ** 2 * Math.sin(2.5 * leftM), 0];
  };
  const at = (time) => {
    const [from, to] = [placeAt(Math.min(time, 11.9)), placeAt(Math.min(time, 11.9) + 0.01)];
    return { position: placeAt(time), yawDeg: Math.atan2(to[1] - from[1], to[0] - from[0]) / DEG };
  };
  const { all } = await beforeDock({ tags, at, seconds: 13 });
  const heard = all.flatMap(({ step }) => (step?.losArray ? { ...step.frame, losArray: step.losArray } : []));
  const odometry = all.flatMap(({ input }) => (input.kind === 'odometry' ? input : []));
  // The array is said to be turned 4°, which it is not.
  const installation = installationOf(await settingsOf({ ...ROBOT, boresight: [4, 0] }));
  const fitOf = (some) => fitDock(heard, some, installation, installation.arrays[0], 0);

  for (const [name, { place }] of nonEmpty(fitOf(odometry).tags))
    expect(distance(place, tags[name])).toBeLessThan(0.02);
  expect(() => fitOf(odometry.slice(0, 120))).toThrow('still moving');
  expect(() => fitOf(odometry.slice(-60))).toThrow('too short');
  expect(() => fitOf([])).toThrow('no odometry');
});

test('the shipped robot docks in simulation; its drive is checked, and calibrated from', async () => {
  const [drive, calibration] = [scratch('drive.mcap'), scratch('dock.yaml')];
  const { stderr } = await cli('simulate', '--config', CONFIG, '--record', drive, '--sim-seed', 8);
  expect(stderr).toMatch(/has docked: truly [0-2]\.\d cm aside, and [0-2]\.\d° askew/);
  expect((await cli('check', drive)).lines.at(-1)).toBe('healthy');

  expect(await cli('calibrate', drive, '--dock', '--output', calibration)).toMatchObject({ code: 0 });
  const { version, tags, taught } = parse(readFileSync(calibration, 'utf8'));
  expect([version, Object.keys(tags).sort()]).toEqual([5, NAMES]);
  expect(Object.keys(taught).sort()).toEqual(NAMES);
  // Tags that are listed wrongly give way to the calibration's.
  const wrong = ['--tags', '{a: [1, 0, 0], b: [1, 0, -1]}'];
  expect((await cli('check', '--config', CONFIG, '--dry-run', wrong)).code).toBe(1);
  expect((await cli('check', '--config', CONFIG, '--dry-run', wrong, '--calibration', calibration)).code).toBe(0);
});
