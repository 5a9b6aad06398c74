// Tables and JSON of angles, as people and their programs save them.
import { readFileSync } from 'node:fs';
import { readText, silabs, SILABS_TOPIC } from '../support/anchors';
import { near } from '../support/geometry';
import { posted, withRecordings } from '../support/recordings';

const lines = (records) => records.map((record) => `${JSON.stringify(record)}\n`).join('');
const series = (count, more = {}) => Array.from({ length: count }, (_, n) => ({ t: n / 10, az: -45, el: 0, ...more }));
const column = ({ rows }, key) => rows.map((row) => row[key]);
const azimuths = (read) => column(read, 'azimuthDeg').map(Math.round);
const stepsOf = ({ inputs }) => inputs.slice(1).map(({ time }, n) => time - inputs[n].time);

describe('a key that the first records lack', () => {
  test.each([1, 50])('is read after %i of them', async (count) => {
    const later = { t: 9, az: 30, el: 0, tag: 'blå', anchor: 'mast', rssi: -61, channel: 7 };
    const { inputs } = await readText(lines([...series(count), later]).replace('å', '\\u00e5'));
    expect(inputs[0].tag).toBeUndefined();
    expect(inputs.at(-1)).toMatchObject({ tag: 'blå', array: 'mast', rssiDbm: -61, channel: 7 });
  });

  test('may be the time, and a null is no name', async () => {
    const read = await readText(lines([{ az: 1, el: 0, tag: null }, ...[5, 7].map((t) => ({ t, az: 1, el: 0 }))]));
    expect(column(read, 'time')).toEqual([0, 5, 7]);
    expect(read.inputs[0].tag).toBeUndefined();
  });
});

describe('JSON', () => {
  const wrappers = {
    'a list': (records) => records,
    'a list in an object': (records) => ({ version: 2, meta: { site: 'yard' }, samples: records, count: 5 }),
    'a list two levels down': (records) => ({ data: { angles: records } }),
    'numbered keys': (records) => ({ ...records }),
    'nested angles': (records) => records.map(({ t, ...aoa }) => ({ aoa, t })),
  };
  describe.each(Object.entries(wrappers))('as %s', (_, wrap) => {
    test.each([0, 2])('indented by %i, reads as its lines do', async (indent) => {
      const { inputs } = await readText(lines(series(5)));
      expect(inputs).toHaveLength(5);
      for (const size of [Infinity, 7])
        expect((await readText(JSON.stringify(wrap(series(5)), null, indent), {}, size)).inputs).toEqual(inputs);
    });
  });

  test.each([0, 1])('a long document, indented by %i, is read whole', async (indent) => {
    const read = await readText(JSON.stringify({ angles: series(6000) }, null, indent), {}, 65_536);
    expect(azimuths(read)).toEqual(Array(6000).fill(-45));
  });

  test('a tag that is named before or after its records is theirs', async () => {
    const text = JSON.stringify([
      { tag: 'red', angles: series(2) },
      { angles: series(2), tag: 'blue' },
    ]);
    expect(column(await readText(text), 'tag')).toEqual(['red', 'red', 'blue', 'blue']);
  });

  test('tags that are named after too many records are not merged', async () => {
    const text = JSON.stringify(['red', 'blue'].map((tag) => ({ angles: series(300), tag })));
    await expect(readText(text)).rejects.toThrow('put "tag" before each list');
  });

  test('a line that is cut anywhere is counted, and never harms the next', async () => {
    const line = JSON.stringify({ t: 1, tag: 'cut', az: -45, el: 10 });
    for (let length = 1; length < line.length; length++) {
      const read = await readText(`${lines(series(3))}${line.slice(0, length)}\n${lines(series(1))}`);
      expect(column(read, 'status')).toEqual(['ok', 'ok', 'ok', 'malformed', 'ok']);
    }
  });

  test('angles beside samples are not read as angles', async () => {
    const report = { aoa: { az: 1, el: 2 }, found: [{ az: 1, el: 2 }], iq: Array(90).fill(1) };
    const { inputs } = await readText(lines(Array(4).fill(report)));
    expect(inputs.map(({ kind }) => kind)).toEqual(Array(4).fill('frame'));
  });
});

describe('dates', () => {
  const table = (times) => `Time,Azimuth,Elevation\n${times.map((time) => `"${time}",-45,0\n`).join('')}`;
  const LOCAL = new Date(2026, 10, 23, 14, 15, 0).getTime() / 1000;

  test.each([
    '11/23/2026 2:15:0N PM',
    '11/23/26 2:15:0N\u202fpm',
    '11/23/2026, 02:15:0N p.m.',
    '23/11/2026 14:15:0N',
    '23.11.2026 14:15:0N,000',
    '23-11-2026 14:15:0N',
    '2026/11/23 14:15:0N',
    '2026-11-23T14:15:0N',
    '23-Nov-26 14:15:0N',
    'Monday, November 23, 2026 2:15:0N PM',
  ])('%s', async (form) => {
    const read = await readText(table([0, 1, 2].map((n) => form.replace(/(?<=:0)N/, n))));
    expect(read.inputs.map(({ time }) => time - LOCAL)).toEqual([0, 1, 2]);
  });

  test('a zone is heeded', async () => {
    const read = await readText(
      table(['1970-01-02T00:00:00Z', '1970-01-01 20:30:01-03:30', '1970-01-02 01:00:02 +0100']),
    );
    expect(column(read, 'time')).toEqual([86_400, 86_401, 86_402]);
  });

  test.each([
    ['3/4/2026 11:59:59 AM', '3/4/2026 12:00:00 PM'],
    ['12:59:59 PM', '1:00:00 PM'],
    ['23:59:59', '00:00:00'],
    ['59:59.5', '00:00.5'],
    ['03.04.2026 23:59:59', '04.04.2026 00:00:00'],
    ['12/11/2026 23:59:59', '13/11/2026 00:00:00'],
    ['11/12/2026 23:59:59', '11/13/2026 00:00:00'],
  ])('from %s to %s is a second, and leaves no doubt', async (...times) => {
    const read = await readText(table(times));
    expect(stepsOf(read)).toEqual([1]);
    expect(read.said).not.toContain('either way');
  });

  test.each([
    ['04/04/2026', 'day'],
    ['03/05/2026', 'month'],
  ])('running on from 03/04/2026 to %s shows the %s to be first, and that is said', async (date, first) => {
    const read = await readText(table(['03/04/2026 23:59:59', `${date} 00:00:00`, `${date} 00:00:01`]));
    expect(stepsOf(read)).toEqual([1, 1]);
    expect(read.said).toContain(`either way round; the ${first} is taken to be first`);
  });

  test('a gap that may be of a day or of a month is refused', async () => {
    await expect(readText(table(['03/04/2026 10:00:00', '04/04/2026 10:00:00']))).rejects.toThrow(
      /line 3: the day and the month of 04\/04\/2026 could be either way round.*year first/,
    );
  });

  test('seconds that a spreadsheet has dropped are named', async () => {
    expect((await readText(table(['11/23/2026 14:15']))).said).toContain('has no seconds');
  });

  test('one that does not exist is named', async () => {
    await expect(readText(table(['31/02/2026 10:00:00']))).rejects.toThrow('"31/02/2026 10:00:00"');
  });
});

describe('a spreadsheet', () => {
  test('may have a row of units', async () => {
    const read = await readText('time;azimuth;elevation_rad\n[ms];[rad];[rad]\n500;(0,7854);0\n');
    expect([column(read, 'time'), azimuths(read)]).toEqual([[0.5], [-45]]);
  });

  test('has a cell in error counted, where a comment is passed over', async () => {
    const read = await readText('time,az,el\n1,0,0\n# turned, twice, here\n#N/A,0,0\n#DIV/0!,0,0\n2,0,0\n');
    expect(column(read, 'status')).toEqual(['ok', 'malformed', 'malformed', 'ok']);
  });

  test('does not have its day numbers taken for seconds', async () => {
    const table = (step) => `time,az,el\n${[0, 1, 2].map((n) => `${46_349.5 + n * step},0,0\n`).join('')}`;
    await expect(readText(table(1 / 86_400))).rejects.toThrow("spreadsheet's day numbers");
    expect(stepsOf(await readText(table(0.25)))).toEqual([0.25, 0.25]);
  });
});

describe('prefixes', () => {
  test.each([
    'aoa_azimuth,aoa_elevation,aoa_rssi,aoa_tag_id',
    'field.aoa.az,field.aoa.el,field.rssi,field.tag',
    'aoaAzimuthDeg,aoaElevationDeg,aoaRSSI,tag',
    'AoA Azimuth (deg),AoA Elevation (deg),RSSI,BLE Tag',
  ])('%s', async (header) => {
    const read = await readText(`timestamp,${header}\n${'2,-45,10,-58,pad\n'.repeat(3)}`);
    expect(read.inputs).toMatchObject(Array(3).fill({ time: 2, rssiDbm: -58, tag: 'pad', array: undefined }));
    expect([read.rows[0].azimuthDeg, read.rows[0].elevationDeg]).toEqual(near([-45, 10]));
  });

  test.each([
    ['CSV', 't,north_az,north_el,east_az,east_el\n0,10,0,20,0\n1,10,0,,\n2,,,20,0\n'],
    [
      'JSON',
      lines([
        { t: 0, north: { az: 10, el: 0 }, east: { az: 20, el: 0 } },
        { t: 1, north_az: 10, north_el: 0 },
        { t: 2, east: [{ az: 20, el: 0 }] },
      ]),
    ],
  ])('several stand for several arrays, in %s', async (_, text) => {
    const arrays = [
      { name: 'north', position_m: [0, 0, 0], boresight: [0, 0] },
      { name: 'east', position_m: [0, 5, 0], boresight: [90, 0] },
    ];
    const read = await readText(text, { arrays, boresight: undefined });
    expect(column(read, 'array')).toEqual(['north', 'east', 'north', 'east']);
    expect(column(read, 'time')).toEqual([0, 0, 1, 2]);
    expect(azimuths(read)).toEqual([10, 110, 10, 110]);
  });

  test('or for several tags', async () => {
    expect(column(await readText('tag1_az,tag1_el,tag2_az,tag2_el\n1,2,3,4\n'), 'tag')).toEqual(['tag1', 'tag2']);
  });

  test.each(['true_az,true_el,aoa_az,aoa_el', 'raw_az,raw_el,az,el'])('of %s, the last are read', async (header) => {
    expect(azimuths(await readText(`${header}\n1,2,3,4\n`))).toEqual([3]);
  });
});

describe("Silicon Labs' other messages", () => {
  test.each([silabs(50, 20), '{"azimuth": 50, "elevation": 20}'])('a correction is no angle', async (correction) => {
    const pair = `${SILABS_TOPIC.replace('angle', 'correction')}\n${correction}\n${SILABS_TOPIC} ${silabs(0, 90)}\n`;
    expect(column(await readText(pair.repeat(4)), 'elevationDeg')).toEqual(near([0, 0, 0, 0]));
  });

  test('with no topics, they are not read by our convention', async () => {
    await expect(readText(`${silabs(10, 70, { sequence: 1 })}\n`.repeat(4))).rejects.toThrow('mosquitto_sub -v');
  });
});

withRecordings('inputs of the kinds that people have posted', () => {
  const read = (name) => readText(readFileSync(posted(name)));

  test('28a has each row with its tag', async () => {
    const { inputs } = await read('28a-late-tag.jsonl');
    expect(inputs.map(({ tag }) => tag)).toEqual([undefined, 'red', 'blue', 'red', 'blue', 'red', 'blue']);
  });

  test.each([
    ['29a-spreadsheet-dates.csv', 1],
    ['30a-json-array.json', 0.1],
    ['31a-prefixed-columns.csv', 0.1],
  ])('%s has five bearings', async (name, stepS) => {
    const found = await read(name);
    expect(azimuths(found)).toEqual(Array(5).fill(-45));
    expect(stepsOf(found)).toEqual(near(Array(4).fill(stepS)));
  });
});
