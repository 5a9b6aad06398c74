// Seeded berthings in virtual time. The boat is steered by hand, and says nothing of itself unless it has a compass.
import { join } from 'node:path';
import { Subject } from 'rxjs';
import { closingOf } from '../../src';
import { navigate } from '../../src/app/chain/navigate';
import { pipelineOf } from '../../src/app/plan/geometry';
import { scenarioOf } from '../../src/app/plan/scenario';
import { compose, fromEuler } from '../../src/core/geometry/rotation';
import { rms } from '../../src/core/statistics';
import { Random } from '../../src/simulation/random';
import { SimulatedReceivers } from '../../src/simulation/receivers';
import { settingsOf } from './chain';
import { DEG, minus, times, turn } from './geometry';

const CONFIG = join(__dirname, '../../config/berthing.yaml');
const BOARD = { sim_snr_db: 15, sim_element_error_deg: 3, sim_reflection: 0.5, sim_bearing_error_deg: 2 };
const STEP_S = 0.1;
const NEAR_M = 10;

export const QUAYS = {
  'two arrays': {},
  'one array and a ranger': {
    arrays: [{ name: 'quay', position_m: [0, -4, -2.5], boresight: [90, 0] }],
    sim_ranges: true,
  },
};

/** It comes from up to 20 m out, at up to 1.3 m/s, and slows and turns to lie along the quay. Gusts push it, and it rolls. */
function courseOf(random, tideM) {
  const [alongM, outM, durationS] = [random.uniform(8, 14), random.uniform(8, 14), random.uniform(30, 45)];
  const wave = (size, least, most) => {
    const [rate, phase] = [(2 * Math.PI) / random.uniform(least, most), random.uniform(0, 7)];
    return (time) => size * Math.sin(rate * time + phase);
  };
  const [surge, sway, yaw] = [wave(0.1, 9, 16), wave(0.1, 9, 16), wave(3 * DEG, 7, 14)];
  const [heave, roll] = [wave(0.05, 2, 4), wave(3 * DEG, 2, 4)];
  const truthAt = (time) => {
    const toGo = Math.max(0, 1 - time / durationS) ** 1.5;
    return {
      vehicleNed: [-alongM * toGo + surge(time), outM * toGo ** 2 + sway(time), heave(time) - tideM],
      nedFromVehicle: fromEuler(roll(time), 0, yaw(time) - Math.atan2(2 * outM * toGo, alongM)),
    };
  };
  return { durationS, truthAt };
}

const headingOf = (attitude) => {
  const [north, east] = turn(attitude, [1, 0, 0]);
  return Math.atan2(east, north);
};

/** For each report in the last 10 m: its errors, and their stated sigmas; or undefined if it gave no position. */
export async function berthing(seed, values, { tideM = 0, hasCompass = false } = {}) {
  const random = new Random(6151 * seed);
  const settings = await settingsOf({ config: CONFIG, ...BOARD, ...values, sim_seed: seed });
  const receivers = new SimulatedReceivers(scenarioOf(settings));
  const { durationS, truthAt } = courseOf(random, tideM);
  const compass = fromEuler(0, 0, random.normal(3 * DEG));
  const [inputs, reports] = [new Subject(), []];
  inputs.pipe(navigate(pipelineOf(settings))).subscribe(({ time, step, estimate }) => {
    const { vehicleNed, nedFromVehicle } = truthAt(time);
    const rangeM = Math.hypot(vehicleNed[0], vehicleNed[1]);
    if (step?.status !== 'ok' || rangeM > NEAR_M) return;
    if (!estimate) return void reports.push(undefined);
    const velocityNed = times(minus(truthAt(time + 1e-3).vehicleNed, vehicleNed), 1e3);
    const [north, east, down] = minus(estimate.positionNed, vehicleNed);
    const [northward, eastward] = minus(estimate.velocityNed, velocityNed);
    const closing = closingOf(estimate);
    const off = headingOf(step.fix.nedFromVehicle ?? nedFromVehicle) - headingOf(nedFromVehicle);
    const { covarianceNed: covariance, velocityVariance, integrity } = estimate;
    reports.push({
      place: [Math.hypot(north, east), Math.sqrt(covariance[0][0] + covariance[1][1])],
      height: [down, Math.sqrt(covariance[2][2])],
      velocity: [Math.hypot(northward, eastward) / Math.SQRT2, Math.sqrt(velocityVariance)],
      closing: [
        closing.speed + (velocityNed[0] * vehicleNed[0] + velocityNed[1] * vehicleNed[1]) / rangeM,
        closing.speedSigma,
      ],
      heading: [Math.atan2(Math.sin(off), Math.cos(off)) / DEG, step.fix.headingSigma / DEG],
      isBeyondLevel: Math.hypot(north, east, down) > integrity.protectionLevelM,
    });
  });
  for (let tick = 0; tick * STEP_S < durationS; tick++) {
    const [time, truth] = [tick * STEP_S, truthAt(tick * STEP_S)];
    const nedFromBody = compose(compass, truth.nedFromVehicle);
    if (hasCompass) inputs.next({ kind: 'attitude', source: 'test', time, nedFromBody });
    for (const input of receivers.hear(time, time, truth)) inputs.next(input);
  }
  return reports;
}

/** The RMS of one kind of error, and of that over its sigma. */
export function scoreOf(reports, kind) {
  const pairs = reports.flatMap((report) => (report ? [report[kind]] : []));
  return { error: rms(pairs.map(([error]) => error)), overSigma: rms(pairs.map(([error, sigma]) => error / sigma)) };
}
