// Accuracy on the real recordings, whose array stands upright facing the label's zero.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { from } from 'rxjs';
import { mount, NORDIC_12_PATCH, rotateToNed, trackBearings } from '../../src';
import { unitDirection } from '../../src/aoa/iq/beamformer';
import { inspect } from '../../src/aoa/iq/inspection';
import { scheduleOf } from '../../src/core/array/schedule';
import { rotate } from '../../src/core/geometry/rotation';
import { azimuthOf } from '../../src/core/geometry/frames';
import { degrees, radians } from '../../src/core/geometry/vector';
import { groupBy, mean, median, sum } from '../../src/core/statistics';
import { Score } from '../../src/tools/score/score';
import { Tally } from '../../src/tools/score/tally';
import { CLI, RECORDINGS, bearingsOf, collect, deviation, recordedFrames, recordedTruth } from './product';
import { estimate } from './chain';

export const sweeps = (prefix = /^(corners|ring)/) =>
  recordedTruth().filter(
    ({ file, label_azimuth_deg: label }) => prefix.test(file) && file.endsWith('.btsnoop') && Math.abs(label) <= 60,
  );

function trackedIn(file, options) {
  const bearings = from(bearingsOf(recordedFrames(file), { wrap: 'skip-reference', ...options }));
  return collect(bearings.pipe(rotateToNed({ carrierFromArray: mount(0, 0) }), trackBearings())).filter(
    ({ status }) => status === 'ok',
  );
}

/** The CFO from the 8 reference samples alone, by the peak of their periodogram. */
function referenceCfoHz({ iq, phy }) {
  const power = (hz) => {
    const turned = (wave, shift) =>
      sum(
        [0, 1, 2, 3, 4, 5, 6, 7].map(
          (n) => iq[2 * n + shift] * wave(2e-6 * Math.PI * n * (hz + (phy === '1M' ? 250e3 : 500e3))),
        ),
      );
    return (turned(Math.cos, 0) + turned(Math.sin, 1)) ** 2 + (turned(Math.cos, 1) - turned(Math.sin, 0)) ** 2;
  };
  let best = 0;
  for (let step = 32e3; step > 10; step /= 2)
    best = [best - step, best, best + step].reduce((a, b) => (power(b) > power(a) ? b : a));
  return best;
}

/** As `estimate --truth LABEL` scores them. */
function scoreOf(files) {
  const score = new Score();
  for (const { truth, bearings } of files)
    for (const bearing of bearings) score.add(() => ({ azimuth: radians(truth.label_azimuth_deg) }), bearing);
  return score.all.azimuth;
}

const sweepsBy = (options) => sweeps().map((truth) => ({ truth, bearings: trackedIn(truth.file, options) }));

/** The azimuth's error against its stated sigma. */
export function recordedSigma() {
  const { overSigma, beyond3Sigma } = scoreOf(sweepsBy({ errorFloorDeg: undefined }));
  return { errorOverSigma: overSigma, beyond3: beyond3Sigma };
}

/** The elevation's scatter in each recording, whose array is upright. `geometry` is for the ground's image. */
export function elevationScatter(reflection, geometry) {
  const options = reflection ? { groundDown: () => [-1, 0, 0], groundGeometry: () => geometry } : {};
  return sweeps().map(({ file }) => deviation(trackedIn(file, options).map(({ elevation }) => degrees(elevation))));
}

export function recordedAccuracy(options) {
  const files = sweepsBy(options);
  const whole = sum(files.map(({ truth }) => truth.full_reports));
  const figures = (bearingsIn) => {
    const own = files.map(({ truth, bearings }) => ({ truth, bearings: bearings.flatMap(bearingsIn) }));
    const errors = scoreOf(own);
    return {
      kept: errors.count / whole,
      medianDeg: errors.quantile(0.5),
      rmsDeg: errors.rms,
      p90Deg: errors.quantile(0.9),
      over10: errors.shareOver(10),
      scatterDeg: median(own.map(({ bearings }) => deviation(bearings.map(({ azimuth }) => degrees(azimuth))))),
    };
  };
  const scatter = (cfoOf) => median(files.map(({ bearings }) => deviation(bearings.map(cfoOf))));
  return {
    raw: figures((bearing) => bearing),
    tracked: figures((bearing) => (bearing.track ? { ...bearing, azimuth: azimuthOf(bearing.track.losNed) } : [])),
    cfoScatterHz: { all: scatter(({ cfoHz }) => cfoHz), reference: scatter(({ frame }) => referenceCfoHz(frame)) },
  };
}

/** How far each file's medians lie from those of an independent implementation of the paper's method. */
export function baselineDifferences(options, truths = sweeps()) {
  return truths.map(({ file, baseline_azimuth_deg, baseline_elevation_deg, baseline_cfo_khz }) => {
    const bearings = trackedIn(file, options);
    const middle = (key) => median(bearings.map((bearing) => bearing[key]));
    return {
      file,
      azimuthDeg: degrees(middle('azimuth')) - baseline_azimuth_deg,
      elevationDeg: degrees(middle('elevation')) - baseline_elevation_deg,
      cfoKhz: middle('cfoHz') / 1000 - baseline_cfo_khz,
    };
  });
}

/** Calibrates on one sweep with the shipped command, and tests on another. */
export async function crossCalibration(trainOn, testOn) {
  const folder = mkdtempSync(join(tmpdir(), 'bluebearing-'));
  const cli = (...args) =>
    execFileSync(process.execPath, [CLI, ...args, '--boresight', '0,0'], { encoding: 'utf8', stdio: 'pipe' });
  const figures = async (calibration) => {
    const files = [];
    for (const { file, label_azimuth_deg: label } of sweeps(testOn)) {
      const { kept } = await estimate(join(RECORDINGS, file), { boresight: [0, 0], calibration });
      files.push(kept.map(({ channel, azimuthDeg }) => ({ channel, error: azimuthDeg - label })));
    }
    const errors = new Tally();
    for (const { error } of files.flat()) errors.add([error], 0);
    const spreadIn = (rows) =>
      deviation(
        [...groupBy(rows, ({ channel }) => channel).values()].map((own) => mean(own.map(({ error }) => error))),
      );
    return {
      medianDeg: errors.quantile(0.5),
      rmsDeg: errors.rms,
      channelSpreadDeg: median(files.map(spreadIn)),
    };
  };
  try {
    const calibration = join(folder, 'calibration.yaml');
    const said = cli(
      'calibrate',
      ...sweeps(trainOn).map(({ file, label_azimuth_deg: label }) => `${join(RECORDINGS, file)}@${label}`),
      '--output',
      calibration,
    );
    return { said, before: await figures(), after: await figures(calibration) };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** What the complete reports that are rejected would have given: their strength, and the azimuth that fits them best. */
export function recordedRejections() {
  const reports = sweeps().flatMap(({ file, label_azimuth_deg: label }) =>
    bearingsOf(recordedFrames(file), { wrap: 'skip-reference' })
      .filter(({ frame }) => frame.iq.length === 2 * 82)
      .map(({ status, frame }) => {
        const { aperture, peak } = inspect(frame, scheduleOf(frame, 'skip-reference'), NORDIC_12_PATCH).wave;
        const errorDeg = degrees(azimuthOf(rotate(mount(0, 0), unitDirection(aperture, peak)))) - label;
        return { status, rssiDbm: frame.rssiDbm, isWrong: Math.abs(errorDeg) > 10 };
      }),
  );
  return [...groupBy(reports, ({ status }) => status)].map(([status, own]) => ({
    status,
    count: own.length,
    rssiDbm: median(own.map(({ rssiDbm }) => rssiDbm)),
    wrong: own.filter(({ isWrong }) => isWrong).length,
  }));
}
