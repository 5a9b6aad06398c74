const {
  baselineDifferences,
  crossCalibration,
  elevationScatter,
  recordedAccuracy,
  recordedSigma,
  sweeps,
} = require('../support/recorded-accuracy');
const { recordedFrames, recordedTruth } = require('../support/product');
const { mean, median } = require('../support/geometry');
const { cli, kept } = require('../support/process');
const { recording, withRecordings } = require('../support/recordings');

withRecordings('the estimator on real recordings', () => {
  const estimate = (name) => cli('estimate', recording(name), '--boresight', '0,0');

  test('every report is read', () => {
    for (const { file, reports } of recordedTruth())
      expect([file, recordedFrames(file).length]).toEqual([file, reports]);
  });

  test('within 60°, 87% are kept, the median error is at most 2.2°, and at most 1% are 10° off', () => {
    const { raw, tracked, cfoScatterHz } = recordedAccuracy();
    for (const figures of [raw, tracked]) {
      expect(figures.kept).toBeGreaterThanOrEqual(0.87);
      expect(figures.medianDeg).toBeLessThanOrEqual(2.2);
      expect(figures.over10).toBeLessThanOrEqual(0.01);
    }
    expect(tracked.scatterDeg).toBeLessThanOrEqual(raw.scatterDeg / 2);
    expect(tracked.p90Deg).toBeLessThanOrEqual(raw.p90Deg);
    expect(tracked.over10).toBeLessThanOrEqual(raw.over10);
    expect(cfoScatterHz.reference / cfoScatterHz.all).toBeGreaterThanOrEqual(20);
  });

  test('the stated sigma covers the error', () => {
    const { errorOverSigma, beyond3 } = recordedSigma();
    expect(errorOverSigma).toBeGreaterThan(0.75);
    expect(errorOverSigma).toBeLessThan(1.2);
    expect(beyond3).toBeLessThanOrEqual(0.01);
  });

  test("the ground's image lowers the elevation's scatter, given a height and a range, and otherwise does no harm", () => {
    const [plain, placed] = [elevationScatter(false), elevationScatter(true, { heightM: 0.93, rangeM: 2 })];
    expect(median(placed)).toBeLessThan(0.8 * median(plain));
    expect(mean(placed)).toBeLessThan(mean(plain));
    expect(mean(elevationScatter(true))).toBeLessThan(1.01 * mean(plain));
  });

  test("the paper's method gives the medians of an independent implementation", () => {
    for (const { azimuthDeg, elevationDeg, cfoKhz } of baselineDifferences(
      { method: 'paper' },
      sweeps(/^corners-1M.*m45|^corners-2M.*p30/),
    )) {
      expect(Math.max(Math.abs(azimuthDeg), Math.abs(elevationDeg))).toBeLessThan(0.1);
      // Two steps of the method's own 25 Hz grid.
      expect(Math.abs(cfoKhz)).toBeLessThan(0.05);
    }
  });

  test('three formats of one recording agree within 0.1°, with no --wrap', async () => {
    const [capture, ...others] = await Promise.all(
      ['btsnoop', 'jsonl', 'df.txt'].map((format) => estimate(`corners-1M-max-m45.${format}`)),
    );
    expect(capture.stderr).toContain('wrap rule: skip-reference');
    expect(capture.rows.map(({ index }) => index)).toEqual([...Array(242).keys()]);
    expect(median(kept(capture.rows).map(({ azimuthDeg }) => azimuthDeg))).toBeCloseTo(-44.9, 0);
    for (const { rows } of others) {
      expect(kept(rows)).toHaveLength(kept(capture.rows).length);
      for (const [n, row] of kept(rows).entries())
        for (const key of ['azimuthDeg', 'elevationDeg'])
          expect(Math.abs(row[key] - kept(capture.rows)[n][key])).toBeLessThan(0.1);
    }
  });

  test.each([['single-1M.btsnoop', 'no-aperture']])('%s gives no bearing, and says why', async (name, reason) => {
    const { rows, stderr } = await estimate(name);
    expect(kept(rows)).toEqual([]);
    expect(stderr).toContain(`${reason}: `);
  });

  test('a calibration from one sweep helps on another', async () => {
    const { before, after } = await crossCalibration(/^corners-1M/, /^corners-2M/);
    expect(after.medianDeg).toBeLessThan(before.medianDeg);
    expect(after.channelSpreadDeg).toBeLessThan(before.channelSpreadDeg);
  });
});
