// The estimator's accuracy on simulated reports.
import { inv, multiply, transpose } from 'mathjs';
import { NORDIC_12_PATCH, channelFrequencyMhz, mount } from '../../src';
import { DEFAULT_PATTERN } from '../../src/core/array/antenna-array';
import { directionOf, elevationOf } from '../../src/core/geometry/frames';
import { trace } from '../../src/core/geometry/matrix';
import { inverse, rotate } from '../../src/core/geometry/rotation';
import { angleBetween, degrees, radians, scale } from '../../src/core/geometry/vector';
import { SimulatedRadio } from '../../src/simulation/radio';
import { Random } from '../../src/simulation/random';
import { mean, rms } from '../../src/core/statistics';
import { bearingsOf, quantile } from './product';

const FAR_M = 500;
const LOUD_DBM = 80;

/** Reports from directions spread evenly within 60° of boresight, on any channel, with a CFO anywhere in ±150 kHz. */
export function trials(count, options) {
  const radio = new SimulatedRadio({ powerDbm: LOUD_DBM, ...options });
  const random = new Random(7);
  return Array.from({ length: count }, (_, time) => {
    const los = directionOf(random.uniform(-Math.PI, Math.PI), Math.asin(random.uniform(0.5, 1)));
    return { ...radio.receive({ time, tagNed: scale(los, FAR_M), cfoHz: random.uniform(-150e3, 150e3) }), los };
  });
}

const keptOf = (frames, method) => bearingsOf(frames, { method }).filter(({ status }) => status === 'ok');
const errorDeg = ({ losArray, frame }) => degrees(angleBetween(losArray, frame.los));

export function weakSignal(count, pattern, method, snrDb = 0) {
  const kept = keptOf(trials(count, { pattern, snrDb }), method);
  return { kept: kept.length / count, wrong: kept.filter((bearing) => errorDeg(bearing) > 15).length / kept.length };
}

/**
 * The Cramér-Rao bound on the squared angle error, from the model alone: sample n has the phase
 * φ + ω·t + k·(x·u + y·v), in complex Gaussian noise, with φ, ω, u and v all unknown.
 */
function bound({ los: [u, v, w], channel }, snrDb) {
  const k = (2 * Math.PI * channelFrequencyMhz(channel)) / 299.792458;
  const slopes = Array.from({ length: 82 }, (_, n) => {
    const [x, y] = NORDIC_12_PATCH.get(DEFAULT_PATTERN[n < 8 ? 0 : (n - 7) % 12]);
    return [1, n < 8 ? n : 2 * n - 7, k * x, k * y];
  });
  const covariance = inv(multiply(2 * 10 ** (snrDb / 10), multiply(transpose(slopes), slopes)));
  const [uu, uv, vv] = [covariance[2][2], covariance[2][3], covariance[3][3]];
  return uu + vv + (u * u * uu + 2 * u * v * uv + v * v * vv) / (w * w);
}

export function againstBound(count, snrDb, method) {
  const kept = keptOf(trials(count, { snrDb }), method);
  return {
    kept: kept.length / count,
    errorDeg: rms(kept.map(errorDeg)),
    boundDeg: degrees(Math.sqrt(mean(kept.slice(0, 500).map(({ frame }) => bound(frame, snrDb))))),
    errorOverSigma: rms(kept.map((bearing) => errorDeg(bearing) / degrees(Math.sqrt(trace(bearing.covarianceArray))))),
  };
}

/** Estimated against true elevation, straight ahead at 2480 MHz. `method` may also be 'two-ray'. */
export function elevationSweep({
  heightM,
  pitchDeg = 10,
  reflection,
  fromDeg = 3,
  toDeg = 25,
  stepDeg,
  method,
  ...radioOptions
}) {
  const radio = new SimulatedRadio({ powerDbm: LOUD_DBM, ground: { reflection, levelM: heightM }, ...radioOptions });
  const nedFromArray = mount(0, pitchDeg);
  const frames = Array.from({ length: Math.round((toDeg - fromDeg) / stepDeg) + 1 }, (_, n) => {
    const trueDeg = fromDeg + n * stepDeg;
    return {
      ...radio.receive({ time: n, tagNed: scale(directionOf(0, radians(trueDeg)), FAR_M), nedFromArray, channel: 39 }),
      trueDeg,
    };
  });
  const down = rotate(inverse(nedFromArray), [0, 0, 1]);
  return bearingsOf(frames, method === 'two-ray' ? { groundDown: () => down } : { method }).map(
    ({ status, losArray, covarianceArray, frame: { trueDeg } }) =>
      status === 'ok'
        ? { trueDeg, errorDeg: degrees(elevationOf(rotate(nedFromArray, losArray))) - trueDeg, covarianceArray }
        : { trueDeg },
  );
}

/** Over the paper's three array heights. */
export function reflectionError(options) {
  const points = [0.15, 0.7, 1.35].flatMap((heightM, seed) => elevationSweep({ heightM, seed: seed + 1, ...options }));
  const errors = points.flatMap((point) => point.errorDeg ?? []);
  return { errorDeg: rms(errors), kept: errors.length / points.length };
}

/** The shape of the beamformer's error with almost no noise, for the findings of the paper's section V-C. */
export function multipathShape(options) {
  const points = elevationSweep({
    fromDeg: 3,
    toDeg: 50,
    stepDeg: 0.05,
    snrDb: 50,
    amplitude: 70,
    heightM: 2,
    reflection: 0.25,
    ...options,
  }).filter((point) => 'errorDeg' in point);
  const near = (centreDeg, widthDeg) =>
    points.filter(({ trueDeg }) => Math.abs(trueDeg - centreDeg) <= widthDeg).map((point) => point.errorDeg);
  const low = near(9, 6).filter((error) => Math.abs(error) > 0.3);
  const quiet = Array.from({ length: 53 }, (_, n) => 20 + n / 2).map((centreDeg) => ({
    centreDeg,
    level: rms(near(centreDeg, 2)),
  }));
  return {
    errorDeg: rms(near(9, 6)),
    signChanges: low.filter((error, n) => n > 0 && error * low[n - 1] < 0).length,
    quietDeg: quiet.reduce((a, b) => (b.level < a.level ? b : a)).centreDeg,
  };
}

/** An upright array 0.7 m up, and a still tag this far off: the RMS elevation error, by what the fit is told. */
export function nearReflection(rangeM, reflection, elementErrorDeg) {
  const nedFromArray = mount(0, 0);
  const groundDown = () => [-1, 0, 0];
  const errorWith = (options) =>
    rms(
      [0, 10, 20].flatMap((trueDeg, seed) => {
        const radio = new SimulatedRadio({ seed: seed + 1, elementErrorDeg, ground: { reflection, levelM: 0.7 } });
        const tagNed = scale(directionOf(0, radians(trueDeg)), rangeM);
        const frames = Array.from({ length: 40 }, (_, n) => radio.receive({ time: n / 10, tagNed, nedFromArray }));
        return bearingsOf(frames, options).flatMap(({ losArray }) =>
          losArray ? degrees(elevationOf(rotate(nedFromArray, losArray))) - trueDeg : [],
        );
      }),
    );
  return {
    plain: errorWith({}),
    unplaced: errorWith({ groundDown }),
    placed: errorWith({ groundDown, groundGeometry: () => ({ heightM: 0.7, rangeM }) }),
  };
}

/** A tag this high over a face-up array and up to 5 cm aside: the share kept, and the 95th percentile of the miss. */
export function touchdown(heightM, count = 200) {
  const [radio, random] = [new SimulatedRadio({ elementErrorDeg: 3 }), new Random(3)];
  const frames = Array.from({ length: count }, (_, time) => {
    const tagNed = [random.uniform(-0.05, 0.05), random.uniform(-0.05, 0.05), -heightM];
    return { ...radio.receive({ time, tagNed }), tagNed };
  });
  const outcomes = bearingsOf(frames);
  const misses = outcomes.flatMap(({ losArray: los, frame: { tagNed } }) =>
    los ? Math.hypot(...[0, 1].map((n) => (heightM * los[n]) / -los[2] - tagNed[n])) : [],
  );
  const tooNear = outcomes.filter(({ status }) => status === 'too-near').length / count;
  return { kept: misses.length / count, missM: quantile(misses, 0.95), tooNear };
}

/** With 3° of element error, this far from boresight: the share kept, the RMS error, and the RMS stated sigma. */
export function offBoresight(angleDeg, count = 600) {
  const random = new Random(5);
  const frames = Array.from({ length: count }, (_, time) => {
    const los = directionOf(random.uniform(-Math.PI, Math.PI), radians(90 - angleDeg));
    const radio = new SimulatedRadio({ powerDbm: LOUD_DBM, elementErrorDeg: 3, snrDb: 15, seed: time });
    return { ...radio.receive({ time, tagNed: scale(los, FAR_M) }), los };
  });
  const kept = bearingsOf(frames, { errorFloorDeg: undefined }).filter(({ status }) => status === 'ok');
  const sigmaDeg = degrees(Math.sqrt(mean(kept.map(({ covarianceArray }) => trace(covarianceArray)))));
  return { kept: kept.length / count, errorDeg: rms(kept.map(errorDeg)), sigmaDeg };
}
