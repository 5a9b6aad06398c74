import { cli } from '../support/process';
import { recording, withRecordings } from '../support/recordings';

withRecordings('check, on real recordings', () => {
  test('reports the figures of a healthy one, and exits 0', async () => {
    const { code, lines } = await cli('check', recording('corners-1M-max-m45.btsnoop'));
    expect([code, lines.at(-1)]).toEqual([0, 'the bearings are sound, but too few to land on']);
    for (const figure of [
      /^tag +C0:[\dA-F:]+: 242 reports, .* bearings, RSSI/,
      /^rate +\d/,
      /^loss +\d/,
      /^RSSI +-\d\d dBm/,
      /^CFO +9\.5\d kHz/,
      /^signal to noise +[12]\d/,
      /^wrap rule +skip-reference/,
    ])
      expect(lines).toContainEqual(expect.stringMatching(figure));
    expect(lines.filter((line) => /^ID \d+ \(patch \d+\) +level .* jitter/.test(line))).toHaveLength(12);
  });

  test('prints a fault, and exits 1', async () => {
    const { code, lines } = await cli('check', recording('single-1M.btsnoop'));
    expect([code, lines.at(-1)]).toEqual([1, 'not to be trusted: 1 fault']);
    expect(lines).toContainEqual(expect.stringMatching(/^FAULT no switching: /));
  });
});
