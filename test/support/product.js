const { existsSync, readFileSync } = require('node:fs');
const { join } = require('node:path');
const { from } = require('rxjs');
const { NORDIC_12_PATCH, beamform, removeCfo, resolveWrap, screenFrames } = require('../..');
const { estimateAsPaper } = require('../../dist/estimation/paper');
const { mapOk } = require('../../dist/pipeline/map-ok');
const { FileDecoder } = require('../../dist/receiver/file-decoder');

const CLI = join(__dirname, '../../dist/cli/main.js');
const RECORDINGS = process.env.BLUEBEARING_RECORDINGS ?? join(__dirname, '../../../shared/recordings');
const haveRecordings = existsSync(join(RECORDINGS, 'truth.csv'));
const testPython = join(__dirname, '../../.test-env/python/bin/python');

function collect(observable) {
  const values = [];
  observable.subscribe((value) => values.push(value));
  return values;
}

/** Bearings in the array frame, by our method or (`method: 'paper'`) the paper's. By default, with no error floor. */
function bearingsOf(frames, { method = 'best', wrap = 'spec', array = NORDIC_12_PATCH, ...options } = {}) {
  const scheduled = from(frames).pipe(screenFrames(), resolveWrap({ wrap, array }));
  if (method === 'paper')
    return collect(scheduled.pipe(mapOk(({ frame, schedule }) => estimateAsPaper(frame, schedule, array))));
  return collect(scheduled.pipe(removeCfo(), beamform({ array, errorFloorDeg: 0, ...options })));
}

function recordedFrames(name) {
  const frames = [];
  const fail = (message) => {
    throw new Error(message);
  };
  const decoder = new FileDecoder({ frame: (frame) => frames.push(frame), warn: fail, refuse: fail }, {});
  decoder.push(readFileSync(join(RECORDINGS, name)));
  decoder.end();
  return frames;
}

/** The rows of truth.csv, with numbers as numbers. */
function recordedTruth() {
  const [names, ...rows] = readFileSync(join(RECORDINGS, 'truth.csv'), 'utf8')
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(','));
  return rows.map((row) =>
    Object.fromEntries(row.map((cell, n) => [names[n], n === 0 ? cell : cell === '' ? undefined : Number(cell)])),
  );
}

const quantile = (values, share) =>
  values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(share * values.length))];
const deviation = (values) => {
  const mean = values.reduce((a, b) => a + b) / values.length;
  return Math.sqrt(values.reduce((total, value) => total + (value - mean) ** 2, 0) / (values.length - 1));
};

module.exports = {
  CLI,
  RECORDINGS,
  haveRecordings,
  testPython,
  collect,
  bearingsOf,
  recordedFrames,
  recordedTruth,
  quantile,
  deviation,
};
