// Are the tags' places as sure as `calibrate --dock` says, when the wheels slip? Every run counts, and is printed.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Subject } from 'rxjs';
import { parse } from 'yaml';
import { fitDock } from '../../src/calibration/dock-fit';
import { median, rms } from '../../src/core/statistics';
import { installationOf, pipelineOf } from '../../src/node/derive';
import { DockScene } from '../../src/node/dock-scene';
import type { Input } from '../../src/pipeline/input';
import { navigate } from '../../src/pipeline/navigate';
import { arrayBearingOf } from '../../src/pipeline/update';
import { settingsOf } from '../support/chain';
import { distance } from '../support/geometry';
import { ROOT } from '../support/process';
import { RUNS } from './flights';

jest.setTimeout(60_000 * RUNS);

const ROBOT = parse(readFileSync(join(ROOT, 'config/docking.yaml'), 'utf8'));
delete ROBOT.version;
delete ROBOT.source;

/** The shipped robot docks by itself, and its tags are fitted from that drive. */
async function errorsOfDrive(seed: number) {
  const settings = await settingsOf({ ...ROBOT, sim_seed: seed });
  const scene = new DockScene(settings, () => undefined);
  const inputs = new Subject<Input>();
  const heard = [];
  const odometry = [];
  inputs.pipe(navigate(pipelineOf(settings))).subscribe((update) => {
    scene.take(update);
    const bearing = update.step && arrayBearingOf(update.step);
    if (bearing) heard.push({ ...update.step.frame, losArray: bearing.losArray });
    if (update.input?.kind === 'odometry') odometry.push(update.input);
  });
  for (const batch of scene.inputs()) for (const input of batch) inputs.next(input);

  const installation = installationOf(settings);
  const { tags } = fitDock(heard, odometry, installation, installation.arrays[0], 0);
  return [...tags].map(([name, { place, sigmaM }]) => ({ errorM: distance(place, ROBOT.tags[name]), sigmaM }));
}

test("with wheels that slip, the errors of the tags' places are under twice their sigmas", async () => {
  const errors = [];
  for (let seed = 101; seed <= 100 + 3 * RUNS; seed++) errors.push(...(await errorsOfDrive(seed)));
  const sizesCm = errors.map(({ errorM }) => 100 * errorM);
  const ratio = rms(errors.map(({ errorM, sigmaM }) => errorM / sigmaM));
  console.log(
    `${3 * RUNS} drives: median ${median(sizesCm).toFixed(1)} cm, worst ${Math.max(...sizesCm).toFixed(1)} cm, ` +
      `error over sigma ${ratio.toFixed(2)} (RMS)`,
  );
  expect(ratio).toBeLessThan(2);
  expect(median(sizesCm)).toBeLessThan(10);
});
