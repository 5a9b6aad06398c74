// Flights home with faults of our own, drawn at random.
import { Random } from '../../src/simulation/random';
import { FAULTS } from './integrity/faults';

const FLIGHT_S = 70;
const GNSS_FAULTS = ['loss', 'jamming', 'jump', 'drag'];

/** By name: when each begins. */
function ownFaultsOf(random, count) {
  const names = Object.keys(FAULTS);
  const draw = () => names.splice(Math.floor(random.uniform(0, names.length)), 1)[0];
  return Object.fromEntries(Array.from({ length: count }, () => [draw(), random.uniform(5, FLIGHT_S)]));
}

/**
 * GNSS is healthy, with 1 to 2 m of error, and in half of the flights glitches. Up to three faults of ours come with a
 * compass that is up to 45° out, up to two gaps in the tag of up to 30 s, and a barometer that drifts by up to 3 m.
 */
export function withHealthyGnss(seed) {
  const random = new Random(31 * seed + 5);
  const count = Math.floor(random.uniform(0, 4));
  const gaps = Array.from({ length: Math.floor(random.uniform(0, 3)) }, () => {
    const fromS = random.uniform(10, FLIGHT_S);
    return [fromS, fromS + random.uniform(1, 30)];
  });
  const [baroM, baroFromS] = [random.uniform(-3, 3), random.uniform(5, FLIGHT_S)];
  return {
    seed,
    kind: ['plane', 'boat'][seed % 8] ?? 'copter',
    fault: random.uniform() < 0.5 ? 'glitches' : 'none',
    faultFromS: random.uniform(5, 30),
    gnssSigmaM: random.uniform(1, 2),
    waitS: random.uniform(20, 50),
    seconds: 130,
    outM: random.uniform(20, 120),
    ownFaults: count > 0 || random.uniform() < 0.5 ? ownFaultsOf(random, count) : undefined,
    autopilot: { compassDeg: random.uniform(-45, 45) },
    each(_, field, time) {
      field.tagHeard = !gaps.some(([fromS, toS]) => time > fromS && time < toS);
      field.autopilot.baroM = baroM * Math.max(0, Math.min(1, (time - baroFromS) / 10));
    },
  };
}

/** A copter whose GNSS fails, and that has so many faults of ours. */
export function withFailingGnss(seed, count) {
  const random = new Random(31 * seed + 6);
  return { seed, fault: GNSS_FAULTS[seed % GNSS_FAULTS.length], ownFaults: ownFaultsOf(random, count), seconds: 200 };
}
