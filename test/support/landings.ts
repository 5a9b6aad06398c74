// Many seeded flights, and their figures: for the tests, and for the benchmark.
import { Random } from '../../src/simulation/random';
import { approach, chiSquared, fly } from './flight';
import { DEG, inNed, mean } from './geometry';
import { quantile } from './product';
import { greatest, least } from './nonempty';

/** What the field got wrong, by seed. */
export const FIELDS = {
  'As configured': () => ({}),
  'Barometer 2 m high': () => ({ baroM: 2 }),
  'Barometer 2 m low': () => ({ baroM: -2 }),
  'Pad at any heading': (random) => ({ turnDeg: random.uniform(-180, 180) }),
  'Pad moving at 2 m/s': (random) => {
    const course = random.uniform(0, 2 * Math.PI);
    return { padVelocity: [2 * Math.cos(course), 2 * Math.sin(course), 0] };
  },
  'All together': (random) => ({
    ...FIELDS['Pad at any heading'](random),
    ...FIELDS['Pad moving at 2 m/s'](random),
    baroM: random.uniform() < 0.5 ? 2 : -2,
  }),
  'Dead calm, barometer 2 m off': (random) => ({ calm: true, baroM: random.uniform() < 0.5 ? 2 : -2 }),
};

/** These flights judge the target of every report, however far aside. */
const EVERYWHERE = { target_radius_m: 1000 };

export async function landing(seed, { turnDeg = 0, calm, tiltDeg = [0, 0], settings, ...state }) {
  return fly({
    seconds: 27,
    seed,
    turnDeg,
    tiltDeg,
    settings: { ...EVERYWHERE, ...settings },
    vehicles: [{ truthAt: approach(seed, calm), drifts: true, ...state }],
  });
}

/** 90th percentiles from 7 s on. */
function figuresOf({ rows }) {
  const late = rows.filter(({ time }) => time >= 7);
  const [high, low] = [
    late.filter(({ position }) => position[2] < -2),
    late.filter(({ position }) => position[2] >= -2),
  ];
  const p90 = (some, size) =>
    quantile(
      some.flatMap(({ error }) => (error ? size(error) : [])),
      0.9,
    );
  const across = ([north, east]) => Math.hypot(north, east);
  return {
    highM: p90(high, across),
    lowM: p90(low, across),
    downM: p90(low, (error) => Math.abs(error[2])),
    sent: low.filter(({ error }) => error).length / low.length,
  };
}

async function overSeeds(count, measure) {
  const results = [];
  for (let seed = 1; seed <= count; seed++) results.push(await measure(seed, new Random(77 * seed)));
  return results;
}

/** Of the worst seed. */
export async function worstOf(count, field) {
  const all = await overSeeds(count, async (seed, random) => figuresOf(await landing(seed, FIELDS[field](random))));
  const most = (key) => greatest(all.map((figures) => figures[key]));
  return {
    highM: most('highM'),
    lowM: most('lowM'),
    downM: most('downM'),
    sent: least(all.map(({ sent }) => sent)),
    all,
  };
}

export const meanChiSquared = (flights, fromS = 7) =>
  mean(
    flights.flatMap(({ rows }) =>
      rows.flatMap((row) => (row.time >= fromS && row.step.fix?.positionNed ? chiSquared(row) : [])),
    ),
  );

/** Each error is drawn as the settings state it: the error floor as a tilt of the array, and the attitude's own. */
export const honesty = async (count, array_on) =>
  meanChiSquared(
    await overSeeds(count, (seed, random) =>
      landing(seed, {
        settings: { array_on },
        tiltDeg: [random.normal(2), random.normal(2)],
        turnDeg: array_on === 'ground' ? random.uniform(-180, 180) : 0,
        baroM: random.normal(2),
        attitudeError: [random.normal(1), random.normal(1), random.normal(1)],
      }),
    ),
  );

/** The paper's approach: an array 0.7 m up, leaning back 10°, and an aircraft that comes in from 700 m at 18 m/s. */
export const longApproaches = (count) =>
  overSeeds(count, (seed, random) => {
    const [course, highM] = [random.uniform(-0.4, 0.4), random.uniform(50, 90)];
    const truthAt = (time) => {
      const rangeM = 700 - 18 * time;
      const weave = 8 * Math.sin(0.3 * time);
      return {
        position: [rangeM * Math.cos(course), rangeM * Math.sin(course) + weave, -(10 + (highM * rangeM) / 700)],
        angles: [0, -3, 180],
      };
    };
    return fly({
      seconds: 35,
      seed,
      settings: { ...EVERYWHERE, boresight: [0, 10] },
      turnDeg: random.normal(2),
      radio: { powerDbm: 12, ground: { reflection: 0.25, levelM: 0.7 } },
      vehicles: [{ truthAt, drifts: true, baroM: random.normal(2) }],
    });
  });

/** Level flights across the bearing of an upright array, as the place at each time: forward of it, right, and down. */
export const CROSSINGS = {
  'Past at 50 m, at 5 m/s': (time) => [50, 5 * (time - 12), -12],
  'Past at 100 m, at 10 m/s': (time) => [100, 10 * (time - 12), -20],
  'Past at 300 m, at 18 m/s': (time) => [300, 18 * (time - 12), -50],
  'Past at 500 m, at 18 m/s': (time) => [500, 18 * (time - 12), -70],
  'Past at 700 m, at 18 m/s': (time) => [700, 18 * (time - 12), -90],
  'In from 700 m at 18 m/s, weaving 8 m': (time) => [700 - 18 * time, 8 * Math.sin(0.3 * time), 1.8 * time - 80],
};

/** The array faces 20° from its configured heading. How far aside its positions are, on average, from 20 to 24 s. */
export async function asideAfterCrossing(path, seed, reflection = 0) {
  const random = new Random(19 * seed);
  const configuredDeg = random.uniform(-180, 180);
  const turnDeg = random.uniform() < 0.5 ? 20 : -20;
  const side = random.uniform() < 0.5 ? 1 : -1;
  const truthAt = (time) => {
    const [forward, right, down] = path(time);
    const facing = configuredDeg + turnDeg;
    return { position: inNed([0, 0, facing], [forward, side * right, down]), angles: [0, -3, facing + 90 * side] };
  };
  const { rows } = await fly({
    seconds: 24,
    seed,
    turnDeg,
    settings: { ...EVERYWHERE, boresight: [configuredDeg, 10] },
    radio: { powerDbm: 12, ground: { reflection, levelM: 0.7 } },
    vehicles: [{ truthAt, drifts: true, baroM: random.normal(2) }],
  });
  const aside = rows
    .filter(({ time, step }) => time >= 20 && step.fix?.positionNed)
    .map(({ position: [north, east], step }) => {
      const [sentNorth, sentEast] = step.fix.positionNed;
      return Math.atan2(north * sentEast - east * sentNorth, north * sentNorth + east * sentEast) / DEG;
    });
  return aside.length > 0 ? Math.abs(mean(aside)) : undefined;
}

/** By message: the fields that a wild value may be put in, each with the greatest that its type can hold. */
const WILD_FIELDS = {
  30: { roll: 1e30, pitch: 1e30, yaw: 1e30 },
  32: { x: 1e30, y: 1e30, z: 1e30, vx: 1e30, vy: 1e30, vz: 1e30 },
  33: { alt: 2e9, relativeAlt: 2e9, lat: 2e9, lon: 2e9 },
  132: { currentDistance: 65_000 },
};

/** Puts a wild value in one message in a hundred, of every kind: from a few metres or degrees to the greatest. */
const spoiler = (random) => (id, fields) => {
  const choices = Object.entries<number>(WILD_FIELDS[id] ?? {});
  if (choices.length === 0 || random.uniform() > 0.01) return {};
  const [name, limit] = choices[Math.floor(random.uniform(0, choices.length))];
  const unit = { 30: 0.1, 32: 1, 33: 1000, 132: 100 }[id];
  const size = random.uniform() < 0.3 ? limit : unit * 10 ** random.uniform(0.3, 3);
  const value = (fields[name] ?? 0) + (id === 132 || random.uniform() < 0.5 ? size : -size);
  const held = Math.max(-limit, Math.min(limit, value));
  return { [name]: limit < 1e30 ? Math.round(held) : held };
};

/** A descent with a random mix of faults on the autopilot's link, each for a random stretch; and with `wild` values. */
export function troubledDescent(seed, wild = false) {
  const random = new Random(31 * seed);
  const stretch = (chance) => {
    const [on, from] = [random.uniform() < chance, random.uniform(-4, 20)];
    const to = from + random.uniform(1, 12);
    return (time) => on && time >= from && time < to;
  };
  const [slow, lossy, copied, jumbled, blocked, twin] = [0.4, 0.5, 0.4, 0.4, 0.4, 0.15].map(stretch);
  const [delayS, loss, copyS, falseM] = [
    random.uniform(0.02, 0.5),
    random.uniform(0, 0.4),
    random.uniform(0.05, 3),
    random.uniform(0.3, 4),
  ];
  const [rebootAt, homeAt] = [0.25, 0.25].map((chance) =>
    random.uniform() < chance ? Math.round(random.uniform(2, 24)) : -1,
  );
  const ranging = random.uniform() < 0.6;
  const truthAt = approach(seed);
  const ours = {
    truthAt,
    drifts: true,
    spoil: wild ? spoiler(new Random(-seed)) : undefined,
    noMotion: random.uniform() < 0.3,
    rangeAt: (heightM, time) => ranging && (blocked(time) && heightM > falseM + 4 ? falseM : heightM),
  };
  const other = { port: 2, system: 2, uptimeS: random.uniform(5, 1200) };
  return fly({
    seconds: 26,
    seed,
    settings: { ...EVERYWHERE, mavlink_system: 1 },
    vehicles: random.uniform() < 0.5 ? [ours, other] : [ours],
    each(time, world, vehicle) {
      if (time === rebootAt) vehicle.reboot(time);
      if (time === homeAt) vehicle.homeM = random.uniform(-8, 8);
      if (world.vehicles[1]) world.vehicles[1].system = twin(time - 5) ? 1 : 2;
      world.delays = () => {
        const first = (slow(time) ? delayS : 0.002) + (jumbled(time) ? random.uniform(0, 0.06) : 0);
        return [first, ...(copied(time) ? [first + copyS] : [])].filter(() => !lossy(time) || random.uniform() > loss);
      };
    },
  });
}

/** A target is wrong if it is further from the truth than 5 sigma of its fix. */
export async function troubledDescents(count, wild = false) {
  const total = { reports: 0, targets: 0, wrong: [] };
  await overSeeds(count, async (seed) => {
    const { rows, targets } = await troubledDescent(seed, wild);
    total.reports += rows.filter(({ step }) => step.status === 'ok' || step.inArray).length;
    total.targets += targets.length;
    for (const row of targets)
      if (!(chiSquared(row, row.error) <= 25)) total.wrong.push({ seed, time: row.time, error: row.error });
  });
  return total;
}
