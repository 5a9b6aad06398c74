// Seeded flights that try the guard against a tag on something else: for the tests, and for the benchmark.
import { Random } from '../../src/simulation/random';
import { approach, fly } from './flight';

/** From a hover 10 m up and some metres aside, it darts to the pad and comes down, as a copter that begins to land does. */
export function dart(seed) {
  const random = new Random(700 + seed);
  const [from, outM, seconds] = [random.uniform(0, 2 * Math.PI), random.uniform(3, 8), random.uniform(3, 6)];
  const yawDeg = random.uniform(-180, 180);
  return (time) => {
    const leftM = (outM * (1 + Math.cos(Math.PI * Math.min(1, Math.max(0, (time - 3) / seconds))))) / 2;
    const heightM = 10 - 0.5 * Math.max(0, time - 5);
    return { position: [leftM * Math.cos(from), leftM * Math.sin(from), -heightM], angles: [4, -3, yawDeg] };
  };
}

/** For how long the tag is refused. A wrong one is on a vehicle that hovers, or on one that flies another way. */
export async function refusedS(seed, receiver, isWrong = false) {
  const otherAt = (time) => (seed % 4 < 2 ? [4, -3, -8] : [5 * Math.cos(time / 3), 5 * Math.sin(time / 3), -12]);
  const rate_hz = receiver === 'iq' ? 10 : 20;
  const { rows } = await fly({
    seconds: 16,
    seed,
    settings: {
      sim_receiver: receiver,
      rate_hz,
      sim_turn_deg: new Random(13 * seed).uniform(-180, 180),
      ...(receiver === 'iq' && { sim_snr_db: 7, sim_element_error_deg: 3, sim_reflection: 0.25 }),
    },
    vehicles: [{ truthAt: (seed % 2 ? dart : approach)(seed), drifts: true }],
    tagAt: isWrong ? otherAt : undefined,
  });
  return rows.filter(({ step }) => step.fix === 'wrong-tag').length / rate_hz;
}
