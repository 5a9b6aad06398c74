import fc from 'fast-check';
import { common } from 'node-mavlink';
import { build, Codec } from '../../src/mavlink/codec';
import { FileDecoder } from '../../src/receivers/file-decoder';
import { decodeEvent } from '../../src/receivers/hci/events';
import { H4Splitter } from '../../src/receivers/hci/h4';
import { bearingsOf } from '../support/product';
import { FACING, asFrame, jsonLines, report, series } from '../support/board';
import { btsnoop, consoleText, conversation, dfFrames, iqEvent, pcap, pcapng } from '../support/formats';
import { degreesBetween, towards } from '../support/geometry';
import { decode, sizeOf } from '../support/decode';
import { nonEmpty } from '../support/nonempty';
import { kept } from '../support/process';

fc.configureGlobal({ seed: 52833, numRuns: 20 });

const LOS = towards(-140, 45);
/** On 2440 MHz, which is assumed for a console that names no channel. */
const REPORTS = series(4, FACING.up(LOS), { channel: 17 });

const samplesIn = (input) => decode(input).frames.map(({ iq }) => Array.from(iq));
const SAMPLES = REPORTS.map(({ iq }) => iq.flat());

const TEXTS = { 'JSON Lines': jsonLines(REPORTS), DF_BEGIN: dfFrames(REPORTS), console: consoleText(REPORTS) };
const FILES = {
  ...TEXTS,
  btsnoop: btsnoop(conversation(REPORTS)),
  pcap: pcap(conversation(REPORTS)),
  'big-endian pcap': pcap(conversation(REPORTS), false),
  pcapng: pcapng(conversation(REPORTS)),
  'UTF-16': Buffer.from(`\ufeff${TEXTS.DF_BEGIN.replaceAll('\n', '\r\n')}`, 'utf16le'),
};

test.each(Object.keys(FILES))('%s gives the samples that were written, and their bearing', (format) => {
  expect(samplesIn(FILES[format])).toEqual(SAMPLES);
  for (const { losArray } of nonEmpty(bearingsOf(decode(FILES[format]).frames)))
    expect(degreesBetween(losArray, LOS)).toBeLessThan(0.5);
});

describe('captures', () => {
  const framesOf = (reports) => decode(btsnoop(conversation(reports))).frames;

  test('give the pattern, slot and PHY themselves', () => {
    const sampling = { pattern: [5, 6, 4, 9], slotUs: 2 };
    expect(framesOf([report([0, 0, 1], { ...sampling, phy: '2M', channel: 11, rssi: -68 })])).toMatchObject([
      { sampling, phy: '2M', frequencyMhz: 2428, rssiDbm: -68, tag: 'C0:11:22:33:44:55' },
    ]);
  });

  test("read the vendor's 16-bit reports", () => {
    const line = report([0, 0, 1], { slotUs: 2, wide: true });
    line.iq = line.iq.map(([i, q]) => [40 * i, 40 * q]);
    expect(Array.from(framesOf([line])[0].iq)).toEqual(line.iq.flat());
  });

  test('mark a bad CRC, angle of departure and no resources', () => {
    const changes = [{ status: 1 }, { status: 2 }, { cteType: 2 }, { status: 255, iq: [] }];
    const faults = framesOf(changes.map((change) => ({ ...REPORTS[0], ...change }))).map(({ fault }) => fault);
    expect(faults).toEqual(['bad-crc', 'bad-crc', 'angle-of-departure', 'no-resources']);
  });

  test('that start after the pattern was set ask for it', () => {
    const late = btsnoop(REPORTS.map(iqEvent));
    expect(decode(late).refusals[0]).toContain('--pattern');
    expect(decode(late, { pattern: REPORTS[0].pattern }).frames).toHaveLength(4);
  });
});

describe('text', () => {
  const eachLine = (print) => (iq) => iq.map(([i, q], n) => `\n${print(i, q, n)}`).join('');

  test.each([
    ['under a heading', (iq) => `\nIQ sample content :${eachLine((i, q) => `${i},${q}`)(iq)}`],
    ['with tabs', eachLine((i, q) => `${i}\t${q}`)],
    ['indexed, with Unicode dashes', eachLine((i, q, n) => `IQ[${n}]: ${i}, ${q}`.replaceAll('-', '\u2013'))],
    ['as complex numbers', eachLine((i, q) => `${i}+${q}i`)],
    ['numbered and named', eachLine((i, q, n) => `#${n},I:${i},Q:${q}`)],
    ["on the report's own line", (iq) => `,${iq.flat()}`],
  ])("the console's samples are read %s", (_, print) => {
    expect(samplesIn(consoleText(REPORTS, print))).toEqual(SAMPLES);
  });

  test("the console's JSON gives its own pattern, slot and channel", () => {
    const line = JSON.stringify({ Pattern: '20C9', Channel: 11, Slot: '2us', RSSI: -500, IQ: [[1, -2]] });
    expect(decode(`$${line}\n`).frames).toMatchObject([
      { sampling: { pattern: [2, 0, 12, 9], slotUs: 2 }, frequencyMhz: 2428, rssiDbm: -50, iq: [1, -2] },
    ]);
  });

  test('the stock console, which prints no samples, is named as such', () => {
    expect(decode(consoleText(REPORTS, () => '')).refusals[0]).toMatch(/prints no IQ values; flash/);
  });

  test('oversampled DF_BEGIN frames leave out what was sampled while switching', () => {
    const { iq, pattern } = report(FACING.up(LOS), { channel: 17, cfoHz: 0, noise: 0 });
    const once = dfFrames([{ iq: iq.slice(0, 30), pattern, channel: 17 }]).match(/^IQ:.*/gm);
    // Half a microsecond later, the tone has turned 45°.
    const lines = once.flatMap((line, n) => {
      const [, ticks, patch, q, i] = line.split(',').map(Number);
      const later = [ticks + 4, patch, Math.round((i + q) * Math.SQRT1_2), Math.round((i - q) * Math.SQRT1_2)];
      return [[ticks, patch, q, i], later, ...(n < 7 ? [] : [[ticks + 8, 255, 99, -99]])];
    });
    const { frames } = decode(`DF_BEGIN\nFR:2440\n${lines.map((line, n) => `IQ:${n},${line}\n`).join('')}DF_END\n`);
    expect(frames[0].iq).toHaveLength(120);
    expect(degreesBetween(bearingsOf(frames)[0].losArray, LOS)).toBeLessThan(0.5);
  });

  const prefixed =
    (before, after = '') =>
    (text) =>
      text.replace(/^.+$/gm, `${before}$&${after}`);
  const SAVINGS = {
    'a banner': (text) => `=~=~=~= PuTTY log 2026.01.02 10:11:12 =~=~=~=\n*** Booting Zephyr OS ***\n${text}`,
    'time stamps': prefixed('[2026-01-02 10:11:12.345] '),
    "the Arduino monitor's stamps": prefixed('10:11:12.345 -> '),
    "Zephyr's log prefix and colours": prefixed('\x1b[0m[00:00:01.234,567] <inf> main: ', '\x1b[0m'),
    CRLF: (text) => text.replaceAll('\n', '\r\n'),
    'no-break spaces': (text) => text.replaceAll(' ', '\u00a0'),
    'blank lines': (text) => text.replaceAll('\n', '\n\n'),
    'a byte-order mark': (text) => `\ufeff${text}`,
    'UTF-16, big-endian': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
    'UTF-16, unmarked': (text) => Buffer.from(text, 'utf16le'),
    'no last line ending': (text) => text.trimEnd(),
  };

  describe.each(Object.keys(TEXTS))('%s', (format) => {
    test.each(Object.keys(SAVINGS))('reads the same with %s', (saving) => {
      expect(samplesIn(SAVINGS[saving](TEXTS[format]))).toEqual(SAMPLES);
    });

    test('cut in mid-frame at both ends, gives the whole frames between', () => {
      const { frames, warnings } = decode(TEXTS[format].slice(300, -200));
      expect(frames.map(({ iq }) => iq)).toEqual(SAMPLES.slice(1, -1));
      expect(warnings.join()).toContain('the last report');
    });
  });

  test.each([
    ['a long line', 'x'.repeat(200_000), /longer than 131072/],
    ['too many samples', jsonLines([{ ...REPORTS[0], iq: Array(2000).fill([1, 1]) }]), /at most 1280/],
    ['deep nesting', `{"iq":${'['.repeat(50_000)}${']'.repeat(50_000)}}\n`, /nested no deeper/],
    ['a later version', jsonLines([{ ...REPORTS[0], version: 2 }]), /upgrade bluebearing/],
  ])('%s is refused by name', (_, text, message) => {
    const { frames, warnings, refusals } = decode(text);
    expect([...warnings, ...refusals].join()).toMatch(message);
    expect(frames.filter(({ fault }) => !fault)).toEqual([]);
  });
});

describe('every parser', () => {
  const sender = new Codec();
  const sink = { frame() {}, warn() {}, refuse() {} };
  const streaming = (make, bytes, map = (value) => value) => ({
    bytes,
    make,
    read(chunks) {
      const parser = make();
      return chunks.flatMap((chunk) => parser.push(chunk)).map(map);
    },
  });
  const numbersOfBearings = (frames) =>
    kept(bearingsOf(frames)).flatMap(({ losArray, covarianceArray }) => [losArray, covarianceArray].flat(2));
  const frameOf = (event) => (event?.kind === 'iq' ? asFrame({ ...REPORTS[0], ...event, phy: '1M' }) : []);
  const PARSERS = {
    ...Object.fromEntries(
      Object.entries(FILES).map(([format, content]) => [
        format,
        { bytes: Buffer.from(content), make: () => new FileDecoder(sink, {}), read: (chunks) => decode(chunks).frames },
      ]),
    ),
    H4: {
      ...streaming(() => new H4Splitter(), Buffer.concat(REPORTS.map(iqEvent)), decodeEvent),
      numbersIn: (events) => numbersOfBearings(events.flatMap(frameOf)),
    },
    MAVLink: {
      ...streaming(
        () => new Codec(),
        Buffer.concat([1, 2, 3, 4].map((yaw) => sender.encode(build(common.Attitude, { timeBootMs: yaw, yaw }), 1))),
      ),
      numbersIn: (packets) => packets.flatMap(({ message: { roll, pitch, yaw } }) => [roll, pitch, yaw]),
    },
  };
  const cutAt = (bytes, cuts) =>
    [0, ...cuts.toSorted((a, b) => a - b)].map((start, n, all) => bytes.subarray(start, all[n + 1]));

  describe.each(Object.keys(PARSERS))('%s', (name) => {
    const { bytes, make, read, numbersIn = numbersOfBearings } = PARSERS[name];
    const place = fc.nat(bytes.length - 1);

    test('gives the same however its input is split', () => {
      const whole = JSON.stringify(read([bytes]));
      expect(read([bytes]).length).toBeGreaterThanOrEqual(4);
      expect(JSON.stringify(read(cutAt(bytes, [...bytes.keys()])))).toBe(whole);
      fc.assert(fc.property(fc.array(place), (cuts) => JSON.stringify(read(cutAt(bytes, cuts))) === whole));
    });

    test('does not throw on damaged input, and lets no NaN out', () => {
      const damage = fc.array(fc.tuple(place, fc.nat(8), fc.uint8Array({ maxLength: 8 })), { minLength: 1 });
      const spoil = (all, [at, lost, added]) => Buffer.concat([all.subarray(0, at), added, all.subarray(at + lost)]);
      // Damage may leave nothing of one input, but not of all.
      const numbers = fc.sample(damage).flatMap((edits) => numbersIn(read([edits.reduce(spoil, bytes)])));
      expect(nonEmpty(numbers).filter((number) => !Number.isFinite(number))).toEqual([]);
    });

    test('does not grow on a frame that never ends, or on noise', () => {
      const noise = Buffer.from(fc.sample(fc.uint8Array({ minLength: 4096, maxLength: 4096 }), 1)[0]);
      for (const filler of [noise, Buffer.alloc(4096, '7'), Buffer.alloc(4096, '1,2\n'), bytes.subarray(-97)]) {
        const parser = make();
        parser.push(bytes.subarray(0, bytes.length >> 1));
        const sizes = [0, 1].map(() => {
          for (let fed = 0; fed < 140_000; fed += filler.length) parser.push(filler);
          return sizeOf(parser);
        });
        expect(sizes[1] - sizes[0]).toBeLessThan(10_000);
      }
    });
  });

  test('H4 and MAVLink lose no whole packet to junk between packets', () => {
    const junk = Buffer.from([0x04, 0x3e, 0xff, 0x15, 0xfd, 0x30, 0, 0, 9, 1, 1, 0x99, 0x99, 0x99]);
    for (const { bytes, read } of [PARSERS.H4, PARSERS.MAVLink])
      expect(read([junk, bytes, junk, bytes])).toEqual(read([bytes, bytes]));
  });
});
