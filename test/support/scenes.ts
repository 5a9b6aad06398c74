// The estimator alone, on measurements whose errors are drawn here and not by the product's simulator.
import { fromEuler } from '../../src/core/geometry/rotation';
import { Random } from '../../src/simulation/random';
import { updates } from './chain';
import { approach } from './flight';
import { DEG, dot, inBody, inNed, mean, minus, normalise, plus, times } from './geometry';

const STEP_S = 0.02;
const FLOOR = 2 * DEG;
const NOISE = 0.7 * DEG;

/** Each gives the true motion, the settings, and the array's axes on its carrier: x, y and z, as rows. */
export const SCENES = {
  descent: (random, seed) => ({
    seconds: 26,
    truthAt: approach(seed),
    turnDeg: random.uniform(-180, 180),
    settings: {},
    axes: [
      [1, 0, 0],
      [0, 1, 0],
      [0, 0, 1],
    ],
  }),
  'shallow approach'(random) {
    const course = random.uniform(-0.4, 0.4);
    const highM = random.uniform(60, 110);
    const truthAt = (time) => {
      const rangeM = 700 - 18 * time;
      const weave = 8 * Math.sin(0.3 * time);
      const position = [rangeM * Math.cos(course), rangeM * Math.sin(course) + weave, -(10 + (highM * rangeM) / 700)];
      return { position, angles: [0, -3, 180 + course / DEG] };
    };
    return { seconds: 35, truthAt, turnDeg: random.normal(1.5), settings: { boresight: [0, 0] }, axes: UPRIGHT };
  },
  /** It drives in from 6 m on a curve, to a tag that is a metre above its array. */
  rover(random) {
    const course = random.uniform(-180, 180);
    const asideM = random.uniform(-1.5, 1.5);
    const truthAt = (time) => {
      const left = 1 - time / 20;
      const yaw = Math.atan2(-2 * asideM * left, 5.5) / DEG;
      return {
        position: inNed([0, 0, course], [-0.5 - 5.5 * left, asideM * left ** 2, 0]),
        angles: [0, 0, course + yaw],
      };
    };
    const settings = {
      array_on: 'vehicle',
      boresight: [0, 0],
      tag_position_m: [0, 0, -1],
      height_m: 0,
      height_std_m: 0.02,
    };
    return { seconds: 20, truthAt, turnDeg: 0, settings, axes: UPRIGHT };
  },
};
export const UPRIGHT = [
  [0, 0, -1],
  [0, -1, 0],
  [-1, 0, 0],
];

/** What the estimator does not expect. */
export const BREAKS = {
  'as modelled': {},
  'odometry twice as bad': { odometrySigma: 0.1 },
  'heavy-tailed bearings': { heavyTails: true },
  'a floor that changes across the sky': { wavyShare: 0.44 },
  'late samples': { lateS: 0.3 },
  /** Nothing can then show the heading or the barometer's error, so both are as good as the settings say. */
  'no odometry': { odometrySigma: undefined, baroSigma: 0.13, surveyed: true },
};

const triple = (draw) => [draw(), draw(), draw()];
const acrossOf = (unit, variance) =>
  unit.map((a, row) => unit.map((b, column) => variance * (Number(row === column) - a * b)));

/** A bearing as a receiver states it, of a direction in the array frame. */
export function bearingAt(time, direction, more = {}) {
  const losArray = normalise(direction);
  const errors = {
    covarianceArray: acrossOf(losArray, FLOOR ** 2 + NOISE ** 2),
    floorArray: acrossOf(losArray, FLOOR ** 2),
  };
  return { kind: 'bearing', source: 'test', time, losArray, ...errors, ...more };
}

/** The measurements of one run, in order of arrival. */
export function measure({ seconds, truthAt, turnDeg, settings, axes }, random, broken = {}) {
  const { odometrySigma, baroSigma, heavyTails, lateS, wavyShare } = {
    odometrySigma: 0.05,
    baroSigma: 2,
    heavyTails: false,
    lateS: 0,
    wavyShare: 0,
    ...broken,
  };
  const onVehicle = settings.array_on === 'vehicle';
  // The error floor: a part that is the same everywhere, and a part that changes smoothly across the sky.
  const constantSigma = Math.sqrt(1 - wavyShare ** 2) * FLOOR;
  const constant = [random.normal(constantSigma), random.normal(constantSigma), 0];
  const waves = triple(() => ({ along: triple(() => random.normal(1.5)), phase: random.uniform(0, 2 * Math.PI) }));
  const slowAt = (direction) =>
    plus(
      constant,
      waves.map(({ along, phase }) => Math.SQRT2 * wavyShare * FLOOR * Math.sin(dot(along, direction) + phase)),
    );
  // The ground's image bends a low elevation by up to 4°, and the other way 2.5° higher, as it does in the radio's model.
  const ripple = { size: random.uniform(0, 4 * DEG), phase: random.uniform(0, 2 * Math.PI) };
  const rippled = ([north, east, down]) => {
    const level = Math.hypot(north, east);
    const elevation = Math.atan2(-down, level);
    const share = Math.max(0, Math.min(1, (25 * DEG - Math.abs(elevation)) / (15 * DEG)));
    return [north, east, -level * Math.tan(elevation + share * ripple.size * Math.sin(72 * elevation + ripple.phase))];
  };
  const attitudeError = triple(() => random.normal(1));
  const baroM = random.normal(baroSigma);
  // Student's t with three degrees of freedom, which has three times the stated variance.
  const tail = () => (heavyTails ? Math.sqrt(3) / Math.hypot(...triple(() => random.normal())) : 1);
  const arrivals = [];
  const send = (sample, delayS = 0) =>
    arrivals.push({ at: sample.time + delayS, sample: { source: 'test', ...sample } });
  let velocityError = triple(() => random.normal(odometrySigma ?? 0));
  let drift = [0, 0, 0];
  for (let tick = 0; tick * STEP_S < seconds; tick++) {
    const time = tick * STEP_S;
    const { position, angles } = truthAt(time);
    const [roll, pitch, yaw] = times(plus(angles, attitudeError), DEG);
    send({ kind: 'attitude', time, nedFromBody: fromEuler(roll, pitch, yaw) });
    if (tick % 5 === 0) {
      const keep = Math.exp(-0.1 / 3);
      drift = plus(drift, times(velocityError, 0.1));
      velocityError = plus(
        times(velocityError, keep),
        triple(() => random.normal((odometrySigma ?? 0) * Math.sqrt(1 - keep ** 2))),
      );
      const velocity = times(minus(truthAt(time + 1e-3).position, position), 1e3);
      if (odometrySigma)
        send({
          kind: 'odometry',
          time,
          positionNed: plus(position, drift),
          velocityNed: plus(velocity, velocityError),
        });
      send({ kind: 'height', time, heightM: baroM - position[2] + random.normal(0.15) }, random.uniform(0, lateS));
    }
    if (tick % 5 !== 2) continue;
    const inCarrier = onVehicle
      ? inBody(angles, rippled(minus(settings.tag_position_m, position)))
      : inBody([0, 0, turnDeg], rippled(position));
    const direction = normalise(axes.map((axis) => dot(axis, inCarrier)));
    const scale = NOISE * tail();
    const error = plus(
      slowAt(direction),
      triple(() => random.normal(scale)),
    );
    send(
      bearingAt(time, plus(direction, minus(error, times(direction, dot(error, direction))))),
      random.uniform(0, lateS),
    );
  }
  return arrivals.sort((a, b) => a.at - b.at).map(({ sample }) => sample);
}

/** The squared error in sigmas, for each axis of its covariance. By Cramer's rule, apart from the product's algebra. */
export function sigmasSquared({ positionNed, covarianceNed: [a, b, c] }, truth) {
  const cross = (u, v) => [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]];
  const error = minus(positionNed, truth);
  const solved = [cross(b, c), cross(c, a), cross(a, b)].map((row) => dot(row, error) / dot(a, cross(b, c)));
  return dot(error, solved) / 3;
}

/** Error over sigma, as an RMS over every fix from 5 s on; and the share of bearings that gave a fix. */
export async function consistency(name, broken, seeds) {
  const runs = [];
  for (let seed = 1; seed <= seeds; seed++) {
    const random = new Random(501 * seed);
    const scene = { ...SCENES[name](random, seed), ...(BREAKS[broken].surveyed && { turnDeg: 0 }) };
    const all = await updates(scene.settings, measure(scene, random, BREAKS[broken]));
    const bearings = all.filter(({ step, time }) => step && time >= 5);
    const fixed = bearings.filter(({ estimate }) => estimate);
    const over = (pick) => fixed.map((update) => sigmasSquared(pick(update), scene.truthAt(update.time).position));
    runs.push({
      fix: over(({ step }) => step.fix),
      state: over(({ estimate }) => estimate),
      share: fixed.length / bearings.length,
    });
  }
  const rms = (key) => Math.sqrt(mean(runs.flatMap((run) => run[key])));
  return { fix: rms('fix'), state: rms('state'), fixed: mean(runs.map(({ share }) => share)) };
}
