// The GNSS backup in virtual time: set flights, random mixes of our own faults, and real copters' logs.
import { sum } from '../src/core/statistics';
import { median } from '../test/support/geometry';
import { comeHome, ROWS } from '../test/support/homing';
import { withFailingGnss, withHealthyGnss } from '../test/support/homing-mixes';
import { greatest } from '../test/support/nonempty';
import { haveRecordings, quantile } from '../test/support/product';
import { readFlight, REAL_FLIGHTS, replay } from '../test/support/real-flights';
import { table } from './print';

const FIRST_SEED = 200_000;
const metres = (value) => `${value.toFixed(value < 10 ? 2 : 0)} m`;

async function overSeeds(count, planOf, first = FIRST_SEED) {
  const flights = [];
  for (let seed = first; seed < first + count; seed++) {
    const plan = planOf(seed);
    const { missedM, beyondM = 0, switches, failsafeAt, states } = await comeHome(plan);
    const seen = new Set(states.map(({ state }) => state));
    flights.push({ plan, missedM, beyondM, isHandedOver: switches.length > 0, hasFailsafe: !!failsafeAt, seen });
  }
  return flights;
}

const countOf = (flights, holds) => `${flights.filter(holds).length} of ${flights.length}`;
const missesOf = (flights) => flights.map(({ missedM }) => missedM);

export async function setFlights() {
  const rows = [];
  for (const [name, { withinM, ...plan }] of Object.entries(ROWS)) {
    const flights = await overSeeds(20, (seed) => ({ seed, ...plan }));
    const isMet = ({ missedM, beyondM, isHandedOver, hasFailsafe }) =>
      withinM ? isHandedOver && missedM < withinM && Math.abs(beyondM) < 60 && !hasFailsafe : !isHandedOver;
    const misses = missesOf(flights);
    const wanted = withinM ? `${withinM} m` : 'No hand-over';
    rows.push([name, wanted, countOf(flights, isMet), metres(median(misses)), metres(greatest(misses))]);
  }
  table(['Flight', 'Wanted', 'Met', 'Median miss', 'Worst'], rows);
}

export async function healthyGnss() {
  const flights = await overSeeds(1000, withHealthyGnss, 300_000);
  const rows = [0, 1, 2, 3].map((count) => {
    const own = flights.filter(({ plan }) => Object.keys(plan.ownFaults ?? {}).length === count);
    const counts = ['ready', 'gnss-disputed', 'pad-moved'].map(
      (state) => own.filter(({ seen }) => seen.has(state)).length,
    );
    return [count, own.length, ...counts, own.filter(({ isHandedOver }) => isHandedOver).length];
  });
  table(['Faults of ours', 'Flights', 'Ready', 'Disputed', 'Survey given up', 'Handed over'], rows);
  for (const { plan } of flights.filter(({ isHandedOver }) => isHandedOver))
    console.log(`Handed over: seed ${plan.seed}`);
}

export async function failingGnss() {
  const rows = [];
  for (const [name, count, faults, noBackup] of [
    ['None', 100, 0, false],
    ['One', 160, 1, false],
    ['One, with no backup', 160, 1, true],
  ]) {
    const flights = await overSeeds(count, (seed) => ({ ...withFailingGnss(seed, faults), noBackup }));
    const isHome = ({ missedM, isHandedOver }) => missedM < 0.5 && (isHandedOver || noBackup);
    const figures = [0.5, 0.75, 0.95].map((share) => metres(quantile(missesOf(flights), share)));
    rows.push([name, countOf(flights, isHome), ...figures]);
  }
  table(['Faults of ours', 'Within 0.5 m', 'Median miss', '75th percentile', '95th percentile'], rows);
}

/** The array faces four ways, and for each GNSS is cut at eight moments. */
export async function realFlights() {
  if (!haveRecordings) return console.log('Left out: it needs BLUEBEARING_RECORDINGS.');
  const rows = [];
  for (const [name, stretch] of Object.entries(REAL_FLIGHTS)) {
    const flight = readFlight(stretch);
    const [uncut, cut] = [[], []];
    for (const facingDeg of [35, 125, 215, 305]) {
      uncut.push(await replay(flight, { facingDeg, seed: facingDeg }));
      for (let n = 1; n <= 8; n++) {
        const cutAtS = stretch.fromS + (n * (stretch.toS - stretch.fromS)) / 9;
        cut.push(await replay(flight, { facingDeg, cutAtS, seed: facingDeg }));
      }
    }
    const served = cut.filter(({ positions }) => positions > 0);
    const total = (key) => sum(served.map((result) => result[key]));
    const worst = served.map(({ worstM }) => worstM);
    const errors = [median(worst), greatest(worst)].map(metres).join('; ');
    const failed = countOf(uncut, ({ hasFailed }) => hasFailed);
    rows.push([
      name,
      failed,
      `${served.length} of ${cut.length}`,
      `${total('beyond')} of ${total('positions')}`,
      errors,
    ]);
  }
  table(
    ['Log', 'Uncut, and failed', 'Ready when cut', 'Beyond the level', "A cut's worst error: median; greatest"],
    rows,
  );
}

export async function homing() {
  for (const part of [setFlights, healthyGnss, failingGnss, realFlights]) await part();
}
