import { fromEuler } from '../../src/core/geometry/rotation';
import { FACING, ROW_BY_ROW, asFrame, report, series } from '../support/board';
import { estimate, steps } from '../support/chain';
import { DEG, median } from '../support/geometry';
import { kept } from '../support/process';
import { posted, recording, withRecordings } from '../support/recordings';
import { nonEmpty } from '../support/nonempty';

const CORNERS = { pattern: '2,2,0,5,6,6,4,9,10,10,8,13,14,14,12,1,2' };
const heard = (line) => ({ kind: 'frame', frame: asFrame(line) });

withRecordings('inputs of the kinds that users have posted', () => {
  const read = (name, values) => estimate(posted(name), { boresight: [0, 0], ...values });

  test.each([
    ['02a-q-first.txt', CORNERS, -7.3],
    ['03a-two-tags.txt', { tag: 'C0:00:00:00:00:01' }, -4.5],
    ['06a-late-first-slot.txt', {}, -4.5],
    ['10a-extra-columns.txt', CORNERS, -4.5],
  ])('%s gives the right bearing', async (name, values, elevationDeg) => {
    const { kept: rows, faults } = await read(name, values);
    expect([rows.length > 2, faults]).toEqual([true, []]);
    expect(Math.abs(median(rows.map((row) => row.azimuthDeg)) + 45)).toBeLessThan(1.5);
    expect(Math.abs(median(rows.map((row) => row.elevationDeg)) - elevationDeg)).toBeLessThan(1.5);
    for (const { azimuthDeg } of nonEmpty(rows)) expect(Math.abs(azimuthDeg + 45)).toBeLessThan(4);
  });

  test.each([
    ['01a-no-switching.txt', {}, /not switching/],
    ['05a-pattern-assumed.txt', {}, /repeat every 4 slots.*--pattern/],
    ['07a-circle-in-plane.jsonl', { config: posted('07-circle.yaml'), boresight: [180, 90] }, /./],
    ['08a-wrapped-8-bit.jsonl', {}, /overflowed/],
    ['11a-magnitude-phase.txt', CORNERS, /magnitude and phase/],
    ['16a-steady-tail.txt', {}, /constant tail/],
    ['17a-strong-but-no-signal.txt', {}, /--pattern/],
  ])('%s gives no bearing, and the fault is named', async (name, values, text) => {
    const { kept: rows, faults } = await read(name, values);
    expect([rows, faults[0]?.text]).toEqual([[], expect.stringMatching(text)]);
  });

  test('three antennas get a sigma that covers their miss', async () => {
    const { kept: rows } = await read('04a-three-antennas.txt', { pattern: '2,0,1' });
    expect(rows.length).toBeGreaterThan(2);
    for (const row of nonEmpty(rows)) {
      expect(Math.abs(row.azimuthDeg + 45)).toBeLessThan(2 * row.azimuthStdDeg);
      expect(Math.abs(row.elevationDeg + 4.5)).toBeLessThan(2.5 * row.elevationStdDeg);
    }
  });

  test('an assumed pattern is said to be so', async () => {
    expect((await read('00-clean-console.txt')).said).toMatch(/assumed.*--pattern/);
  });

  test.each(['corners-1M-max-p0', 'corners-2M-mid-p0', 'ring-1M-max-p0'])('%s, on boresight, passes', async (name) => {
    const { rows } = await estimate(recording(`${name}.btsnoop`));
    expect(kept(rows).length).toBeGreaterThan(0.95 * rows.filter(({ status }) => status !== 'short').length);
  });
});

describe('a live stream', () => {
  const statuses = async (values, inputs) => (await steps({ wrap: 'spec', ...values }, inputs)).map((s) => s.status);
  const from = (startS, count, direction, options) =>
    series(count, direction, options).map((line) => heard({ ...line, time: startS + line.time }));

  test('loses its bearings when the switch comes loose, and has them again when it is back', async () => {
    const aside = FACING.up([3, -2, -10]);
    const all = await statuses({}, [...from(0, 20, aside), ...from(2, 20, [0, 0, 1]), ...from(4, 20, aside)]);
    expect(all).toEqual(['ok', 'no-switching', 'ok'].flatMap((status) => Array(20).fill(status)));
  });

  test('of a tag that truly is overhead passes', async () => {
    expect(await statuses({}, from(0, 100, [0, 0, 1]))).toEqual(Array(100).fill('ok'));
  });

  test('that stays on boresight while the array tilts is no bearing', async () => {
    const inputs = from(0, 30, [0, 0, 1]).flatMap((input, n) => [
      { kind: 'attitude', time: n / 10, nedFromBody: fromEuler(0.5 * n * DEG, 0, 2) },
      input,
    ]);
    const all = await statuses({ array_on: 'vehicle', boresight: [0, -90] }, inputs);
    expect(all.slice(12)).toEqual(Array(18).fill('no-switching'));
  });

  test('that stays on boresight while the vehicle flies across is no bearing', async () => {
    const inputs = from(0, 30, [0, 0, 1]).flatMap((input, n) => [
      { kind: 'height', time: n / 10, heightM: 5 },
      { kind: 'gnss', time: n / 10, position: [60 + n * 1e-6, 10, 105] },
      input,
    ]);
    expect((await statuses({}, inputs)).slice(10)).toEqual(Array(20).fill('no-switching'));
  });

  test('of four antennas that claims twelve gives nothing, and recovers when the firmware is mended', async () => {
    const cycled = from(0, 30, [0.6, 0.1, 1], { pattern: [2, 0, 5, 1] }).map(({ frame }) => ({
      kind: 'frame',
      frame: { ...frame, sampling: { slotUs: 1, pattern: ROW_BY_ROW } },
    }));
    const all = await statuses({}, [...cycled, ...from(3, 40, [0.6, 0.1, 1])]);
    expect(all.slice(0, 30)).not.toContain('ok');
    expect(all.slice(50)).toEqual(Array(20).fill('ok'));
  });

  test('that is nearly all rejected gives none of the lucky few', async () => {
    const inputs = Array.from({ length: 200 }, (_, n) => heard(report(n % 40 === 39 ? [1, 0, 1] : [1, 0, 0.02])));
    expect((await statuses({}, inputs)).filter((status) => status !== 'ok')).toHaveLength(200);
  });
});

describe('two tags of one name', () => {
  const tagged = (address, startS, direction) =>
    series(20, direction, { tag: 'pad', address }).map((line) => heard({ ...line, time: startS + line.time }));
  const [ours, stranger] = ['C0:00:00:00:00:01', 'C0:00:00:00:00:02'];
  const fixes = async (inputs, more) =>
    (await steps({ wrap: 'spec', height_m: 10 }, inputs, more)).map(({ fix }) => (fix.positionNed ? 'ok' : fix));
  const inTurn = () => [...tagged(ours, 0, [0.1, 0, 1]), ...tagged(stranger, 10, [0.6, 0, 1])];

  test('the second is not taken when the first goes quiet, and the first is again', async () => {
    expect(await fixes([...inTurn(), ...tagged(ours, 20, [0.1, 0, 1])])).toEqual(
      ['ok', 'other-tag', 'ok'].flatMap((fix) => Array(20).fill(fix)),
    );
  });

  test('the second is taken only by leave, which is asked once', async () => {
    const mayChangeTag = jest.fn(() => true);
    expect(await fixes(inTurn(), { mayChangeTag })).toEqual(Array(40).fill('ok'));
    expect(mayChangeTag.mock.calls).toEqual([[ours, stranger]]);
  });

  test('together, they give no position', async () => {
    const mixed = [...tagged(ours, 0, [0.1, 0, 1]), ...tagged(stranger, 0.05, [0.6, 0, 1])];
    const all = await fixes(mixed.sort((a, b) => a.frame.time - b.frame.time));
    expect(all.slice(1)).toEqual(Array(39).fill('several-tags'));
  });
});
