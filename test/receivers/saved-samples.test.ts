// Samples in files whose first reports do not show all that the later ones have, and TI's export.
import { readFileSync } from 'node:fs';
import { boardNamed } from '../../src/core/array/boards';
import { FACING, ROW_BY_ROW, series } from '../support/board';
import { estimate } from '../support/chain';
import { decode } from '../support/decode';
import { DEG, towards } from '../support/geometry';
import { scratch } from '../support/process';
import { posted, withRecordings } from '../support/recordings';

const SAMPLES = series(1, FACING.up(towards(-140, 60)))[0].iq;
const FLAGS = { pattern: ROW_BY_ROW };
const times = (count, text) => Array.from({ length: count }, (_, n) => text(n)).join('');

describe.each([1, 70])('a tag and a channel that %i reports lack are read', (count) => {
  const writers = {
    'JSON Lines': (n, tag, ch) => `${JSON.stringify({ rssi: -50, tag, ch, iq: SAMPLES.flat() })}\n`,
    'JSON with nulls': (n, tag = null, ch = null) => `${JSON.stringify({ tag, ch, iq: SAMPLES.flat() })}\n`,
    'wrapped JSON': (n, tag, ch) => `${JSON.stringify({ tag, ch, reports: [{ iq: SAMPLES }] })}\n`,
    CSV: (n, tag, ch) =>
      `${n === 0 ? 'pkt,tag,aoa_ch,aoa_i,aoa_q\n' : ''}${times(82, (k) => `${[n, tag, ch, SAMPLES[k]]}\n`)}`,
    'text with headers': (n, tag, ch) => `rssi=-50 slot=1${tag ? ` tag=${tag} ch=${ch}` : ''}\n${SAMPLES.join('\n')}\n`,
    'a report a line': (n, tag, ch) => `rssi=-50${tag ? ` tag=${tag} ch=${ch}` : ''} IQ: ${SAMPLES.flat().join(' ')}\n`,
  };
  test.each(Object.entries(writers))('in %s', (_, write) => {
    const text = times(count + 4, (n) => (n < count ? write(n) : write(n, 1 + ((n - count) % 2), 19)));
    expect(decode(text, FLAGS).frames.map(({ tag, channel, fault }) => fault ?? `${tag} ${channel}`)).toEqual([
      ...Array(count).fill('undefined undefined'),
      ...['1 19', '2 19', '1 19', '2 19'],
    ]);
  });
});

describe.each([
  ['11/23/2026 12:59:59 PM', '11/23/2026 1:00:00 PM', '11/23/2026 1:00:01 PM'],
  ['23.11.2026 23:59:59', '24.11.2026 00:00:00', '24.11.2026 00:00:01'],
])('times from %s are a second apart', (...written) => {
  test.each([
    ['CSV', 'time,i,q,pkt\n', (time, n) => times(82, (k) => `${[time, SAMPLES[k], n]}\n`)],
    ['JSON', '', (time) => `${JSON.stringify({ time, iq: SAMPLES.flat() })}\n`],
  ])('in %s', (_, heading, write) => {
    const { frames } = decode(heading + written.map(write).join(''), FLAGS);
    expect(frames.map(({ time }) => time - frames[0].time)).toEqual([0, 1, 2]);
  });
});

describe("TI's export", () => {
  // AOA_getPairAngles reads antenna a, in round r, from 32 + 48 r + 16 a + (8 to 15), at 4 MHz. The tag is 25° east.
  function sampleOf(n, toneMhz) {
    const antenna = n < 32 ? 0 : Math.floor((n - 32) / 16) % 3;
    const isSettling = n >= 32 && (n - 32) % 16 < 8;
    const turns = isSettling ? n * n * 0.37 : (toneMhz * n) / 4 - (antenna * 35 * Math.sin(25 * DEG)) / 122.87;
    return [Math.cos, Math.sin].map((wave) => Math.round(300 * wave(2 * Math.PI * turns)));
  }
  const exported = (reports, count, toneMhz = 0.262) =>
    'pkt,sample_idx,rssi,ant_array,channel,i,q\n' +
    times(reports, (pkt) => times(count, (n) => `${[pkt, n, -60, 1 + (pkt % 2), 17, sampleOf(n, toneMhz)]}\n`));

  test.each([
    [1, 511, 0.262],
    [4, 512, 0.262],
    [12, 511, 0.15],
  ])('with %i reports of %i samples needs no slot', async (reports, count, toneMhz) => {
    const file = scratch('ti.csv', exported(reports, count, toneMhz));
    const { kept } = await estimate(file, { array: 'boostxl-aoa' });
    expect(kept.map(({ azimuthDeg }) => Math.round(azimuthDeg))).toEqual(Array(reports).fill(25));
  });

  test('names which of its two arrays took each report', () => {
    const { frames } = decode(exported(3, 511), { board: boardNamed('boostxl-aoa') });
    expect(frames.map(({ array }) => array)).toEqual(['1', '2', '1']);
  });

  test.each([
    [1, {}],
    [4, {}],
    [4, { slot_us: 2, pattern: '0,1,2' }],
  ])('of %i reports, with %j, asks for the board', async (reports, flags) => {
    await expect(estimate(scratch('ti.csv', exported(reports, 511)), flags)).rejects.toThrow(
      /give --array boostxl-aoa$/,
    );
  });

  test('of a length that the board never gives asks for no flag', async () => {
    await expect(estimate(scratch('ti.csv', exported(4, 500)), { array: 'boostxl-aoa' })).rejects.toThrow(
      /no report of 500 samples[^-]*$/,
    );
  });

  withRecordings('as its users post it', () => {
    test('32a has a frame for each report', () => {
      const { frames, assumed } = decode(readFileSync(posted('32a-ti-511.csv')), { board: boardNamed('boostxl-aoa') });
      expect(assumed.join()).not.toContain('--slot-us');
      expect(frames).toMatchObject(Array(2).fill({ channel: 12, fault: undefined }));
    });
  });
});
