import { matchTag } from '../../src/receivers/decoder';
import { uniform } from '../support/board';
import { Board, tagAt } from '../support/controller';
import { median } from '../support/geometry';
import { btsnoop } from '../support/formats';
import { cli, kept, scratch, start, until, useVirtualTime } from '../support/process';
import { virtualNode } from '../support/virtual-node';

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
    useVirtualTime();
    const source = await new Board(THREE, { maxSyncs: 3 }).listen();
    const node = await virtualNode({ source, tag: 'pad,c0:00:00:00:00:03' });
    await until(() => kept(node.rows).length > 40);
    const seen = new Set(kept(node.rows).map(({ tag, azimuthDeg }) => `${tag} ${Math.round(azimuthDeg / 10) * 10}`));
    expect([...seen].sort()).toEqual(['c0:00:00:00:00:03 170', 'pad 30']);
  });

  test.each([
    ['more tags than the firmware follows', THREE, /raise CONFIG_BT_PER_ADV_SYNC_MAX/],
    ['a slow beacon', [tagAt(0, { intervalS: 2.4 })], /every 2.40 s, too slow to land on/],
    ['angle of departure', [tagAt(0, { sample: () => ({ iq: [], fault: 'angle-of-departure' }) })], /overlay-aoa/],
  ])('warns of %s', async (_, tags, message) => {
    useVirtualTime();
    const node = await virtualNode({ source: await new Board(tags).listen() });
    await until(() => message.test(node.said));
    await node.stop();
  });

  test('warns of another tag, whose name stays text', async () => {
    const node = run(await new Board([tagAt(0, { name: '\x1b[2Jx' })]).listen(), '--tag', 'z');
    await until(() => /ignoring \S+ \(\?\[2Jx\)/.test(node.stderr));
    expect((await node.stop()).code).toBe(0);
  });

  test('names firmware that cannot receive tones', async () => {
    useVirtualTime();
    const board = new Board([tagAt(0)]);
    board.deliver = (packet) => {
      if (packet.readUInt16LE(4) === 0x2003) packet[9] &= ~0x10;
      board.write(packet);
    };
    const node = await virtualNode({ source: await board.listen() });
    await expect(node.ended()).rejects.toThrow(/lacks connectionless CTE reception; build hci_uart/);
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
    useVirtualTime();
    const tag = tagAt(0);
    const lossy = (time, sampling) => (Math.round(time / 0.05) % 5 === 0 ? undefined : tag.sample(time, sampling));
    const board = new Board([{ ...tag, sample: lossy }]);
    board.deliver = (packet) => setTimeout(() => board.write(packet), packet[3] === 0x15 ? 20 * uniform() : 0);
    const source = await board.listen();
    const node = await virtualNode({ source });
    await until(() => node.rows.length > 50);
    await node.stop();
    const gaps = node.rows.slice(21).map(({ time }, n) => (time - node.rows[20 + n].time) / 0.05);
    expect(gaps.map(Math.round)).toEqual(expect.arrayContaining([1, 2]));
    expect(median(gaps.map((gap) => 50 * Math.abs(gap - Math.round(gap))))).toBeLessThan(0.1);
    const { lines } = await cli('check', scratch('wire.btsnoop', btsnoop(board.packets)));
    expect(lines.join('\n')).toMatch(/^loss +(1[6-9]|2[0-4])%/m);
  });
});
