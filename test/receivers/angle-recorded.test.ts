import { standingSigma, walk } from '../support/angle-logs';
import { withRecordings } from '../support/recordings';
import { nonEmpty } from '../support/nonempty';

withRecordings('real u-blox logs', () => {
  test.each([
    ['raw', false],
    ['smoothed', true],
    ['ant-b10', true],
  ])('the sigma of %s angles is honest, and their smoothing is told', async (log, isSmoothed) => {
    const { kept, errorOverSigma, lagging } = await standingSigma(log);
    expect(kept).toBeGreaterThan(0.7);
    for (const ratio of nonEmpty(errorOverSigma)) expect(Math.abs(ratio - 1)).toBeLessThan(0.3);
    expect(Math.abs(lagging - Number(isSmoothed))).toBeLessThan(0.1);
  });

  test.each([{}, { height_m: 1.4 }])('a walk among four anchors is followed within 0.4 m, with %j', async (values) => {
    const { fixed, medianM } = await walk(values);
    expect(fixed).toBeGreaterThan(0.9);
    expect(medianM).toBeLessThan(0.4);
  });
});
