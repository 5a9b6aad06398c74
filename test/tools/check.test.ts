import { estimate } from '../support/chain';
import { recordedFrames, recordedTruth } from '../support/product';
import { ROW_BY_ROW, asFrame, jsonLines, normal, series } from '../support/board';
import { scratch } from '../support/process';
import { recordedReports, withRecordings } from '../support/recordings';
import { nonEmpty } from '../support/nonempty';

const faultsIn = async (frames) => (await estimate(frames)).faults.map(({ name }) => name);

withRecordings('check, on real recordings', () => {
  const altered = (change) => recordedReports().map((line, n) => ({ ...line, ...change(line, n) }));
  const eachSample = (change) =>
    altered(({ iq, pattern }) => ({
      iq: iq.map((pair, n) => change(pair, pattern[n < 8 ? 0 : 1 + ((n - 8) % (pattern.length - 1))], n)),
    }));

  test('raises no false alarm on any healthy one', async () => {
    for (const { file } of nonEmpty(recordedTruth().filter((truth) => /^(corners|ring)(?!.*90)/.test(truth.file))))
      expect([file, await faultsIn(recordedFrames(file))]).toEqual([file, []]);
  });

  test.each([
    ['swapped I and Q', /print I first/, () => eachSample(([i, q]) => [q, i])],
    ['wrong PHY', /--phy 1M/, () => altered(() => ({ phy: '2M' }))],
    ['wrong slot', /--slot-us 1/, () => altered(() => ({ slotUs: 2 }))],
    ['wrong pattern', /--pattern/, () => altered(() => ({ pattern: ROW_BY_ROW }))],
    [
      'wrong pattern',
      /--pattern/,
      () => altered(({ pattern: [first, ...rest] }) => ({ pattern: [first, ...rest.slice(2), ...rest.slice(0, 2)] })),
    ],
    [
      'dead antenna',
      /ID 9 \(patch 4\)/,
      () => eachSample((pair, id) => (id === 9 ? pair.map(() => Math.round(normal())) : pair)),
    ],
    [
      'saturation',
      /lower its power/,
      () => eachSample((pair) => pair.map((part) => (Math.abs(12 * part) > 127 ? -128 : 12 * part))),
    ],
    ['short reports', /160 µs/, () => altered(({ iq }) => ({ iq: iq.slice(0, 14) }))],
    [
      'slow beacon',
      /bluebearing beacon/,
      () => altered((_, n) => ({ time: 2.4 * Math.floor(n / 5) + 0.002 * (n % 5) })),
    ],
    [
      '8-bit samples read as 16-bit',
      /int8_t/,
      () =>
        altered(({ iq }) => {
          const memory = new Int8Array(4 * iq.length).map((_, n) => iq.flat()[n] ?? (n * 37) % 251);
          return { iq: iq.map((_, n) => [...new Int16Array(memory.buffer, 4 * n, 2)]) };
        }),
    ],
  ])('names %s, and the fix', async (name, fix, reports) => {
    const { faults, kept } = await estimate(scratch('altered.jsonl', jsonLines(reports())));
    expect(faults).toMatchObject([{ name, text: expect.stringMatching(fix) }]);
    // A slow beacon's bearings are right; it is given no position.
    if (name !== 'slow beacon') expect(kept).toEqual([]);
  });

  test('names an ambiguous pattern, and no switching whether or not the pattern admits it', async () => {
    const single = recordedFrames('single-1M.btsnoop');
    const claiming = single.map((frame) => ({ ...frame, sampling: { slotUs: 1, pattern: ROW_BY_ROW } }));
    const corners = series(12, [0.3, 0.2, 1], { pattern: [2, 6, 10, 14] }).map(asFrame);
    expect(await faultsIn(corners)).toEqual(['ambiguous pattern']);
    expect([await faultsIn(single), await faultsIn(claiming)]).toEqual([['no switching'], ['no switching']]);
  });
});

test('a tag dead ahead of a sound array is not mistaken for a fault', async () => {
  expect(await faultsIn(series(50, [0.03, 0, 1]).map(asFrame))).toEqual([]);
});

test('a tone on the 2M PHY that is called 1M is named', async () => {
  const frames = series(50, [0.3, 0, 1], { phy: '2M' }).map((line) => asFrame({ ...line, phy: '1M' }));
  expect(await faultsIn(frames)).toEqual(['wrong PHY']);
});
