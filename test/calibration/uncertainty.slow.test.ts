// Is the uncertainty that `calibrate` states as large as its errors are? Every run counts, and the figures are printed.
import { calibrateFrom, type CalibrationResult } from '../../src/calibration/calibrate';
import { mountError } from '../../src/calibration/mount-angles';
import { flightSamples, standingSamples } from '../../src/calibration/samples';
import { UserError } from '../../src/core/errors';
import { rms } from '../../src/core/statistics';
import { mount } from '../../src/geometry/frames';
import { IDENTITY } from '../../src/geometry/rotation';
import type { Vec3 } from '../../src/geometry/vector';
import { Random } from '../../src/simulation/random';
import { DEG, inBody, normalise, plus, towards } from '../support/geometry';
import { DRIFTING_GNSS, fly, MOUNTS, ROUGH_RADIO, RUNS, type Conditions } from './flights';

jest.setTimeout(60_000 * RUNS);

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

function summarise(title: string, runs: ReturnType<typeof errorsOf>[], tried: number) {
  const sigmas = runs.flat().map((angle) => angle.sigmas);
  const heading = rms(runs.map(([{ errorDeg }]) => errorDeg));
  const tilt = rms(runs.flatMap(([, ...tilts]) => tilts.map(({ errorDeg }) => errorDeg)));
  const within = sigmas.filter((each) => Math.abs(each) < 2).length / sigmas.length;
  console.log(
    `${title}: ${runs.length} of ${tried} calibrated; heading ${heading.toFixed(2)}°, tilt ${tilt.toFixed(2)}°, ` +
      `error over sigma ${rms(sigmas).toFixed(2)} (RMS); ${Math.round(100 * within)}% within 2 sigmas`,
  );
  return { heading, tilt, ratio: rms(sigmas), calibrated: runs.length / tried };
}

async function calibrateFlights(title: string, conditions: Conditions) {
  const flights = [];
  for (const name of Object.keys(MOUNTS) as (keyof typeof MOUNTS)[]) {
    const own = [];
    for (let seed = 1; seed <= RUNS; seed++) {
      const { log, pipeline, settings, truth } = await fly(name, seed, conditions);
      const { installation } = pipeline;
      const [mounted] = installation.arrays;
      const flight = { installation, mounted, origin: settings.origin, padNed: settings.pad_position_m };
      const set = flightSamples(log.heard, log.motion, flight);
      const result = unlessRefused(() => calibrateFrom([set], mounted.carrierFromArray, 0));
      if (result) own.push({ errors: errorsOf(result, truth.anglesDeg), latency: result.latency, truth });
    }
    if (own.length > 0)
      summarise(
        `${title}, ${name}`,
        own.map(({ errors }) => errors),
        RUNS,
      );
    flights.push(...own);
  }
  const kept = (some: typeof flights): number => some.filter(({ latency }) => latency.verdict === 'kept').length;
  const late = flights.filter(({ truth }) => truth.latencyS > 0);
  const prompt = flights.filter(({ truth }) => truth.latencyS === 0);
  const errorsMs = flights.map(({ latency, truth }) => 1000 * (latency.valueS - truth.latencyS));
  const latencyRatio = rms(flights.map(({ latency }, n) => errorsMs[n] / 1000 / latency.sigmaS));
  console.log(
    `${title}: latency ${rms(errorsMs).toFixed(1)} ms, error over sigma ${latencyRatio.toFixed(2)} (RMS); ` +
      `kept in ${kept(late)} of ${late.length} that had one, and ${kept(prompt)} of ${prompt.length} that had none`,
  );
  const all = summarise(
    title,
    flights.map(({ errors }) => errors),
    4 * RUNS,
  );
  return { ...all, latencyRatio, keptOfLate: kept(late) / late.length, keptOfPrompt: kept(prompt) / prompt.length };
}

/** Eight stretches give Student's t with 7 degrees of freedom, whose RMS is 1.18. */
function expectHonest(ratio: number): void {
  expect(ratio).toBeGreaterThan(0.65);
  expect(ratio).toBeLessThan(1.6);
}

test.each<[string, Conditions, number]>([
  ['exact GNSS', {}, 0.2],
  ['drifting GNSS', DRIFTING_GNSS, 1.5],
])('with %s, the errors of a flight are as large as its sigmas', async (title, conditions, limitDeg) => {
  const { heading, tilt, ratio, latencyRatio, calibrated, keptOfPrompt } = await calibrateFlights(title, conditions);
  expectHonest(ratio);
  expectHonest(latencyRatio);
  expect(Math.max(heading, tilt)).toBeLessThan(limitDeg);
  expect(calibrated).toBeGreaterThan(0.9);
  expect(keptOfPrompt).toBeLessThan(0.1);
});

test('a hover is refused', async () => {
  expect((await calibrateFlights('a hover', { ...DRIFTING_GNSS, size: 0 })).calibrated).toBe(0);
});

test('a flight of 15 s is too short for its sigmas to be right, but its errors are under three times as large', async () => {
  expect((await calibrateFlights('15 s', { ...DRIFTING_GNSS, durationS: 15 })).ratio).toBeLessThan(3);
});

test('with antennas that differ and a ground that reflects too, the mount is still found within 2°', async () => {
  const { heading, tilt, ratio } = await calibrateFlights('rough radio', { ...DRIFTING_GNSS, settings: ROUGH_RADIO });
  expectHonest(ratio);
  expect(Math.max(heading, tilt)).toBeLessThan(2);
});

test("the bias of u-blox's angles leaves the mount degrees off, and the sigmas say so", async () => {
  const conditions = { ...DRIFTING_GNSS, settings: { sim_receiver: 'ublox' } };
  expectHonest((await calibrateFlights('u-blox', conditions)).ratio);
});

test.each([4, 8])(
  'from %i places that each have an error of their own, the errors are as large as the sigmas',
  (count) => {
    const runs = [];
    for (let seed = 1; seed <= 20 * RUNS; seed++) {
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
    const { ratio, calibrated } = summarise(`${count} places`, runs, 20 * RUNS);
    expectHonest(ratio);
    expect(calibrated).toBeGreaterThan(0.9);
  },
);
