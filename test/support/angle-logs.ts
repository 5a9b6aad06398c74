// The real logs of u-blox's anchors, written out again as the lines that the anchors printed, and their truth.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pipelineOf } from '../../src/app/plan/geometry';
import { offlineBearings, offlineUpdates } from '../../src/app/chain/offline';
import { fixOf } from '../../src/core/update';
import { decodeFile } from '../../src/receivers/file';
import { Score } from '../../src/tools/score/score';
import { Tally } from '../../src/tools/score/tally';
import { settingsOf } from './chain';
import { DEG } from './geometry';
import { RECORDINGS } from './product';

export const angleLog = (name) => join(RECORDINGS, 'angles', name);

function table(name) {
  const [names, ...rows] = readFileSync(angleLog(name), 'utf8')
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(','));
  const valueOf = (cell) => (/^[A-Z]/.test(cell) ? cell : Number(cell));
  return rows.map((row) => Object.fromEntries(row.map((cell, n) => [names[n], valueOf(cell)])));
}

/** Each anchor is given a boot of its own. */
function linesOf(rows) {
  return rows
    .map(({ tag = 'AA', anchor = 'BB1', rssi, angle1, angle2, channel, counter, host_ms, anchor_ms }) => {
      const ms = anchor_ms ?? host_ms - rows[0].host_ms + 77_000 * Number(anchor.at(-1));
      return `\r\n+UUDF:${tag},${rssi},${angle1},${angle2},0,${channel},"${anchor}","",${ms},${counter}\r\n`;
    })
    .join('');
}

async function resultsOf(rows, values, chain) {
  const batches = decodeFile([Buffer.from(linesOf(rows))], {}, () => undefined);
  const results = [];
  for await (const batch of chain(batches, pipelineOf(await settingsOf(values)))) results.push(...batch);
  return results;
}

/** Each line of a log, with the true azimuth and elevation of an upright anchor that faces north. */
function standing(log) {
  if (log !== 'ant-b10') {
    const places = table(`c211-${log}-truth.csv`);
    return table(`c211-${log}.csv`).map((row) => {
      const place = places.find(({ from_ms, to_ms }) => row.host_ms >= from_ms && row.host_ms <= to_ms);
      return { ...row, truth: place && [Math.atan2(270 - place.x_cm, 450 - place.y_cm) / DEG, 0] };
    });
  }
  const boards = { 7: [141, 110], 8: [141, 310], 9: [63, 466], 10: [-187, 366], 11: [-237, 266], 12: [-112, 116] };
  return table('ant-b10-face-up.csv').map((row) => {
    const [right, up, ahead] = [-boards[row.point][0], boards[row.point][1] - 300, 120];
    return { ...row, truth: [Math.atan2(right, ahead) / DEG, Math.atan2(up, Math.hypot(right, ahead)) / DEG] };
  });
}

/** Of `raw`, `smoothed` or `ant-b10`, with no settings but the mount. The pairs are of azimuth and elevation. */
export async function standingSigma(log) {
  const rows = standing(log);
  const outcomes = await resultsOf(rows, { boresight: [0, 0] }, offlineBearings);
  const score = new Score();
  const truly = (truth) => truth && { azimuth: truth[0] * DEG, elevation: truth[1] * DEG };
  const kept = outcomes.filter(
    (outcome, n) => score.add(() => truly(rows[n].truth), outcome) && outcome.status === 'ok',
  );
  const errors = [score.all.azimuth, score.all.elevation];
  return {
    kept: kept.length / rows.length,
    medianErrorDeg: errors.map((axis) => axis.quantile(0.5)),
    errorOverSigma: errors.map((axis) => axis.overSigma),
    lagging: kept.filter(({ lagS }) => lagS).length / kept.length,
  };
}

export const ROOM = [
  [6.3, 3.15, 180],
  [3.15, 6.3, 270],
  [0, 3.15, 0],
  [3.15, 0, 90],
].map(([north, east, facing], n) => ({
  name: `anchor${n + 1}`,
  id: `BB000000000${n + 1}`,
  position_m: [north, east, -1.4],
  boresight: [facing, 0],
}));

/** The walk among four anchors: the level error of each position, against a steady pace between the timed corners. */
export async function walk(values = {}) {
  const rows = table('c211-walk.csv');
  const corners = table('c211-walk-truth.csv');
  const updates = await resultsOf(rows, { arrays: ROOM, ...values }, offlineUpdates);
  const timed = rows.flatMap(({ host_ms }, n) => {
    const next = corners.findIndex(({ at_ms }) => at_ms > host_ms);
    if (next < 1) return [];
    const [from, to] = [corners[next - 1], corners[next]];
    const share = (host_ms - from.at_ms) / (to.at_ms - from.at_ms);
    const truth = ['y_cm', 'x_cm'].map((axis) => (from[axis] + share * (to[axis] - from[axis])) / 100);
    return [{ truth, fix: fixOf(updates[n].step) }];
  });
  const fixed = timed.filter(({ fix }) => fix);
  const errors = new Tally();
  for (const { fix, truth } of fixed) {
    const { positionNed, covarianceNed } = fix;
    errors.add(
      [positionNed[0] - truth[0], positionNed[1] - truth[1]],
      Math.sqrt(covarianceNed[0][0] + covarianceNed[1][1]),
    );
  }
  return {
    fixed: fixed.length / timed.length,
    /** The share of positions for which each array was named as left out. */
    leftOut: ROOM.map(({ name }) => fixed.filter(({ fix }) => fix.integrity.leftOut === name).length / fixed.length),
    medianM: errors.quantile(0.5),
    p90M: errors.quantile(0.9),
    errorOverSigma: errors.overSigma,
  };
}
