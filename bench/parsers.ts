// The whole sweep of damage to each shape of text, of which the tests take a sample. A changed report is an error.
import { ok } from 'node:assert';
import { errorsWhenCorrupted, trialsOf } from '../test/support/damaged-texts';
import { consoleText, dfFrames } from '../test/support/formats';
import { towards } from '../test/support/geometry';
import { FACING, ROW_BY_ROW, jsonLines, series } from '../test/support/iq-reports';
import { greatest } from '../test/support/nonempty';
import { SHAPES } from '../test/support/shapes';
import { table } from './print';

const RUNS = { seed: 52833, numRuns: 20 };
const LOS = towards(-140, 60);
const WRITERS = {
  ...Object.fromEntries(Object.entries(SHAPES).map(([name, [, write]]) => [name, write])),
  'a frame file': jsonLines,
  DF_BEGIN: dfFrames,
  "Zephyr's console": consoleText,
};

const reportsOf = (count, phy) => series(count, FACING.up(LOS), { phy }).map((each, n) => ({ ...each, time: n + 1 }));
const flagsOf = (phy) => ({ pattern: ROW_BY_ROW, slotUs: 1, phy });

export function parsers() {
  const rows = Object.entries(WRITERS).map(([name, write]) => {
    // On the 2M PHY, the tone cannot show that I and Q have changed places.
    const { strays, cuts } = trialsOf(name, write(reportsOf(6, '2M')), 6, flagsOf('2M'));
    strays(RUNS);
    cuts(RUNS);
    const errorsDeg = errorsWhenCorrupted(write(reportsOf(4, '1M')), flagsOf('1M'), LOS, RUNS);
    const worstDeg = greatest(errorsDeg);
    ok(worstDeg < 5, `${name}: a bearing is ${worstDeg}° out`);
    return [name, errorsDeg.length, worstDeg.toFixed(2)];
  });
  table(['Shape, cut and corrupted', `Bearings left, of ${4 * RUNS.numRuns}`, 'Worst error, °'], rows);
}
