// Landings with faults that the node may not notice. Every flight is counted.
import { groupBy, sum } from '../../src/core/statistics';
import { Random } from '../../src/simulation/random';
import { greatest } from '../../test/support/nonempty';
import { percent, table } from '../print';
import { FAULTS } from './faults';
import { land } from './landing';

const FLIGHTS = 2000;
const FIRST_SEED = 100_000;
const [SOUND, MIXED] = ['None', 'Two or three of these'];
const LED_M = 4;

/** A quarter of the flights are sound, half have one fault, and the rest a mix. */
function faultsOf(seed) {
  const random = new Random(-seed);
  const names = Object.keys(FAULTS);
  const count = [0, 0, 1, 1, 1, 1, 2, 3][seed % 8];
  return Array.from({ length: count }, () => names.splice(Math.floor(random.uniform(0, names.length)), 1)[0]);
}

export async function integrity(count = FLIGHTS) {
  const flights = [];
  for (let seed = FIRST_SEED; seed < FIRST_SEED + count; seed++) {
    const faults = faultsOf(seed);
    flights.push({ kind: faults.length > 1 ? MIXED : (faults[0] ?? SOUND), ...(await land(seed, faults)) });
  }
  const byKind = groupBy(flights, ({ kind }) => kind);
  const rows = [SOUND, ...Object.keys(FAULTS), MIXED].map((kind) => {
    const own = byKind.get(kind);
    const share = (holds) => percent(own.filter(holds).length / own.length, 0);
    const total = (key) => sum(own.map((flight) => flight[key]));
    return [
      kind,
      own.length,
      share(({ missedM }) => missedM <= 0.5),
      own.filter(({ ledM }) => ledM > LED_M).length,
      `${greatest(own.map(({ ledM }) => ledM)).toFixed(1)} m`,
      share(({ isBlamed }) => isBlamed),
      percent(total('positions') / total('reports'), 0),
    ];
  });
  table(
    ['Fault', 'Flights', 'Down within 0.5 m', `Led over ${LED_M} m`, 'Led at worst', 'A fault was named', 'Positions'],
    rows,
  );
}
