// The GNSS backup on ArduPilot's own simulator. Every flight is printed, those that fail too.
import { from, lastValueFrom, mergeMap, toArray } from 'rxjs';
import { BINARIES } from '../test/support/sitl';
import { flyHome, HOMINGS } from '../test/support/sitl-homing';
import { table } from './print';

/** They fly in real time, and this many keep two cores busy. */
const AT_ONCE = 10;

async function outcomeOf({ name, plan }) {
  const flight = await flyHome(plan).catch(({ stderr = '' }) => ({ failed: stderr.trim().split('\n').at(-1) }));
  console.error(JSON.stringify({ name, seed: plan.seed, ...flight, stderr: undefined, told: undefined }));
  return { name, ...flight };
}

function missOf({ failed, missedM, beyondM }) {
  if (failed !== undefined) return `(${failed})`;
  return beyondM === undefined ? missedM.toFixed(2) : `${missedM.toFixed(1)} (${beyondM.toFixed(0)})`;
}

export async function sitl() {
  if (!BINARIES.quad || !BINARIES.plane || !BINARIES.rover) {
    console.log('Left out: it needs ARDUCOPTER_SITL, ARDUPLANE_SITL and ARDUROVER_SITL.');
    return;
  }
  const jobs = Object.entries(HOMINGS)
    .flatMap(([name, [count, plan]]) => Array.from({ length: count }, (_, own) => ({ name, plan, own })))
    // Every row of planes flies the same missions, in the same winds.
    .map(({ name, plan, own }, n) => ({ name, plan: { ...plan, seed: 101 + (plan.kind === 'plane' ? own : n) } }));
  const flights = await lastValueFrom(from(jobs).pipe(mergeMap(outcomeOf, AT_ONCE), toArray()));
  const rows = Object.keys(HOMINGS).map((name) => {
    const own = flights.filter((flight) => flight.name === name);
    const count = (key) => own.filter((flight) => typeof flight[key] === 'number').length;
    const running = own.filter(({ disarmS }) => disarmS >= 30).length;
    return [name, own.map(missOf).join(', '), count('handedOverS'), count('failsafeS'), running];
  });
  table(['Flight', 'Misses, m', 'Handed over', 'Failsafes', 'Still armed after 30 s'], rows);
}
