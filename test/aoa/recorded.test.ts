import {
  baselineDifferences,
  elevationScatter,
  recordedAccuracy,
  recordedSigma,
  sweeps,
} from '../support/recorded-accuracy';
import { recordedFrames, recordedTruth } from '../support/product';
import { mean, median } from '../support/geometry';
import { withRecordings } from '../support/recordings';
import { nonEmpty } from '../support/nonempty';

withRecordings('the estimator on real recordings', () => {
  test('every report is read', () => {
    for (const { file, reports } of nonEmpty(recordedTruth()))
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
    for (const { azimuthDeg, elevationDeg, cfoKhz } of nonEmpty(
      baselineDifferences({ method: 'paper' }, sweeps(/^corners-1M.*m45|^corners-2M.*p30/)),
    )) {
      expect(Math.max(Math.abs(azimuthDeg), Math.abs(elevationDeg))).toBeLessThan(0.1);
      // Two steps of the method's own 25 Hz grid.
      expect(Math.abs(cfoKhz)).toBeLessThan(0.05);
    }
  });
});
