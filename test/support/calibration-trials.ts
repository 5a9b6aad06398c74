// Calibrates and checks from many random recordings, for the tests and the benchmark. Every run counts.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Subject } from 'rxjs';
import { parse } from 'yaml';
import { navigate } from '../../src/app/chain/navigate';
import { checkMounts } from '../../src/app/cli/commands/check-mount';
import { installationOf } from '../../src/app/config/installation';
import { pipelineOf } from '../../src/app/plan/geometry';
import { scenarioOf } from '../../src/app/plan/scenario';
import { UserError } from '../../src/core/errors';
import { mount } from '../../src/core/geometry/frames';
import { IDENTITY } from '../../src/core/geometry/rotation';
import type { Vec3 } from '../../src/core/geometry/vector';
import type { Input } from '../../src/core/input';
import { median, rms } from '../../src/core/statistics';
import { arrayBearingOf } from '../../src/core/update';
import { DockScene } from '../../src/simulation/dock-scene';
import { Random } from '../../src/simulation/random';
import { calibrateFrom, type CalibrationResult } from '../../src/tools/calibrate/calibrate';
import { fitDock } from '../../src/tools/calibrate/dock-fit';
import { mountError } from '../../src/tools/calibrate/mount-angles';
import { flightSamples, standingSamples } from '../../src/tools/calibrate/samples';
import { fly, MOUNTS, type Conditions } from './calibration-flights';
import { settingsOf } from './chain';
import { DEG, distance, inBody, normalise, plus, towards } from './geometry';
import { greatest } from './nonempty';

const MOUNT_NAMES = Object.keys(MOUNTS) as (keyof typeof MOUNTS)[];

/** The errors of the three angles that are printed, in degrees and in their own sigmas. */
function errorsOf({ carrierFromArray, covariance }: CalibrationResult, trueDeg: number[]) {
  const { found } = mountError(carrierFromArray, covariance, IDENTITY);
  const tilts = found.faces === 'out' ? [found.elevation, found.twist] : [found.leanX, found.leanY];
  return [found.heading, ...tilts].map(({ value, sigma }, n) => {
    const errorDeg = ((value / DEG - trueDeg[n] + 900) % 360) - 180;
    return { errorDeg, sigmas: errorDeg / (sigma / DEG) };
  });
}

function unlessRefused(calibrate: () => CalibrationResult): CalibrationResult | undefined {
  try {
    return calibrate();
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

/** Errors are RMS, in degrees. `ratio` is that of each error over its sigma. */
function summarise(runs: ReturnType<typeof errorsOf>[], tried: number) {
  return {
    tried,
    calibrated: runs.length,
    heading: rms(runs.map(([{ errorDeg }]) => errorDeg)),
    tilt: rms(runs.flatMap(([, ...tilts]) => tilts.map(({ errorDeg }) => errorDeg))),
    ratio: rms(runs.flat().map(({ sigmas }) => sigmas)),
  };
}

/** A flight for each seed and each of the four mounts. Reports are late unless the seed is a multiple of 3. */
export async function calibrateFlights(seeds: number[], conditions: Conditions) {
  const flights = [];
  for (const name of MOUNT_NAMES)
    for (const seed of seeds) {
      const { log, pipeline, settings, truth } = await fly(name, seed, conditions);
      const { installation } = pipeline;
      const [mounted] = installation.arrays;
      const flight = { installation, mounted, origin: settings.origin, padNed: settings.pad_position_m };
      const set = flightSamples(log.heard, log.motion, flight);
      const result = unlessRefused(() => calibrateFrom([set], mounted.carrierFromArray, 0));
      if (result) flights.push({ errors: errorsOf(result, truth.anglesDeg), latency: result.latency, truth });
    }
  const keptOf = (wasLate: boolean) => {
    const own = flights.filter(({ truth }) => truth.latencyS > 0 === wasLate);
    return { kept: own.filter(({ latency }) => latency.verdict === 'kept').length, of: own.length };
  };
  const errorsS = flights.map(({ latency, truth }) => latency.valueS - truth.latencyS);
  const errors = flights.map((flight) => flight.errors);
  return {
    ...summarise(errors, MOUNT_NAMES.length * seeds.length),
    latencyMs: 1000 * rms(errorsS),
    latencyRatio: rms(flights.map(({ latency }, n) => errorsS[n] / latency.sigmaS)),
    late: keptOf(true),
    prompt: keptOf(false),
  };
}

/** From `count` places, each of which has an error of its own. */
export function calibratePlaces(count: number, tried: number) {
  const runs = [];
  for (let seed = 1; seed <= tried; seed++) {
    const random = new Random(seed);
    const trueDeg = [random.uniform(-180, 180), random.uniform(-20, 20), random.uniform(-10, 10)];
    const [headingDeg, elevationDeg, twistDeg] = trueDeg;
    const mounted = { name: 'array', position: [0, 0, 0] as Vec3, carrierFromArray: mount(0, 0) };
    const noise = (sigmaDeg: number): number[] => [0, 1, 2].map(() => random.normal(sigmaDeg * DEG));
    const sets = Array.from({ length: count }, (_, n) => {
      const offset = towards(headingDeg - 50 + (100 * n) / (count - 1), elevationDeg + (n % 2 ? 25 : -25));
      const [forward, right, down] = plus(inBody([twistDeg, elevationDeg, headingDeg], offset), noise(1.5));
      // The array's y is to the right as seen from the tag, and its z is backward.
      const heard = Array.from({ length: 20 }, (_, time) => ({
        time,
        losArray: normalise(plus([-down, -right, -forward], noise(0.5))),
      }));
      return standingSamples(heard, { offset: offset as unknown as Vec3 }, mounted);
    });
    const result = unlessRefused(() => calibrateFrom(sets, mounted.carrierFromArray, 0));
    if (result) runs.push(errorsOf(result, trueDeg));
  }
  return summarise(runs, tried);
}

export interface Mistake {
  readonly turnDeg?: number;
  readonly tiltDeg?: number;
  readonly mirrored?: boolean;
}

/** What `check` says of each flight, with so many for each of the four mounts. Its seeds are not those above. */
export async function checkFlights(count: number, conditions: Conditions, mistake: Mistake = {}) {
  const { turnDeg = 0, tiltDeg = 0, mirrored = false } = mistake;
  const checks = [];
  for (const name of MOUNT_NAMES)
    for (let seed = 201; seed <= 200 + count; seed++) {
      const sim_tilt_deg = [tiltDeg * Math.cos(seed), tiltDeg * Math.sin(seed)];
      const truly = { ...conditions, settings: { ...conditions.settings, sim_tilt_deg, sim_mirrored: mirrored } };
      const believed = ([heading, elevation]: number[]) => ({ boresight: [heading + turnDeg, elevation] });
      const { log, settings } = await fly(name, seed, truly, believed);
      checks.push(await checkMounts(log, settings));
    }
  return checks.map(({ verdicts, findings }) => ({
    status: verdicts[0].status,
    isFault: findings.some(({ level }) => level === 'error'),
  }));
}

const ROBOT = parse(readFileSync(join(__dirname, '../../config/docking.yaml'), 'utf8'));
delete ROBOT.version;
delete ROBOT.source;

/** The shipped robot docks by itself, and its tags are fitted from that drive alone. */
async function errorsOfDrive(seed: number) {
  const settings = await settingsOf({ ...ROBOT, sim_seed: seed });
  const scene = new DockScene(scenarioOf(settings), () => undefined);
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

  const installation = { ...installationOf(settings), tags: new Map() };
  const { tags } = fitDock(heard, odometry, installation, installation.arrays[0], 0);
  return [...tags].map(([name, { place, sigmaM }]) => ({ errorM: distance(place, ROBOT.tags[name]), sigmaM }));
}

export async function calibrateDrives(count: number) {
  const errors = [];
  for (let seed = 101; seed <= 100 + count; seed++) errors.push(...(await errorsOfDrive(seed)));
  const sizesCm = errors.map(({ errorM }) => 100 * errorM);
  const ratio = rms(errors.map(({ errorM, sigmaM }) => errorM / sigmaM));
  return { medianCm: median(sizesCm), worstCm: greatest(sizesCm), ratio };
}
