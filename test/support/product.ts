import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { from } from 'rxjs';
import { NORDIC_12_PATCH, beamform, removeCfo, resolveWrap, screenFrames } from '../../src';
import { estimateAsPaper } from '../../src/aoa/iq/paper';
import { mapOk } from '../../src/aoa/operators/map-ok';
import { FileDecoder } from '../../src/receivers/file-decoder';

export const CLI = join(__dirname, '../../dist/cli/main.js');
export const RECORDINGS = process.env.BLUEBEARING_RECORDINGS ?? join(__dirname, '../../../shared/recordings');
export const haveRecordings = existsSync(join(RECORDINGS, 'truth.csv'));
export const testPython = join(__dirname, '../../.test-env/python/bin/python');

export function collect(observable) {
  const values = [];
  observable.subscribe((value) => values.push(value));
  return values;
}

/** Bearings in the array frame, by our method or (`method: 'paper'`) the paper's. By default, with no error floor. */
export function bearingsOf(frames, { method = 'best', wrap = 'spec', array = NORDIC_12_PATCH, ...options } = {}) {
  const scheduled = from(frames).pipe(screenFrames(), resolveWrap({ wrap, array }));
  if (method === 'paper')
    return collect(scheduled.pipe(mapOk(({ frame, schedule }) => estimateAsPaper(frame, schedule, array))));
  return collect(scheduled.pipe(removeCfo(), beamform({ array, errorFloorDeg: 0, ...options })));
}

export function recordedFrames(name) {
  const frames = [];
  const fail = (message) => {
    throw new Error(message);
  };
  const decoder = new FileDecoder({ frame: (frame) => frames.push(frame), warn: fail, refuse: fail }, {});
  decoder.push(readFileSync(join(RECORDINGS, name)));
  decoder.end();
  return frames;
}

const numberIn = (cell) => (cell === '' ? undefined : Number(cell));

/** The rows of truth.csv, with numbers as numbers. */
export function recordedTruth() {
  const [names, ...rows] = readFileSync(join(RECORDINGS, 'truth.csv'), 'utf8')
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(','));
  return rows.map((row) => Object.fromEntries(row.map((cell, n) => [names[n], n === 0 ? cell : numberIn(cell)])));
}

export const quantile = (values, share) =>
  values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(share * values.length))];
export const deviation = (values) => {
  const mean = values.reduce((a, b) => a + b) / values.length;
  return Math.sqrt(values.reduce((total, value) => total + (value - mean) ** 2, 0) / (values.length - 1));
};
