// Landings with faults that give angles which look sound. Every flight is counted.
import { groupBy, median, sum } from '../src/core/statistics';
import { Random } from '../src/simulation/random';
import { FAULTS } from '../test/support/integrity/faults';
import { land } from '../test/support/integrity/landing';
import { greatest } from '../test/support/nonempty';
import { quantile } from '../test/support/product';
import { RIGS, stillTag } from '../test/support/still-tag';
import { percent, table } from './print';

const FLIGHTS = 2000;
const FIRST_SEED = 100_000;
const [SOUND, MIXED] = ['None', 'Two or three of these'];
const LED_M = 4;

/** A quarter of the flights are sound, half have one fault, and the rest a mix. */
export function faultsOf(seed) {
  const random = new Random(-seed);
  const names = Object.keys(FAULTS);
  const count = [0, 0, 1, 1, 1, 1, 2, 3][seed % 8];
  return Array.from({ length: count }, () => names.splice(Math.floor(random.uniform(0, names.length)), 1)[0]);
}

export async function integrity() {
  const flights = [];
  for (let seed = FIRST_SEED; seed < FIRST_SEED + FLIGHTS; seed++) {
    const faults = faultsOf(seed);
    flights.push({ kind: faults.length > 1 ? MIXED : (faults[0] ?? SOUND), ...(await land(seed, faults)) });
  }
  tabulate(flights);
}

export function tabulate(flights) {
  const byKind = groupBy(flights, ({ kind }) => kind);
  const total = (some, key) => sum(some.map((flight) => flight[key]));
  const rows = [SOUND, ...Object.keys(FAULTS), MIXED].map((kind) => {
    const own = byKind.get(kind);
    const share = (holds) => percent(own.filter(holds).length / own.length, kind === SOUND ? 1 : 0);
    return [
      kind,
      own.length,
      ...[0.3, 0.5].map((mostM) => share(({ missedM }) => missedM <= mostM)),
      `${greatest(own.map(({ ledM }) => ledM)).toFixed(1)} m`,
      share(({ isBlamed }) => isBlamed),
      percent(total(own, 'positions') / total(own, 'reports'), kind === SOUND ? 1 : 0),
    ];
  });
  table(['Fault', 'Flights', 'Within 0.3 m', 'Within 0.5 m', 'Led at worst', 'A fault was named', 'Positions'], rows);

  const sound = byKind.get(SOUND);
  const proven = sound.flatMap((flight) => flight.proven);
  const [levelM, errorM] = [
    median(proven.map(({ protectionLevelM }) => protectionLevelM)),
    quantile(
      proven.map((each) => each.errorM),
      0.95,
    ),
  ];
  console.log(`\nLed over ${LED_M} m: ${flights.filter(({ ledM }) => ledM > LED_M).length} of ${flights.length}`);
  console.log(`Errors beyond the protection level: ${total(flights, 'exceeded')} of ${total(flights, 'positions')}`);
  console.log(`Sound and proven: median level ${levelM.toFixed(1)} m, 95th percentile of error ${errorM.toFixed(1)} m`);
  console.log(`Proven after a median of ${median(sound.map(({ provenAtS }) => provenAtS ?? Infinity)).toFixed(1)} s`);
}

/** An hour of each. Of the receiver that states its noise and the one that does not, the worse is shown. */
export async function still() {
  const noises = [0.5, 1, 2, 3, 5, 8];
  const rows = [];
  for (const [name, rig] of Object.entries(RIGS)) {
    const row = [name];
    for (const [n, noiseDeg] of noises.entries()) {
      const ratios = [];
      for (const states of [false, true])
        ratios.push((await stillTag(FIRST_SEED + n, { ...rig, noiseDeg, states, seconds: 3600 })).ratio);
      row.push(greatest(ratios).toFixed(1));
    }
    rows.push(row);
  }
  table(['With', ...noises.map((noiseDeg) => `${noiseDeg}°`)], rows);
}
