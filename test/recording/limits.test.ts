// Files that unpack to far more than they hold, and damaged ones. They are laid out by hand, from the specifications.
import { readFileSync, statSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { readRecording, sizeOf } from '../../src/app/files/recordings';
import { readingOf } from '../../src/app/plan/sources';
import { Lz4 } from '../../src/recording/lz4';
import { loadZstd, ZstdStream } from '../../src/recording/zstd';
import { settingsOf } from '../support/chain';
import { fixture, scratch } from '../support/process';

const MB = 1 << 20;
const join = (...parts) => Buffer.concat(parts.flat().map((part) => Buffer.from(part)));
const uint = (bytes, value) => Buffer.from(new BigUint64Array([BigInt(value)]).buffer).subarray(0, bytes);
const text = (string) => join(uint(4, string.length), string);

const ZSTD_BLOCK = 128 << 10;
/** A frame of parts: bytes as they are, or a number of zeros. */
function zstd(parts, windowLog = 17) {
  const blocks = parts.flatMap((part) => {
    const isRun = typeof part === 'number';
    const length = isRun ? part : part.length;
    return Array.from({ length: Math.ceil(length / ZSTD_BLOCK) }, (_, n) => {
      const size = Math.min(ZSTD_BLOCK, length - n * ZSTD_BLOCK);
      const content = isRun ? Buffer.of(0) : part.subarray(n * ZSTD_BLOCK, n * ZSTD_BLOCK + size);
      return join(uint(3, 8 * size + (isRun ? 2 : 0)), content);
    });
  });
  return join(uint(4, 0xfd2fb528), Buffer.of(0, 8 * (windowLog - 10)), blocks, uint(3, 1));
}
/** A frame of one stored block. */
const lz4 = (bytes) => join(Buffer.from('04224d18607073', 'hex'), uint(4, 2 ** 31 + bytes.length), bytes, uint(4, 0));

const MAGIC = Buffer.from('\x89MCAP0\r\n', 'latin1');
const record = (opcode, ...fields) => join(Buffer.of(opcode), uint(8, join(...fields).length), ...fields);
const topic = (id, name, type, definition = '') =>
  join(
    record(3, uint(2, id), text(type), text('ros2msg'), text(definition)),
    record(4, uint(2, id), uint(2, id), text(name), text('cdr'), uint(4, 0)),
  );
const messageHead = (id, length) => join(Buffer.of(5), uint(8, 22 + length), uint(2, id), Buffer.alloc(20));
const message = (id, data) => join(messageHead(id, data.length), data);
const chunk = (compression, size, packed, crc = 0) =>
  record(6, Buffer.alloc(16), uint(8, size), uint(4, crc), text(compression), uint(8, packed.length), packed);

const HEIGHTS = topic(900, '/height', 'std_msgs/msg/Float64');
const CAMERA = topic(901, '/camera', 'sensor_msgs/msg/Image');
const HEIGHT = join(Buffer.of(0, 1, 0, 0), Buffer.from(new Float64Array([77]).buffer));
const ONE = message(900, HEIGHT);

const RELEASED = readFileSync(fixture('recording-v2.mcap'));
/** A recording of five reports, and then these records. */
function mcap(...records) {
  const DATA_END = 15;
  let end = MAGIC.length;
  while (RELEASED[end] !== DATA_END) end += 9 + Number(RELEASED.readBigUInt64LE(end + 1));
  return join(RELEASED.subarray(0, end), HEIGHTS, ...records, record(2, Buffer.alloc(20)), MAGIC);
}

async function read(content) {
  const path = scratch('bag.mcap', content);
  const said = [];
  const result = { frames: 0, heights: 0, mostHeights: 0, bytes: 0, size: sizeOf(path) };
  const notify = (name, words) => name === 'unreadable-input' && said.push(words);
  for await (const batch of readRecording(readingOf(await settingsOf(), path), notify, {
    onBytes: (count) => (result.bytes += count),
  })) {
    const heights = batch.filter((input) => Object.values(input).includes(77)).length;
    result.frames += batch.filter(({ kind }) => kind === 'frame').length;
    result.heights += heights;
    result.mostHeights = Math.max(result.mostHeights, heights);
  }
  expect(result.size).toBe(statSync(path).size);
  return { ...result, said: said.join('\n') };
}

test.each([1, 2, 3, 4])('a recording of version %i is read whole', async (version) => {
  expect(await read(readFileSync(fixture(`recording-v${version}.mcap`)))).toMatchObject({ frames: 5, said: '' });
});

describe('memory', () => {
  beforeAll(loadZstd);

  test.each([
    ['zstd', (bytes) => zstd([bytes])],
    ['lz4', lz4],
    ['', (bytes) => bytes],
  ])('a chunk of many messages comes in batches (compression "%s")', async (compression, pack) => {
    const many = Buffer.alloc(35_000 * ONE.length, ONE);
    const { heights, mostHeights, said } = await read(mcap(chunk(compression, many.length, pack(many), crc32(many))));
    expect([heights, said]).toEqual([35_000, '']);
    expect(mostHeights).toBeLessThanOrEqual(10_000);
  });

  test('a batch is short if its messages unpack to much', async () => {
    const padded = message(900, zstd([HEIGHT, 200_000]));
    expect(await read(mcap(Array(20).fill(padded)))).toMatchObject({ heights: 20, mostHeights: 2, said: '' });
  });

  test('a long message on another topic is passed over', async () => {
    const long = chunk('zstd', 31 + 20 * MB + ONE.length, zstd([messageHead(901, 20 * MB), 20 * MB, ONE]));
    expect(await read(mcap(CAMERA, long, long))).toMatchObject({ heights: 2, said: '' });
  });

  test('zstd is unpacked no further than it has been asked for', () => {
    const thenDamage = join(zstd([10 * ZSTD_BLOCK]), 'no frame at all');
    const blocks = new ZstdStream().push(thenDamage);
    expect(blocks.next().value).toHaveLength(ZSTD_BLOCK);
    expect(() => [...blocks]).toThrow('damaged');
  });

  test('zstd gives the same however it is split, through several frames and a skippable one', () => {
    const bytes = join(zstd([Buffer.from('a')]), uint(4, 0x184d2a53), text('skipped'), zstd([2, Buffer.from('b')]));
    const stream = new ZstdStream();
    expect(
      join(
        [...bytes].flatMap((byte) => Array.from(stream.push(Buffer.of(byte)), (block) => Buffer.from(block))),
      ).toString(),
    ).toBe('a\0\0b');
    expect(stream.isCut).toBe(false);
  });

  const WINDOW = /window takes too much memory, and the limit is 128 MB; unpack it first/;

  test('a file with a long zstd window is refused at once', async () => {
    await expect(read(zstd([mcap()], 30))).rejects.toThrow(WINDOW);
  });

  const topics = Array.from({ length: 20 }, (_, n) => topic(n + 1000, `/t${n}`, 'a/msg/B', ' '.repeat(900_000)));
  test.each([
    ['a long window in a later frame', () => join(zstd([mcap().subarray(0, -37)]), zstd([1], 30)), WINDOW],
    ['a long window in a chunk', () => mcap(chunk('zstd', ONE.length, zstd([ONE], 30))), WINDOW],
    ['a long window in a message', () => mcap(message(900, zstd([HEIGHT], 30))), WINDOW],
    ['a long chunk', () => mcap(chunk('zstd', 65 * MB, zstd([65 * MB]))), /claims 65 MB, and the limit is 64 MB/],
    ['a long message', () => mcap(message(900, Buffer.alloc(2 * MB))), /on \/height takes more than 1 MB/],
    ['a message that unpacks to much', () => mcap(message(900, zstd([HEIGHT, 2 * MB]))), /takes more than 1 MB/],
    ['many long definitions', () => mcap(topics), /definitions take more than 16 MB/],
  ])('reading stops at %s, and names the limit', async (_, make, words) => {
    expect(await read(make())).toMatchObject({ frames: 5, heights: 0, said: expect.stringMatching(words) });
  });
});

describe('what the zstd and lz4 commands made of one height', () => {
  const ZSTD = Buffer.from('28b52ffd0458a5000058052200840300010040534003100003a6031b024da28a25', 'hex');
  const LZ4 = Buffer.from(
    '04224d186440a71a00000032052200010022840308000b0200b00100000000000000405340000000006dfb541f',
    'hex',
  );
  const LZ4_BLOCK_SUMS = Buffer.from(
    '04224d187440bd1a00000032052200010022840308000b0200b0010000000000000040534007441c5b000000006dfb541f',
    'hex',
  );
  /** A height of 77 has the byte 0x53, and one of 73 has 0x52. */
  const spoilt = (frame) => Buffer.from(frame.toString('hex').replace('405340', '405240'), 'hex');
  const skippable = join(uint(4, 0x184d2a50), text('skipped'));

  test.each([
    ['zstd', ZSTD],
    ['lz4', LZ4],
    ['lz4', LZ4_BLOCK_SUMS],
  ])('%s: several frames in a chunk are read, and one that fails its checksum is not', async (name, frame) => {
    const several = chunk(name, 3 * ONE.length, join(frame, frame, skippable, frame));
    expect(await read(mcap(several))).toMatchObject({ heights: 3, said: '' });
    expect((await read(mcap(chunk(name, ONE.length, spoilt(frame))))).said).toMatch(/damaged.*fails its.* checksum/);
  });

  test("a whole file's checksum is verified", async () => {
    const whole = mcap();
    const file = (frame) => join(zstd([whole.subarray(0, -37)]), frame, zstd([whole.subarray(-37)]));
    expect(await read(file(ZSTD))).toMatchObject({ frames: 5, heights: 1, said: '' });
    expect(await read(file(spoilt(ZSTD)))).toMatchObject({ frames: 5, said: expect.stringContaining('zstd checksum') });
  });
});

describe('damage', () => {
  const withLength = (length) => join(Buffer.of(5), uint(8, length), ONE.subarray(9));
  test.each([
    ['an lz4 chunk', chunk('lz4', ONE.length, lz4(ONE).fill(0xff, 7, 11))],
    ['a zstd chunk', chunk('zstd', ONE.length, zstd([ONE]).fill(0xff, 6, 9))],
    ['a zstd chunk with no end', chunk('zstd', ONE.length, zstd([ONE]).subarray(0, -3))],
    ['a chunk that holds less than it claims', chunk('zstd', 900 + ONE.length, zstd([ONE]))],
    ['a chunk that holds more than it claims', chunk('zstd', ONE.length, zstd([ONE, ONE]))],
    ['an lz4 chunk that holds more than it claims', chunk('lz4', ONE.length, lz4(join(ONE, ONE)))],
    ['an lz4 chunk with no end', chunk('lz4', ONE.length, lz4(ONE).subarray(0, -4))],
    ['a chunk that fails its CRC', chunk('', ONE.length, ONE, crc32(ONE) - 1)],
    ["the name of a chunk's compression", chunk('z\x01td', ONE.length, zstd([ONE]))],
    ['a length within a chunk', chunk('', ONE.length, withLength(500))],
    ['a length past the limit', withLength(2 ** 40)],
    ['a length past the end of the file', withLength(50_000)],
    ['a length that is too short', withLength(3)],
  ])('%s is called damaged, and what came before it is read', async (_, bad) => {
    const result = await read(mcap(ONE, bad, ONE));
    expect(result).toMatchObject({ frames: 5, heights: 1, said: expect.stringContaining('the rest is damaged') });
  });

  test('a compressed file gives every block before a damaged one', async () => {
    const file = zstd([mcap(ONE).subarray(0, -37)]);
    expect(await read(file.fill(0xff, file.length - 3))).toMatchObject({
      frames: 5,
      heights: 1,
      said: expect.stringContaining('the rest is damaged'),
    });
  });

  test('lz4 is read after a damaged chunk of it', async () => {
    for (const packed of [lz4(ONE).fill(0xff, 7, 11), lz4(ONE).subarray(0, 20)]) {
      await read(mcap(chunk('lz4', ONE.length, packed)));
      expect(await read(mcap(chunk('lz4', ONE.length, lz4(ONE))))).toMatchObject({ heights: 1, said: '' });
    }
  });

  test('an lz4 match repeats what is before it, and cannot reach before the start or past the end', async () => {
    const unpack = async (distance, size) => {
      const block = join(Buffer.of(0x2f), 'ab', uint(2, distance), Buffer.of(255, 6, 0x50), 'cdefg');
      const frame = join(Buffer.from('04224d18607073', 'hex'), uint(4, block.length), block, uint(4, 0));
      return (await Lz4.create()).decompress(frame, size).toString();
    };
    // The match is 4 + 15 + 255 + 6 long.
    expect(await unpack(2, 300)).toBe(`${'ab'.repeat(141)}cdefg`);
    await expect(unpack(3, 300)).rejects.toThrow('damaged');
    await expect(unpack(2, 281)).rejects.toThrow('damaged');
    await expect(unpack(2, 282)).rejects.toThrow('damaged');
  });

  test('a cut is not called damage, nor is another compression', async () => {
    expect((await read(mcap(ONE).subarray(0, -40))).said).toMatch(/mcap: the recording was cut short/);
    expect((await read(mcap(chunk('bz2', 1, ONE)))).said).toMatch(/mcap: only zstd and lz4 are read, and it has bz2/);
  });
});

test('the progress through a compressed file adds up to its size', async () => {
  const { bytes, size } = await read(zstd([mcap(CAMERA).subarray(0, -37), messageHead(901, 5 * MB), 5 * MB]));
  expect(bytes).toBe(size);
});
