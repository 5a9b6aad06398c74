import { median } from '../support/geometry';
import { cli, kept } from '../support/process';
import { crossCalibration } from '../support/recorded-accuracy';
import { recording, withRecordings } from '../support/recordings';
import { nonEmpty } from '../support/nonempty';

withRecordings('the estimator on real recordings', () => {
  const estimate = (name) => cli('estimate', recording(name), '--boresight', '0,0');

  test('three formats of one recording agree within 0.1°, with no --wrap', async () => {
    const [capture, ...others] = await Promise.all(
      ['btsnoop', 'jsonl', 'df.txt'].map((format) => estimate(`corners-1M-max-m45.${format}`)),
    );
    expect(capture.stderr).toContain('wrap rule: skip-reference');
    expect(capture.rows.map(({ index }) => index)).toEqual([...Array(242).keys()]);
    expect(median(kept(capture.rows).map(({ azimuthDeg }) => azimuthDeg))).toBeCloseTo(-44.9, 0);
    for (const { rows } of nonEmpty(others)) {
      expect(kept(rows)).toHaveLength(kept(capture.rows).length);
      for (const [n, row] of nonEmpty(kept(rows).entries()))
        for (const key of ['azimuthDeg', 'elevationDeg'])
          expect(Math.abs(row[key] - kept(capture.rows)[n][key])).toBeLessThan(0.1);
    }
  });

  test.each([['single-1M.btsnoop', 'no-aperture']])('%s gives no bearing, and says why', async (name, reason) => {
    const { rows, stderr } = await estimate(name);
    expect(kept(nonEmpty(rows))).toEqual([]);
    expect(stderr).toContain(`${reason}: `);
  });

  test('a calibration from one sweep helps on another', async () => {
    const { before, after } = await crossCalibration(/^corners-1M/, /^corners-2M/);
    expect(after.medianDeg).toBeLessThan(before.medianDeg);
    expect(after.channelSpreadDeg).toBeLessThan(before.channelSpreadDeg);
  });
});
