// The reader of MCAP as a parser of a stream: split anywhere, damaged anywhere, or never ending.
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { RecordingDecoder } from '../../src/recording/reader';
import { McapSplitter } from '../../src/recording/mcap-splitter';
import { sizeOf } from '../support/decode';
import { fixture, kept } from '../support/process';
import { bearingsOf } from '../support/product';
import { nonEmpty } from '../support/nonempty';

fc.configureGlobal({ seed: 52833, numRuns: 20 });

const BYTES = readFileSync(fixture('recording-v1.mcap'));
const place = fc.nat(BYTES.length - 1);
const cutAt = (cuts) =>
  [0, ...cuts.toSorted((a, b) => a - b)].map((start, n, all) => BYTES.subarray(start, all[n + 1]));

async function read(pieces, decoder = new RecordingDecoder()) {
  const inputs = [];
  for await (const batch of decoder.readFile(pieces)) inputs.push(...batch);
  return inputs;
}

test('it gives the same however its input is split', async () => {
  const whole = await read([BYTES]);
  expect(whole.length).toBeGreaterThanOrEqual(4);
  expect(await read(cutAt([...BYTES.keys()]))).toEqual(whole);
  await fc.assert(fc.asyncProperty(fc.array(place), async (cuts) => expect(await read(cutAt(cuts))).toEqual(whole)));
});

test('it does not throw on damaged input, and lets no NaN out', async () => {
  const damage = fc.array(fc.tuple(place, fc.nat(8), fc.uint8Array({ maxLength: 8 })), { minLength: 1 });
  const spoil = (all, [at, lost, added]) => Buffer.concat([all.subarray(0, at), added, all.subarray(at + lost)]);
  // Damage may leave nothing of one input, but not of all.
  const bearings = [];
  for (const edits of nonEmpty(fc.sample(damage, 60))) {
    const frames = (await read([edits.reduce(spoil, BYTES)])).flatMap(({ frame }) => frame ?? []);
    bearings.push(...kept(bearingsOf(frames)));
  }
  expect(bearings.length).toBeGreaterThan(10);
  const numbers = bearings.flatMap(({ losArray, covarianceArray }) => [losArray, covarianceArray].flat(2));
  expect(numbers.filter((number) => !Number.isFinite(number))).toEqual([]);
});

test('noise stops the reading', async () => {
  const noise = Buffer.from(fc.sample(fc.uint8Array({ minLength: 4096, maxLength: 4096 }), 1)[0]);
  for (const filler of [noise, Buffer.alloc(4096, '7'), Buffer.alloc(4096, '1,2\n'), BYTES.subarray(-97)]) {
    const decoder = new RecordingDecoder();
    let fed = 0;
    const pieces = function* () {
      yield BYTES.subarray(0, BYTES.length >> 1);
      for (; fed < 280_000; fed += filler.length) yield filler;
    };
    await read(pieces(), decoder);
    expect([decoder.failure, fed < 140_000]).toEqual([expect.stringContaining('damaged'), true]);
  }
});

test('it does not grow on records that never end', () => {
  const splitter = new McapSplitter();
  const unknown = Buffer.from('8001000000000000002a', 'hex');
  const countIn = (bytes) => [...splitter.push(bytes)].length;
  countIn(BYTES.subarray(0, 8));
  const sizes = [0, 1].map(() => {
    expect(countIn(Buffer.alloc(140_000, unknown))).toBe(14_000);
    return sizeOf(splitter);
  });
  expect(sizes[1] - sizes[0]).toBeLessThan(10_000);
});
