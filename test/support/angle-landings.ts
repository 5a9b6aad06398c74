// Seeded flights on a receiver that gives angles, in virtual time: for the tests, and for the benchmark.
import { Random } from '../../src/simulation/random';
import { approach, chiSquared, fly } from './flight';
import { mean } from './geometry';
import { quantile } from './product';

const [LOITER, LAND] = [5, 9];

/** Round the pad at 1.5 m/s, 4 m out and 5 m up, one way or the other. */
export function circuit(seed) {
  const random = new Random(500 + seed);
  const [from, rate] = [random.uniform(0, 2 * Math.PI), random.uniform() < 0.5 ? 0.375 : -0.375];
  return (time) => ({
    position: [4 * Math.cos(from + rate * time), 4 * Math.sin(from + rate * time), -5],
    angles: [4, -3, 20 * time],
  });
}

/** `anyTurn` puts the pad down at a heading that the node is not told. */
export async function angleFlight(seed, receiver, { path = approach, anyTurn = false, ...settings } = {}) {
  const sim_turn_deg = anyTurn ? new Random(13 * seed).uniform(-180, 180) : 0;
  const flight = await fly({
    seconds: 27,
    seed,
    each: (time, _, vehicle) => (vehicle.mode = time < 6 ? LOITER : LAND),
    settings: { sim_receiver: receiver, rate_hz: 20, sim_turn_deg, ...settings },
    vehicles: [{ truthAt: path(seed), drifts: true }],
  });
  const { rows, targets } = flight;
  const namedAt = rows.find(({ step }) => step.fix?.integrity?.mirrored)?.time;
  const fromS = Math.max(7, namedAt ?? 0);
  const late = targets.filter(({ time }) => time > fromS);
  return {
    ...flight,
    namedAt,
    placed: rows.filter(({ step }) => step.fix?.positionNed).length / rows.length,
    sent: late.length / rows.filter(({ time }) => time > fromS).length,
    acrossM: quantile(
      late.map(({ error }) => Math.hypot(error[0], error[1])),
      0.5,
    ),
    chiSquared: late.length > 0 ? mean(late.map((row) => chiSquared(row))) : undefined,
  };
}
