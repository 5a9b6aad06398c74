// What each maker's firmware does, as its source or its guide has it.
import { Subject } from 'rxjs';
import { UbloxCommands } from '../../src/receivers/ublox-commands';
import { NamedDecoder } from '../../src/receivers/named/named-decoder';
import { readText, silabs, SILABS_TOPIC, uudf } from '../support/anchors';
import { DEG, near } from '../support/geometry';
import { nonEmpty } from '../support/nonempty';
import { later } from '../support/process';

describe('Channel Sounding', () => {
  const ras = (time, rangeM, start = 'Latest distance') =>
    `[${time.toFixed(3)}] I: ${start} estimates on antenna path 0: ifft: ${rangeM.toFixed(2)}, rtt: 7.00 meters\n`;
  const rangesOf = async (count, line) =>
    (await readText(Array.from({ length: count }, (_, n) => line(n)).join(''))).inputs;

  test('ipt_initiator gives its newest range, with no lag, at its own intervals', async () => {
    const line = (n) => `I: Distance estimates: median: 0.60m, update: ${n + 1}.25m, time_delta: ${30 * n}ms\r\n`;
    expect(await rangesOf(3, line)).toMatchObject([
      { rangeM: 1.25, time: 0, lagS: 0 },
      { rangeM: 2.25, time: 0.03, lagS: 0 },
      { rangeM: 3.25, time: 0.09, lagS: 0 },
    ]);
  });

  test.each([0.05, 0.5])('a median of nine, %f s apart, is placed when it was true', async (intervalS) => {
    // The tag leaves at 2 m/s from 10 m, and the median of a steady rise is its fifth newest value.
    const ranges = (await rangesOf(12, (n) => ras(n * intervalS, 10 + 2 * (n - 4) * intervalS))).slice(1);
    expect(ranges).toHaveLength(11);
    for (const { time, lagS, rangeM } of nonEmpty(ranges)) expect(rangeM).toBeCloseTo(10 + 2 * (time - lagS));
  });

  test('a moving range that is only repeated is left out, and the next is as old as its procedures', async () => {
    const ranges = await rangesOf(21, (n) => ras(n / 10, n < 20 ? Math.min(n, 5) + 1 : 7));
    expect(ranges.map(({ rangeM }) => rangeM)).toEqual([1, 2, 3, 4, 5, 6, 7]);
    // The window's fifth newest procedure is that of 0.2 s.
    expect(ranges.at(-1)).toMatchObject({ time: 2, lagS: 1.8 });
  });

  test('a still one is believed nine times', async () => {
    expect(await rangesOf(40, (n) => ras(n / 10, 3))).toHaveLength(9);
  });

  test('an older version prints by a timer, which is not its lag', async () => {
    const ranges = await rangesOf(3, (n) => ras(5 * n, n + 1, 'Distance'));
    expect(ranges.map(({ lagS }) => lagS)).toEqual([0.4, 0.4, 0.4]);
  });
});

test("the sigma of a moving Silicon Labs' angle covers its slowest mode, unless the lag is given", async () => {
  // At 3° a packet, a lag of ten packets where three are assumed is 21°.
  const text = Array.from({ length: 14 }, (_, n) => `${SILABS_TOPIC} ${silabs(0, 90 - 3 * n)}\n`).join('');
  const sigmaOf = async (values) =>
    (await readText(text, { angle_floor_deg: 1, ...values })).rows.findLast(({ status }) => status === 'ok')
      .elevationStdDeg;
  expect(2 * (await sigmaOf({}))).toBeGreaterThan(21);
  expect(2 * (await sigmaOf({ angle_lag_s: 1 }))).toBeLessThan(21);
});

describe('a u-blox anchor', () => {
  async function setUp(settings, fixed = []) {
    const received = new Subject();
    const send = (bytes) => {
      const [, key, value] = /^AT\+UDFCFG=(\d+)(?:,(\d))?/.exec(String(bytes)) ?? [];
      const isRefused = value && fixed.includes(Number(key));
      if (value && !isRefused) settings[key] = Number(value);
      const answer = key && !value ? `+UDFCFG:${key},${settings[key]}\r\n` : '';
      received.next(Buffer.from(`${answer}${isRefused ? 'ERROR' : 'OK'}\r\n`));
    };
    const state = {};
    let commands;
    await new Promise((resolve) => (commands = new UbloxCommands({ received, send }, state, resolve)).begin());
    later(() => commands.leave());
    const angleOf = (first, second) => {
      const angles = [];
      new NamedDecoder({ reading: (angle) => angles.push(angle), warn() {} }, state).push(
        Buffer.from(uudf(first, second, 0)),
      );
      return angles[0];
    };
    return { commands, angleOf };
  }

  test.each([
    [0, 1],
    [1, 0],
  ])('is left as it was found, with setting 5 at %i and 8 at %i', async (both, smoothing) => {
    const settings = { 5: both, 8: smoothing, 13: 0 };
    const { commands } = await setUp(settings);
    expect(settings).toEqual({ 5: 1, 8: 0, 13: 0 });
    await commands.leave();
    expect(settings).toEqual({ 5: both, 8: smoothing, 13: 0 });
  });

  test('that will compute only one angle gives no bearing', async () => {
    const { angleOf } = await setUp({ 5: 0, 8: 0, 13: 0 }, [5]);
    expect(angleOf(10, 0).fault).toBe('malformed');
  });

  test.each([
    [0, 'losArray', 'otherArray'],
    [1, 'otherArray', 'losArray'],
  ])('with setting 13 at %i is believed, and the other meaning is allowed for', async (value, direct, azimuth) => {
    const angle = (await setUp({ 5: 1, 8: 0, 13: value })).angleOf(30, 45);
    expect([angle[direct][1], angle[azimuth][1]]).toEqual(near([-0.5, -0.5 * Math.cos(45 * DEG)]));
  });
});
