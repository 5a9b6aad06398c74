import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { AnyTextDecoder } from '../../src/receivers/any-text';
import { LiveTimeline } from '../../src/receivers/live-timeline';
import { cellsOf } from '../../src/receivers/text/csv';
import { textLayoutSchema } from '../../src/receivers/text/layout';
import { FACING, ROW_BY_ROW, jsonLines, series } from '../support/board';
import { estimate } from '../support/chain';
import { consoleText, dfFrames } from '../support/formats';
import { median, towards } from '../support/geometry';
import { ROOT } from '../support/process';
import { posted, withRecordings } from '../support/recordings';
import { SHAPES } from '../support/shapes';
import { STRAYS, trialsOf } from '../support/damaged-texts';

/** On the 2M PHY, where the tone cannot show that I and Q have changed places. */
const REPORTS = series(6, FACING.up(towards(-140, 60)), { phy: '2M' }).map((each, n) => ({ ...each, time: n + 1 }));
const SAMPLES = REPORTS.map(({ iq }) => iq.flat());
const FLAGS = { pattern: ROW_BY_ROW, slotUs: 1, phy: '2M' };
const WRITERS = {
  ...Object.fromEntries(Object.entries(SHAPES).map(([name, [, write]]) => [name, write])),
  'a frame file': jsonLines,
  DF_BEGIN: dfFrames,
  "Zephyr's console": consoleText,
};

function open(options, live?) {
  const found = { frames: [], warnings: [], refusals: [], assumed: [], layouts: [] };
  const [frame, warn, refuse, assume, saveLayout] = Object.values(found).map(
    (list) => (value) => void list.push(value),
  );
  return { found, decoder: new AnyTextDecoder({ frame, warn, refuse, assume }, { ...options, saveLayout }, live) };
}

function read(text, options: object = FLAGS) {
  const { found, decoder } = open(options);
  decoder.push(Buffer.from(text));
  decoder.end();
  return found;
}

const soundIn = (text, options?) => read(text, options).frames.filter(({ fault }) => !fault);
const samplesIn = (text, options?) => soundIn(text, options).map(({ iq }) => iq.map((value) => value + 0));
const pairsOf = ({ iq }) => `${iq.join('\n')}\n`;

describe.each(Object.keys(WRITERS))('%s', (name) => {
  const text = WRITERS[name](REPORTS);

  test('no stray line and no cut changes the bearing of another report', () => {
    const { strays, cuts } = trialsOf(name, text, REPORTS.length, FLAGS);
    // The benchmark's "parsers" has the whole sweep.
    const runs = { seed: 52833 + Object.keys(WRITERS).indexOf(name), numRuns: 2 };
    expect(() => strays(runs)).not.toThrow();
    expect(() => cuts(runs)).not.toThrow();
  });

  test('its layout can be saved, and then reads the same with no flags', () => {
    const { frames, layouts } = read(text);
    expect(layouts).toHaveLength(1);
    const layout = textLayoutSchema.parse(JSON.parse(JSON.stringify(layouts[0])));
    const options =
      layout.format === 'df-frames' ? { layout, phy: '2M' } : { layout, ...(/document/.test(name) && FLAGS) };
    expect(read(text, options).frames).toEqual(frames);
  });
});

describe('Q before I', () => {
  const turned = REPORTS.map(({ iq }) => `${iq.flatMap(([i, q]) => [q, i])}\n`).join('');

  test.each(['Q,I', '# Q I', 'Format: Q/I', 'Samples (Q, I):'])('is read under the heading "%s"', (heading) => {
    expect(samplesIn(`${heading}\n${turned}`)).toEqual(SAMPLES);
  });

  test.each(STRAYS.slice(0, 4))('is not read from "%s", even before every report', (stray) => {
    expect(samplesIn(REPORTS.map((each) => `${stray}\n${pairsOf(each)}`).join(''))).toEqual(SAMPLES);
  });

  test('is not read from a heading that comes after the first report', () => {
    const lines = SAMPLES.map(String);
    for (const at of [1, 2, 5]) expect(samplesIn(lines.toSpliced(at, 0, 'Q,I').join('\n'))).toEqual(SAMPLES);
  });

  test('in a second table is refused, and not read by the first heading', () => {
    const rows = REPORTS.flatMap(({ iq }) => iq.map((pair, n) => `${[n, pair]}\n`)).join('');
    expect(read(`n,i,q\n${rows}n,q,i\n${rows}`).refusals[0]).toMatch(/line 494: the columns change their order/);
  });
});

test('DF_BEGIN frames are read from the first whole one, wherever the capture starts', () => {
  const text = dfFrames(REPORTS.slice(0, 3));
  for (let at = 1; at <= text.indexOf('DF_BEGIN', 1); at += 7) {
    const { frames, refusals } = read(text.slice(at), {});
    expect([refusals, frames.map(({ iq }) => iq)]).toEqual([[], SAMPLES.slice(1, 3)]);
  }
});

test.each([
  ['time', [0, 50, 100, 150, 200, 250], 'ms', 1e3],
  ['time', [0, 0, 0, 0, 2400, 2400], 'ms', 1e3],
  ['time', [0, 5e4, 1e5, 1.5e5, 2e5, 2.5e5], 'µs', 1e6],
  ['time', [0, 1, 2, 3, 4, 5], 'seconds', 1],
  ['time', [0, 0.05, 0.1, 0.15, 0.2, 0.25], 'seconds', 1],
  ['time_s', [0, 50, 100, 150, 200, 250], 'seconds', 1],
])('"%s" of %j is in %s, and that is said', (key, times, unit, perSecond) => {
  for (const text of [
    REPORTS.map((each, n) => `${key}=${times[n]}\n${pairsOf(each)}`).join(''),
    jsonLines(REPORTS.map(({ iq }, n) => ({ [key]: times[n], iq }))),
    `${key},samples\n${SAMPLES.map((iq, n) => `${times[n]},${iq}\n`).join('')}`,
  ]) {
    const { frames, assumed } = read(text);
    expect(frames.map(({ time }) => time)).toEqual(times.map((time) => time / perSecond));
    expect(assumed[0]).toContain(`times in ${unit}`);
  }
});

test.each([0, 3])('an overlong line after %i reports of a frame file is one bad report', (at) => {
  for (const filler of ['7', '{"a":1},']) {
    const lines = jsonLines(REPORTS).split('\n');
    const { frames, warnings, refusals } = read(
      lines.toSpliced(at, 0, `{"iq":[${filler.repeat(300_000 / filler.length)}`).join('\n'),
    );
    expect(frames.filter(({ fault }) => !fault)).toHaveLength(REPORTS.length);
    expect([refusals, warnings]).toEqual([[], [expect.stringContaining(`line ${at + 1}: it is longer than 131072`)]]);
  }
});

test.each([
  ['a list wrapped between an I and its Q', ({ iq }) => `${iq.flat().join(' ')} `.replace(/(\S+ ){1,15}/g, '$&\n')],
  [
    "lines that name each sample's antenna",
    ({ iq }) => iq.map(([i, q], n) => `ant ${'ABCDE'[n % 5]} I=${i} Q=${q}\n`).join(''),
  ],
  ['a header that at times has no RSSI', (each, n) => `rx ch=17${n % 3 === 1 ? '' : ' rssi=-50'}\n${pairsOf(each)}`],
])('%s is read', (_, print) => {
  const text = REPORTS.map((each, n) => `82 samples\n${print(each, n)}`).join('');
  expect(samplesIn(text)).toEqual(SAMPLES);
});

test.each([
  ['1,-2,,', ['1', '-2', '', '']],
  [' a , "b,""c""" ,="3"', ['a', 'b,"c"', '3']],
  [',[1,2],[[3,4],[5,6]],7', ['', '[1,2]', '[[3,4],[5,6]]', '7']],
  ['"a, [b" ,\'c\'', ['a, [b', 'c']],
  ['1,2,"-12', []],
])('the CSV line %s has its cells', (line, cells) => {
  expect(cellsOf(line, ',')).toEqual(cells);
});

test("the manual's layout reads the text that it describes", () => {
  const manual = readFileSync(join(ROOT, 'docs/iq-text.md'), 'utf8');
  const layout = textLayoutSchema.parse(JSON.parse(manual.split('```json')[1].split('```')[0]));
  const { frames } = read(`time=50 ch=19\n${pairsOf(REPORTS[0])}`, { layout });
  expect(frames).toMatchObject([{ time: 0.05, channel: 19, iq: SAMPLES[0] }]);
});

describe('a layout that is given', () => {
  const text = REPORTS.map((each) => `ch=${each.channel}\n${pairsOf(each)}`).join('');
  const layoutOf = () => read(text).layouts[0];

  test('is obeyed, whatever the text suggests', () => {
    const layout = layoutOf();
    const turned = { ...layout, phy: '1M', rows: { ...layout.rows, iq_columns: [2, 1] } };
    expect(read(text, { layout: turned }).frames[0]).toMatchObject({
      phy: '1M',
      iq: REPORTS[0].iq.flatMap(([i, q]) => [q, i]),
    });
    expect(samplesIn(`Q,I\n${text}`, { layout })).toEqual(SAMPLES);
  });

  test('holds no report back', () => {
    const { found, decoder } = open({ layout: layoutOf() });
    decoder.push(Buffer.from(`ch=1\n${pairsOf(REPORTS[0])}`));
    expect(found.frames).toHaveLength(1);
  });

  test('that fits no line of the text is named as the cause', () => {
    expect(read(jsonLines(REPORTS), { layout: layoutOf() }).refusals[0]).toMatch(/no report fits the layout/);
  });

  test.each([{ version: 2 }, { count: 0 }, { colour: 'red' }])('is refused with %j', (change) => {
    expect(textLayoutSchema.safeParse({ ...layoutOf(), ...change }).success).toBe(false);
  });
});

test('live text is held for no more than four reports, which keep their times of arrival', () => {
  let now = 0;
  const { found, decoder } = open(FLAGS, new LiveTimeline(() => now, 0));
  const counts = REPORTS.map((each, n) => {
    now = n / 10;
    decoder.push(Buffer.from(`ch=${each.channel}\n${pairsOf(each)}`));
    return found.frames.length;
  });
  expect(counts.slice(3)).toEqual([4, 5, 6]);
  expect(found.frames.map(({ time }) => time)).toEqual([0, 0.1, 0.2, 0.3, 0.4, 0.5]);
});

describe('angles', () => {
  const angle = (n) => `+UUDF:AA01,-42,10,5,0,4,"BB01","",${1000 + 50 * n},${n}\n`;
  function openForAngles(live?) {
    const found = { frames: [], readings: [] };
    const [frame, reading] = Object.values(found).map((list) => (value) => list.push(value));
    return { found, decoder: new AnyTextDecoder({ frame, reading, warn() {}, refuse() {} }, FLAGS, live) };
  }

  test('from a live source are held until the third, and keep their times of arrival', () => {
    let now = 0;
    const { found, decoder } = openForAngles(new LiveTimeline(() => now, 0));
    const counts = ['az,el', '1,2', 'boot', '1,2', '1,2', '1,2'].map((line, n) => {
      now = n;
      decoder.push(Buffer.from(`${line}\n`));
      return found.readings.length;
    });
    expect(counts).toEqual([0, 0, 0, 0, 4, 5]);
    expect(found.readings.map(({ time }) => time)).toEqual([1, 2, 3, 4, 5]);
  });

  test.each([
    [5, 6, 0],
    [7, 0, 7],
  ])('%i of them before six reports give %i frames and %i readings', (count, frames, readings) => {
    const { found, decoder } = openForAngles();
    const angles = Array.from({ length: count }, (_, n) => angle(n)).join('');
    decoder.push(Buffer.from(angles + consoleText(REPORTS)));
    decoder.end();
    expect([found.frames.length, found.readings.length]).toEqual([frames, readings]);
  });

  test('in a document whose records outrun the lines that can be held are all read', () => {
    const { found, decoder } = openForAngles();
    const notes = Object.fromEntries(Array.from({ length: 30 }, (_, n) => [`note${n}`, 'x']));
    decoder.push(Buffer.from(JSON.stringify({ angles: Array(300).fill({ az: 1, el: 2, ...notes }) }, null, 1)));
    decoder.end();
    expect(found.readings.map(({ fault }) => fault)).toEqual(Array(300).fill(undefined));
  });
});

withRecordings('inputs of the kinds that people have posted', () => {
  const CORNERS = { pattern: '2,2,0,5,6,6,4,9,10,10,8,13,14,14,12,1,2', slot_us: 1 };

  test.each([
    ['24a-stray-line.txt', { ...CORNERS, phy: '2M' }, 12],
    ['25a-starts-mid-frame.txt', {}, 11],
    ['26a-milliseconds.txt', { ...CORNERS, phy: '1M' }, 12],
  ])('%s gives −45°', async (name, flags, count) => {
    const { kept } = await estimate(posted(name), { boresight: [0, 0], ...flags });
    expect(kept).toHaveLength(count);
    expect(Math.abs(median(kept.map(({ azimuthDeg }) => azimuthDeg)) + 45)).toBeLessThan(1.5);
  });

  test('26a has reports 0.05 s apart', () => {
    const { frames } = read(readFileSync(posted('26a-milliseconds.txt')), {});
    expect(frames.slice(0, 3).map(({ time }) => time)).toEqual([0, 0.05, 0.1]);
  });
});
