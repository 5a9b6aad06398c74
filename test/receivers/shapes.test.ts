import { FileDecoder } from '../../src/receivers/file-decoder';
import { FACING, ROW_BY_ROW, report, series } from '../support/board';
import { decode, sizeOf } from '../support/decode';
import { degreesBetween, towards } from '../support/geometry';
import { bearingsOf } from '../support/product';
import { ADDRESS, SHAPES, document } from '../support/shapes';
import { greatest } from '../support/nonempty';
import { errorsWhenCorrupted } from '../support/damaged-texts';

const LOS = towards(-140, 60);
const REPORTS = series(4, FACING.up(LOS)).map((each, n) => ({ ...each, time: 0.25 * (n + 1), rssi: -50 - n }));
const SAMPLES = REPORTS.map(({ iq }) => iq.flat());
const FLAGS = { pattern: ROW_BY_ROW, slotUs: 1, phy: '1M' };
const textOf = (name, reports = REPORTS) => SHAPES[name][1](reports);
const samplesOf = (frames) => frames.map(({ iq }) => iq.map((value) => value + 0));
const samplesIn = (input, flags = FLAGS) => samplesOf(decode(input, flags).frames);

describe.each(Object.keys(SHAPES))('%s', (name) => {
  const text = textOf(name);

  test('gives the samples and what is said of them, and tells that once', () => {
    const { frames, warnings, refusals, assumed } = decode(text, FLAGS);
    expect([...warnings, ...refusals]).toEqual([]);
    expect(samplesOf(frames)).toEqual(SAMPLES);
    const has = (what) => SHAPES[name][0].includes(what);
    expect(frames.map(({ channel, rssiDbm, address, time }) => [channel, rssiDbm, address, time])).toEqual(
      REPORTS.map(({ channel, rssi, time }, n) => [
        has('channel') ? channel : undefined,
        has('rssi') ? rssi : undefined,
        has('address') ? ADDRESS : undefined,
        has('time') ? time : n / 10,
      ]),
    );
    expect(assumed.filter((line) => line.startsWith('read: '))).toHaveLength(1);
    expect(assumed.join().includes('2440 MHz')).toBe(!has('channel'));
  });

  test('reads the same as Windows saves it, and under a title', () => {
    const windows = Buffer.from(`\ufeff${text.replace(/\r?\n/g, '\r\n')}`, 'utf16le');
    for (const saved of [windows, `Car park, run 2\n\n${text}`, text.replaceAll('\n', '\n\n'), text.trimEnd()])
      expect(samplesIn(saved)).toEqual(SAMPLES);
  });

  test('cut and corrupted, gives no wrong bearing', () => {
    // Damage may leave no bearing to judge, and then more is tried. The benchmark's "parsers" has the whole sweep.
    const errorsDeg = [];
    for (let seed = 52833; errorsDeg.length === 0 && seed < 52843; seed++)
      errorsDeg.push(...errorsWhenCorrupted(text, FLAGS, LOS, { seed, numRuns: 2 }));
    expect(greatest(errorsDeg)).toBeLessThan(5);
  });
});

describe('what the input lacks', () => {
  test('the slot and the PHY are read from the samples, and that is said', () => {
    const reports = series(3, FACING.up(LOS), { slotUs: 2, phy: '2M' });
    const { frames, assumed } = decode(textOf('JSON: flat, one level down', reports), { pattern: ROW_BY_ROW });
    expect(frames).toMatchObject(Array(3).fill({ phy: '2M', sampling: { slotUs: 2 } }));
    expect(assumed).toEqual([expect.stringMatching(/samples from "iq".*channel from "frequency".*2 µs slots.*2M PHY/)]);
  });

  test.each([
    ['--pattern', textOf('CSV: a sample a row'), {}],
    ['--pattern', textOf('text: a report a line'), { board: { elements: new Map() } }],
    [
      '--slot-us',
      textOf('JSON: base 64', [{ ...REPORTS[0], iq: REPORTS[0].iq.slice(0, 30) }]),
      { pattern: ROW_BY_ROW },
    ],
    ['--slot-us', textOf('text: nothing between reports').repeat(5), {}],
    ['--iq-columns', REPORTS[0].iq.map(([i, q], n) => `${[n, i, q, i, q]}\n`).join(''), FLAGS],
  ])('the refusal names %s', (flag, text, flags) => {
    expect(decode(text, flags).refusals[0]).toContain(flag);
  });

  test('--iq-columns 2,1 reads Q first where nothing says so', () => {
    const turned = REPORTS.map((each) => ({ ...each, iq: each.iq.map(([i, q]) => [q, i]) }));
    for (const name of [
      'text: a report a line',
      'text: a rule between reports',
      'JSON: base 64',
      'text: sixteen samples a line',
    ])
      expect(samplesIn(textOf(name, turned), { ...FLAGS, iqColumns: [2, 1] })).toEqual(SAMPLES);
  });
});

test('a numbered report that has lost a line is malformed, and the next is read', () => {
  for (const name of ['CSV: a sample a row', 'text: numbered from 1, Q first']) {
    const { frames, warnings } = decode(textOf(name).split('\n').toSpliced(120, 1).join('\n'), FLAGS);
    expect(frames.map(({ fault }) => fault)).toEqual([undefined, 'malformed', undefined, undefined]);
    expect(warnings[0]).toMatch(/expected 82 samples, found 81/);
  }
});

test('damage to one record of a document loses neither its header nor the others', () => {
  const { frames } = decode(textOf('JSON: one indented document').replace('-510,', '-5"10'));
  expect(frames.map(({ fault, address }) => fault ?? address)).toEqual([ADDRESS, 'malformed', ADDRESS, ADDRESS]);
});

test.each([0, 1])('a large document, indented by %i, is read as it comes and never held', (indent) => {
  const text = JSON.stringify(document(Array(indent ? 200 : 1200).fill(REPORTS[0])), null, indent);
  let [count, most] = [0, 0];
  const decoder = new FileDecoder({ frame: ({ fault }) => (count += !fault), warn() {}, refuse() {} }, {});
  for (let at = 0; at < text.length; at += 30_000) {
    decoder.push(Buffer.from(text.slice(at, at + 30_000)));
    most = Math.max(most, sizeOf(decoder));
  }
  decoder.end();
  expect(count).toBe(indent ? 200 : 1200);
  expect(most).toBeLessThan(indent ? 40_000 : 4 * 131_072);
});

test('samples of 0,0 have no phase, and the others give the bearing', () => {
  const whole = report(FACING.up(LOS));
  const zeroed = { ...whole, iq: whole.iq.map((pair) => (greatest(pair) > 36 ? [0, 0] : pair)) };
  expect(zeroed.iq.filter(([i, q]) => !i && !q).length).toBeGreaterThan(12);
  const [bearing] = bearingsOf(decode(`${JSON.stringify(zeroed)}\n`).frames);
  expect(degreesBetween(bearing.losArray, LOS)).toBeLessThan(0.5);
  expect(bearing.snrDb).toBeGreaterThan(22);
});
