// Flights, descents and dockings in virtual time.
import { dock } from '../test/support/docking';
import { median } from '../test/support/geometry';
import { listen, lossOf } from '../test/support/host';
import * as landings from '../test/support/landings';
import * as scenes from '../test/support/scenes';
import { groupBy } from '../src/core/statistics';
import { SimulatedRadio } from '../src/simulation/radio';
import { percent, table } from './print';
import { greatest } from '../test/support/nonempty';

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

export async function consistency() {
  const rows = [];
  for (const broken of Object.keys(scenes.BREAKS)) {
    const cells = [];
    for (const name of Object.keys(scenes.SCENES)) {
      const { fix, state, fixed } = await scenes.consistency(name, broken, 200);
      cells.push(`${fix.toFixed(2)}; ${state.toFixed(2)}; ${percent(fixed, 0)}`);
    }
    rows.push([broken, ...cells]);
  }
  table(['Errors', ...Object.keys(scenes.SCENES)], rows);
}

export async function heading() {
  const rows = [];
  for (const [name, path] of Object.entries(landings.CROSSINGS)) {
    const cells = [];
    for (const reflection of [0, 0.25]) {
      const runs = [];
      for (let seed = 1; seed <= 20; seed++) runs.push(await landings.asideAfterCrossing(path, seed, reflection));
      const sent = runs.filter((asideDeg) => asideDeg !== undefined);
      const under = sent.filter((asideDeg) => asideDeg < 3).length;
      cells.push(`${under}; ${sent.length - under}; ${runs.length - sent.length}`, `${median(sent)?.toFixed(1)}°`);
    }
    rows.push([name, ...cells]);
  }
  table(['Flight', 'Under 3°; over; nothing sent', 'Median', 'The same, over reflecting ground', 'Median'], rows);
}

export async function links() {
  for (const wild of [false, true]) {
    const { reports, targets, wrong } = await landings.troubledDescents(500, wild);
    const share = percent(targets / reports);
    console.log(
      `\n${wild ? 'With' : 'No'} wild values: ${wrong.length} wrong of ${targets} targets; ${share} of good reports gave one`,
    );
    for (const [seed, own] of groupBy(wrong, ({ seed }) => seed))
      console.log(`  seed ${seed}: ${own.length}, from ${own[0].time} s`);
  }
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
    rows.push([name, metres(median(misses)), metres(greatest(misses))]);
  }
  table(['With', 'Median miss', 'Worst'], rows);
}
