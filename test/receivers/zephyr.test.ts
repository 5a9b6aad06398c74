// The habits of Zephyr's link layer, and of the DK's USB bridge.
import fc from 'fast-check';
import { DEFAULT_PATTERN, NORDIC_SAMPLE_PATTERN } from '../../src/core/array/antenna-array';
import { intervalFor } from '../../src/receivers/hci/beacon';
import { decodeEvent } from '../../src/receivers/hci/events';
import { H4Splitter } from '../../src/receivers/hci/h4';
import { diagnose } from '../../src/tools/check/diagnosis';
import { FACING, asFrame, series } from '../support/board';
import { estimate } from '../support/chain';
import { tagAt } from '../support/controller';
import { iqEvent } from '../support/formats';
import { degreesBetween, towards } from '../support/geometry';
import { listen, lossOf } from '../support/host';
import { bearingsOf } from '../support/product';
import { greatest } from '../support/nonempty';
import { kept } from '../support/process';

const SECOND = { name: 'b', address: 'C0:00:00:00:00:02' };

test.each([
  [10, undefined],
  [20, undefined],
  [10, ['pad', 'b']],
  [20, ['pad', 'b']],
])(
  'at %i Hz with --tag %j, the scan takes at most 3%%, and still finds a tag that comes later',
  async (rateHz, tags) => {
    const late = tagAt(90, { ...SECOND, intervalS: 0.11, inRange: (time) => time > 10 });
    const { frames } = await listen(12, [tagAt(0, { intervalS: 1 / rateHz }), late], { maxSyncs: 2 }, { tags });
    expect(lossOf(frames.filter(({ name, time }) => name === 'pad' && time < 10))).toBeLessThanOrEqual(0.03);
    expect(frames.filter(({ name }) => name === 'b').length).toBeGreaterThan(10);
  },
);

test('firmware that samples at most three tones an event is used', async () => {
  expect((await listen(2, [tagAt(0)], { maxTones: 3 })).frames.length).toBeGreaterThan(30);
});

test('a "cancelled" event that comes after its reply resets nothing', async () => {
  // The second tag is heard, and never gives a sync.
  const tags = [tagAt(0), tagAt(90, SECOND)];
  const { frames, opcodes } = await listen(8, tags, { maxSyncs: 2 }, {}, (controller) => {
    const { hear } = controller;
    controller.hear = (tag, time) => {
      const { pending } = controller.state;
      if (tag === tags[1]) controller.state.pending = undefined;
      hear.call(controller, tag, time);
      if (tag === tags[1]) controller.state.pending = pending;
    };
  });
  expect(opcodes.filter((opcode) => opcode === 0x2045).length).toBeGreaterThan(3);
  expect(lossOf(frames)).toBeLessThan(0.05);
  expect(frames.at(-1).time).toBeGreaterThan(7.8);
});

test('two beacons of one interval can each lose half, which is warned of; ours differ', async () => {
  const pair = (intervalOf) =>
    [tagAt(0), tagAt(90, SECOND)].map((tag) => ({ ...tag, phaseS: 0, intervalS: intervalOf(tag.address) }));
  const [same, ours] = [
    await listen(
      6,
      pair(() => 0.1),
      { maxSyncs: 2 },
    ),
    await listen(
      12,
      pair((address) => intervalFor(10, address)),
      { maxSyncs: 2 },
    ),
  ];
  const padLoss = ({ frames }) => lossOf(frames.filter(({ name }) => name === 'pad'));
  expect(padLoss(same)).toBeGreaterThan(0.4);
  expect(same.said).toContain('have the same interval');
  expect(padLoss(ours)).toBeLessThan(0.05);
});

describe.each([
  ['our pattern', DEFAULT_PATTERN],
  ["Nordic's pattern", NORDIC_SAMPLE_PATTERN],
])('a bridge that damages long packets, with %s', (_, pattern) => {
  const LOS = towards(-140, 50);
  const reportsOf = (count) => series(count, FACING.up(LOS), { pattern });
  const reports = reportsOf(6);
  const wire = Buffer.concat(reports.map(iqEvent));
  const framesIn = (bytes) =>
    new H4Splitter()
      .push(bytes)
      .map(decodeEvent)
      .flatMap((event, n) => {
        const frame = { ...asFrame(reports[0]), time: n / 10 };
        if (event?.kind === 'damaged-iq') return { ...frame, fault: 'malformed' };
        return event?.kind === 'iq' ? { ...asFrame({ ...reports[0], ...event, phy: '1M' }), time: n / 10 } : [];
      });

  test('gives no wrong bearing, whatever bytes are lost or changed', () => {
    const edit = fc.tuple(fc.nat(wire.length - 1), fc.constantFrom(1, 2, 8, 24, 64), fc.boolean(), fc.nat(255));
    const damage = (bytes, [at, length, lost, value]) =>
      Buffer.concat([bytes.subarray(0, at), Buffer.alloc(lost ? 0 : length, value), bytes.subarray(at + length)]);
    const bearings = fc
      .sample(fc.array(edit, { minLength: 1, maxLength: 3 }), { seed: 52833, numRuns: 2000 })
      .flatMap((edits) => kept(bearingsOf(framesIn(edits.reduce(damage, wire)))));
    expect(greatest(bearings.map(({ losArray }) => degreesBetween(losArray, LOS)))).toBeLessThan(5);
  });

  test('is named by check, with its cure', async () => {
    const packets = reportsOf(40)
      .map(iqEvent)
      .map((packet, n) => (n % 3 ? packet : packet.subarray(0, 64)));
    const { outcomes } = await estimate(framesIn(Buffer.concat(packets)));
    expect(kept(outcomes).length).toBeGreaterThan(20);
    expect(diagnose(outcomes)).toMatchObject([
      { text: expect.stringMatching(/^3\d% of reports: .*J-Link.*mass storage/) },
    ]);
  });
});
