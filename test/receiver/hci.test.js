const { AirClock } = require('../../dist/receiver/air-clock');
const { matchTag } = require('../../dist/receiver/decoder');
const { VirtualController } = require('../../dist/simulation/virtual-controller');
const { uniform } = require('../support/board');
const { Board, tagAt } = require('../support/controller');
const { median } = require('../support/geometry');
const { btsnoop } = require('../support/formats');
const { cli, scratch, kept, start, until } = require('../support/process');

const run = (source, ...flags) => start('run', '--source', source, '--format', 'jsonl', flags);

describe('the host', () => {
  test.each(['spec', 'doubled-second'])('recognises simulated %s firmware over TCP', async (rule) => {
    const board = start('simulate', '--listen', 0, '--sim-wrap', rule, '--rate-hz', 50);
    const node = run(await until(() => board.lines[0]));
    await until(() => kept(node.rows).length > 10);
    expect(node.stderr.match(/wrap rule: .*/g)).toEqual([`wrap rule: ${rule}`]);
  });

  const THREE = [
    tagAt(30),
    tagAt(-100, { name: 'b', address: 'C0:00:00:00:00:02' }),
    tagAt(170, { name: 'c', address: 'C0:00:00:00:00:03' }),
  ];

  test('follows the tags asked for, by name or address, and no other', async () => {
    const node = run(await new Board(THREE, { maxSyncs: 3 }).listen(), '--tag', 'pad,c0:00:00:00:00:03');
    await until(() => kept(node.rows).length > 40);
    const seen = new Set(kept(node.rows).map(({ tag, azimuthDeg }) => `${tag} ${Math.round(azimuthDeg / 10) * 10}`));
    expect([...seen].sort()).toEqual(['c0:00:00:00:00:03 170', 'pad 30']);
  });

  test.each([
    ['more tags than the firmware follows', THREE, /raise CONFIG_BT_PER_ADV_SYNC_MAX/, []],
    ['a slow beacon', [tagAt(0, { intervalS: 2.4 })], /every 2.40 s, too slow to land on/, []],
    ['angle of departure', [tagAt(0, { sample: () => ({ iq: [], fault: 'angle-of-departure' }) })], /overlay-aoa/, []],
    [
      'another tag, whose name stays text',
      [tagAt(0, { name: '\x1b[2Jx' })],
      /ignoring \S+ \(\?\[2Jx\)/,
      ['--tag', 'z'],
    ],
  ])('warns of %s', async (_, tags, message, flags) => {
    const node = run(await new Board(tags).listen(), ...flags);
    await until(() => message.test(node.stderr));
    expect((await node.stop()).code).toBe(0);
  });

  test('names firmware that cannot receive tones', async () => {
    const board = new Board([tagAt(0)]);
    board.deliver = (packet) => {
      if (packet.readUInt16LE(4) === 0x2003) packet[9] &= ~0x10;
      board.write(packet);
    };
    const { code, stderr } = await run(await board.listen()).ended;
    expect([code, stderr]).toEqual([1, expect.stringMatching(/lacks connectionless CTE reception; build hci_uart/)]);
  });

  test('names a pattern that is too long for the firmware', async () => {
    const { code, stderr } = await run(await new Board([]).listen(), '--pattern', Array(13).fill(2).join()).ended;
    expect([code, stderr]).toEqual([1, expect.stringContaining('at most 12 entries')]);
  });

  test('names a missing device', async () => {
    const { code, stderr } = await run('/dev/ttyNoSuchBoard').ended;
    expect([code, stderr]).toEqual([1, expect.stringMatching(/^bluebearing: .*no such device; plug it in.*\n$/)]);
  });
});

test("a beacon keeps its board's address over restarts, differs from another, and is found as bluebearing", async () => {
  const onAir = async (source) => {
    const beacon = start('beacon', source);
    const [, name, address] = await until(() => /on the air as "(.*)", (\S+):/.exec(beacon.stderr));
    await beacon.stop();
    return { name, address };
  };
  const [own, bare] = await Promise.all(
    [{ address: 'D1:02:03:04:A5:B6' }, {}].map((chip) => new Board([], chip).listen()),
  );
  const [first, second] = await Promise.all([own, bare].map(onAir));
  expect(first).toEqual({ name: 'bluebearing-A5B6', address: 'D1:02:03:04:A5:B6' });
  expect(second.address).not.toBe(first.address);
  expect(await onAir(bare)).toEqual(second);
  expect(matchTag(['bluebearing'], second.address, second.name)).toBe('bluebearing');
});

describe('time stamps', () => {
  test('lose the jitter of USB, and keep the gap of a lost packet', async () => {
    const tag = tagAt(0);
    const lossy = (time, sampling) => (Math.round(time / 0.05) % 5 === 0 ? undefined : tag.sample(time, sampling));
    const board = new Board([{ ...tag, sample: lossy }]);
    board.deliver = (packet) => setTimeout(() => board.write(packet), packet[3] === 0x15 ? 20 * uniform() : 0);
    const source = await board.listen();
    const node = run(source);
    await until(() => node.rows.length > 50);
    await node.stop();
    const gaps = node.rows.slice(21).map(({ time }, n) => (time - node.rows[20 + n].time) / 0.05);
    expect(gaps.map(Math.round)).toEqual(expect.arrayContaining([1, 2]));
    expect(median(gaps.map((gap) => 50 * Math.abs(gap - Math.round(gap))))).toBeLessThan(0.1);
    const { lines } = await cli('check', scratch('wire.btsnoop', btsnoop(board.packets)));
    expect(lines.join('\n')).toMatch(/^loss +(1[6-9]|2[0-4])%/m);
  });

  test('of a backlog stay old', () => {
    const clock = new AirClock();
    for (let n = 0; n < 10; n++) clock.stamp(n / 10, 100 + n / 10);
    expect([1, 1.1, 1.2].map((sent) => clock.stamp(sent, 103))).toEqual(
      [101, 101.1, 101.2].map((time) => expect.closeTo(time)),
    );
  });
});

test('the virtual controller refuses what Zephyr refuses', () => {
  const sent = [];
  const controller = new VirtualController([tagAt(0)], { maxSyncs: 1, maxPatternLength: 12 }, (packet) =>
    sent.push(packet),
  );
  const status = (opcode, ...parameters) => {
    sent.length = 0;
    controller.receive(Buffer.from([1, opcode & 0xff, opcode >> 8, parameters.length, ...parameters]));
    return sent[0][sent[0][1] === 0x0f ? 3 : 6];
  };
  const sync = (first = 0x55, timeout = 100) =>
    status(0x2044, 0, 0, 1, first, 0x44, 0x33, 0x22, 0x11, 0xc0, 0, 0, timeout, 0, 0);
  const sampling = (handle, slotUs, length) =>
    status(0x2053, handle, 0, 1, slotUs, 0, length, ...Array(length).fill(2));

  expect([status(0x2042, 1, 0, 0, 0, 0, 0), status(0x200c, 1, 0), status(0x2fff), status(0x2045)]).toEqual([
    0, 0x0c, 1, 0x0c,
  ]);
  expect([sync(0x55, 9), sync(), sync()]).toEqual([0x12, 0, 0x0c]);
  sent.length = 0;
  controller.advance(1);
  // Until the host unmasks them, no LE event is sent.
  expect(sent).toEqual([]);
  expect([sync(), sync(0x56)]).toEqual([0x0b, 0x07]);
  expect([sampling(1, 1, 2), sampling(0, 3, 2), sampling(0, 1, 1), sampling(0, 1, 13), sampling(0, 2, 12)]).toEqual([
    0x42, 0x11, 0x11, 0x11, 0,
  ]);
});
