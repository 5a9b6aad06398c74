// Receivers that give angles: on real logs, in virtual time, and on ArduPilot's own simulator.
import { Random } from '../src/simulation/random';
import { angleFlight, circuit } from '../test/support/angle-landings';
import { standingSigma, walk } from '../test/support/angle-logs';
import { median } from '../test/support/geometry';
import { BINARIES, fly, ON_GROUND } from '../test/support/sitl';
import { percent, table } from './print';
import { greatest } from '../test/support/nonempty';

const SEEDS = Array.from({ length: 20 }, (_, n) => n + 1);
/** They fly in real time. With more than this on two cores, reports go stale. */
const AT_ONCE = 2;
const FAILED = { missedM: NaN };
const pair = (values, digits) => values.map((value) => value.toFixed(digits)).join('; ');

async function realLogs() {
  const standing = [];
  for (const log of ['raw', 'smoothed', 'ant-b10']) {
    const { kept, medianErrorDeg, errorOverSigma } = await standingSigma(log);
    standing.push([log, percent(kept, 0), pair(medianErrorDeg, 1), pair(errorOverSigma, 2)]);
  }
  table(['Log', 'Kept', 'Median error, °', 'Error over sigma'], standing);

  const walks = [];
  for (const values of [{}, { height_m: 1.4 }]) {
    const { fixed, medianM, p90M, errorOverSigma } = await walk(values);
    walks.push([
      JSON.stringify(values),
      percent(fixed, 0),
      ...[medianM, p90M, errorOverSigma].map((x) => x.toFixed(2)),
    ]);
  }
  table(['Settings', 'With a position', 'Median error, m', '90th percentile, m', 'Error over sigma'], walks);
}

async function mirrors() {
  const rows = [];
  for (const receiver of ['ublox', 'ublox-smoothed', 'silabs', 'angles']) {
    const [named, wronglyNamed] = [[], []];
    for (const seed of SEEDS) {
      const anyTurn = seed % 2 === 0;
      named.push((await angleFlight(seed, receiver, { path: circuit, anyTurn, sim_mirrored: true })).namedAt);
      wronglyNamed.push((await angleFlight(seed, receiver, { anyTurn, ...(seed > 10 && { path: circuit }) })).namedAt);
    }
    const times = named.filter((time) => time !== undefined);
    const after = pair([median(times), greatest(times)], 0);
    rows.push([receiver, times.length, after, wronglyNamed.filter((time) => time !== undefined).length]);
  }
  table(['Receiver', 'Named, of 20', 'After, s: median; worst', 'Sound arrays named, of 20'], rows);
}

export async function angles() {
  await realLogs();
  await mirrors();
}

/** Each flight has a heading, a wind and an anchor's bias of its own. */
export async function angleLandings() {
  if (!BINARIES.quad) return console.log('Left out: it needs ARDUCOPTER_SITL.');
  const random = new Random(5);
  const rows = [];
  for (const receiver of ['ublox', 'ublox-smoothed']) {
    const plans = Array.from({ length: 24 }, () => ({
      heading: Math.round(random.uniform(0, 360)),
      extra: { SIM_WIND_DIR: Math.round(random.uniform(0, 360)), SIM_WIND_SPD: Math.round(random.uniform(0, 5)) },
      flags: `${ON_GROUND} --sim-receiver ${receiver} --rate-hz 20`,
    }));
    const flights = [];
    while (plans.length > 0)
      flights.push(...(await Promise.all(plans.splice(0, AT_ONCE).map((plan) => fly(plan).catch(() => FAILED)))));
    const each = (figure) => flights.map(figure).join(', ');
    rows.push([receiver, each(({ missedM }) => (100 * missedM).toFixed(0)), each(({ touchdowns }) => touchdowns)]);
  }
  table(['Receiver', 'Misses, cm', 'Touchdowns'], rows);
}
