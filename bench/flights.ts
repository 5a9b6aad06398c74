// Flights, descents and dockings in virtual time.
import { dock } from '../test/support/docking';
import { median } from '../test/support/geometry';
import { listen, lossOf } from '../test/support/host';
import * as landings from '../test/support/landings';
import { SimulatedRadio } from '../src/simulation/radio';
import { percent, table } from './print';

const SEEDS = 50;
const metres = (value) => `${value.toFixed(2)} m`;

export async function filter() {
  const rows = [];
  for (const field of Object.keys(landings.FIELDS)) {
    const { highM, lowM, downM, sent } = await landings.worstOf(SEEDS, field);
    rows.push([field, ...[highM, lowM, downM].map(metres), percent(sent, 0)]);
  }
  table(['Field', 'Across, above 2 m', 'Across, below 2 m', 'Down, below 2 m', 'Targets, below 2 m'], rows);
  const scores = [
    ['Array on the pad', await landings.honesty(SEEDS, 'ground')],
    ['Array on the vehicle', await landings.honesty(SEEDS, 'vehicle')],
    ['From 700 m', landings.meanChiSquared(await landings.longApproaches(SEEDS), 0)],
  ];
  table(
    ['Scene', 'Mean χ²'],
    scores.map(([name, score]) => [name, score.toFixed(2)]),
  );
}

export async function links() {
  const { reports, targets, wrong } = await landings.troubledDescents(2000);
  console.log(`\n${wrong.length} wrong of ${targets} targets; ${percent(targets / reports)} of good reports gave one`);
  for (const { seed, time } of wrong.slice(0, 20)) console.log(`  seed ${seed}, at ${time} s`);
  const radio = new SimulatedRadio();
  const rows = [];
  for (const rateHz of [10, 20, 50]) {
    const sample = (time, sampling) => radio.receive({ time, tagNed: [2, 3, -10], sampling });
    const tag = {
      name: 'pad',
      address: 'C0:00:00:00:00:01',
      phy: '1M',
      intervalS: 1 / rateHz,
      inRange: () => true,
      sample,
    };
    const loss = async (tags) => percent(lossOf((await listen(60, [tag], { maxSyncs: 2 }, { tags })).frames));
    rows.push([`${rateHz} Hz`, await loss(undefined), await loss(['pad'])]);
  }
  table(['Rate', 'Lost while the scan stays on', 'With every tag named and found'], rows);
}

export async function docking() {
  const rows = [];
  for (const [name, tags, odometry] of [
    ['Two tags', 2, false],
    ['One tag and wheel odometry', 1, true],
  ]) {
    const misses = [];
    for (let seed = 1; seed <= SEEDS; seed++) misses.push((await dock({ seed, tags, odometry })).missedM);
    rows.push([name, metres(median(misses)), metres(Math.max(...misses))]);
  }
  table(['With', 'Median miss', 'Worst'], rows);
}
