import { chmodSync, readFileSync, realpathSync } from 'node:fs';
import { VirtualController } from '../../src/simulation/virtual-controller';
import { recordedFrames, recordedTruth } from '../support/product';
import { jsonLines, series, uniform } from '../support/board';
import { Board, tagAt } from '../support/controller';
import { btsnoop, consoleText, dfFrames } from '../support/formats';
import { median } from '../support/geometry';
import { apart, cli, every, kept, scratch, sleep, start, succeed, until, useVirtualTime } from '../support/process';
import { recording, withRecordings } from '../support/recordings';
import { nonEmpty } from '../support/nonempty';
import { virtualNode } from '../support/virtual-node';

const run = (source, ...flags) => start('run', '--source', source, '--format', 'jsonl', flags);

async function tshark(path, filter, ...fields) {
  const args = ['-r', path, '-Y', filter, '-T', 'fields', ...fields.flatMap((field) => ['-e', field])];
  return (await succeed('tshark', args)).lines.map((line) => line.split('\t'));
}

/** What tshark makes of each command, as text by opcode, once it has found nothing wrong with any packet. */
async function commandsIn(packets) {
  const path = scratch('wire.btsnoop', btsnoop(nonEmpty(packets)));
  expect(
    await tshark(path, '_ws.malformed || _ws.expert', 'frame.number', '_ws.col.Info', '_ws.expert.message'),
  ).toEqual([]);
  const { lines } = await succeed('tshark', ['-r', path, '-Y', 'bthci_cmd', '-O', 'bthci_cmd']);
  const commands = lines
    .join('\n')
    .split(/^Bluetooth HCI Command - /m)
    .slice(1);
  return commands.map((text) => ({ opcode: /\((0x\w{4})\)/.exec(text)[1], text }));
}

const expectAll = (commands, wanted) => {
  for (const [opcode, patterns] of nonEmpty(Object.entries(wanted)))
    for (const pattern of nonEmpty(patterns))
      expect(commands.find((each) => each.opcode === opcode).text).toMatch(pattern);
};

test('as tshark reads the wire, the host finds a tag, follows it, gives up on it, and leaves the board idle', async () => {
  useVirtualTime();
  let [sending, answering] = [true, true];
  const tag = tagAt(30);
  const board = new Board([{ ...tag, sample: (...args) => (sending ? tag.sample(...args) : undefined) }]);
  // In the end the tag is heard, but no sync comes of it.
  board.controller.hear = function (...args) {
    const { pending } = this.state;
    if (!answering) this.state.pending = undefined;
    VirtualController.prototype.hear.apply(this, args);
    if (!answering) this.state.pending = pending;
  };
  const node = await virtualNode({ source: await board.listen(), tag: 'pad' });
  await until(() => kept(node.rows).length > 10);
  expect(median(kept(node.rows).map(({ azimuthDeg }) => azimuthDeg))).toBeCloseTo(30, 0);
  [sending, answering] = [false, false];
  await until(() => board.packets.some((packet) => packet.toString('hex') === '01452000'));
  await node.stop();
  expect(board.controller.idle).toBe(true);

  const commands = await commandsIn(board.packets);
  expect([...new Set(commands.map(({ opcode }) => opcode))].join(' ')).toBe(
    '0x0c03 0x2003 0x2058 0x0c01 0x2001 0x2041 0x2042 0x2044 0x2053 0x2046 0x2045',
  );
  expectAll(commands, {
    '0x2001': [
      /Extended Advertising Report: True/,
      /Sync Established: True/,
      /Sync Lost: True/,
      /Connectionless IQ Report: True/,
    ],
    '0x2041': [/Scan Type: Passive/, /LE 1M: True/],
    '0x2042': [/Scan Enable: true/, /Filter Duplicates: (false|Disabled)/i],
    '0x2044': [/c0:11:22:33:44:55/, /Random Device Address/, /Skip: 0\b/, /Timeout: 100 \(1 sec/],
    '0x2053': [
      /Sampling Enable: Enable/,
      /slots are 1 usec/,
      /Sampled CTEs: 5/,
      /Pattern: 0 14 12 2 13 6 4 5 9 1 8 10 /,
    ],
  });
});

test.concurrent(
  'bearings resume after 20 cuts, noise and a tag out of range, with no spinning and no growth',
  apart(async () => {
    let inRange = true;
    const board = new Board([tagAt(30, { inRange: () => inRange })]);
    const node = run(await board.plugIn());
    const stat = () => readFileSync(`/proc/${node.child.pid}/stat`, 'utf8').split(' ').map(Number);
    const usage = () => ({
      cpuS: (stat()[13] + stat()[14]) / 100,
      mib: stat()[23] / 256,
      at: performance.now() / 1000,
    });
    const resumes = async () => {
      const since = Date.now() / 1000;
      await until(() => kept(node.rows).filter(({ time }) => time > since).length > 1);
    };
    await resumes();
    await sleep(1000);
    const before = usage();

    for (let cut = 0; cut < 20; cut++) {
      board.write(board.packets.at(-1).subarray(0, 9 * cut));
      board.unplug();
      await sleep(cut === 0 ? 1500 : 100);
      // The board has kept running, and is in the middle of a report when the port comes back.
      await board.plugIn();
      board.write(board.packets.findLast((packet) => packet[3] === 0x15).subarray(5 + cut));
      await resumes();
    }
    for (let burst = 0; burst < 5; burst++) {
      board.write(Buffer.from(Array.from({ length: 3000 }, () => 256 * uniform())));
      await resumes();
    }
    inRange = false;
    await until(() => node.stderr.includes('lost C0:11'));
    await sleep(500);
    inRange = true;
    await resumes();

    const after = usage();
    expect((after.cpuS - before.cpuS) / (after.at - before.at)).toBeLessThan(0.5);
    expect(after.mib - before.mib).toBeLessThan(30);
    for (const { azimuthDeg } of nonEmpty(kept(node.rows))) expect(Math.abs(azimuthDeg - 30)).toBeLessThan(2);
    expect((await node.stop()).code).toBe(0);
    await until(() => board.controller.idle);
  }),
);

test.concurrent(
  'as tshark reads the wire, beacon sets up 10 Hz and a 160 µs tone on the 1M PHY, and leaves the board idle',
  apart(async () => {
    const board = new Board([]);
    const beacon = start('beacon', await board.plugIn(), '--name', 'pad', '--address', 'C0:11:22:33:44:55');
    await until(() => beacon.stderr.includes('on the air as "pad"'));
    expect(board.controller.idle).toBe(false);
    expect((await beacon.stop('SIGTERM')).code).toBe(0);
    expect(board.controller.idle).toBe(true);
    expectAll(await commandsIn(board.packets), {
      '0x2036': [/Secondary Advertising PHY: LE 1M/, /Connectable: False/, /Own Address Type: Random/],
      '0x2035': [/c0:11:22:33:44:55/],
      '0x2037': [/Device Name: pad/],
      '0x203e': [/Interval Min: 80 \(100 msec/, /Interval Max: 80 \(100 msec/],
      '0x2051': [/CTE Length: 20\b/, /CTE Type: AoA/, /CTE Count: 1\b/],
      '0x2052': [/CTE Enable: Enable/],
      '0x2040': [/Enable: true/],
      '0x2039': [/Enable: true/, /Number of Sets: 1/],
    });
  }),
);

withRecordings('real recordings over HCI', () => {
  test.concurrent(
    "pcapng, as Wireshark's own tool saves it, gives the same reports",
    apart(async () => {
      const [original, saved] = [recording('corners-1M-max-m45.btsnoop'), scratch('saved.pcapng')];
      await succeed('editcap', ['-F', 'pcapng', original, saved]);
      const { rows } = await cli('estimate', original);
      expect((await cli('estimate', saved)).rows).toEqual(
        rows.map((row) => ({ ...row, time: expect.closeTo(row.time, 4) })),
      );
      expect(kept(rows).length).toBeGreaterThan(20);
    }),
  );

  test.concurrent(
    'tshark agrees with our decoder on every sample',
    apart(async () => {
      const files = recordedTruth()
        .map(({ file }) => file)
        .filter((file) => file.endsWith('.btsnoop'));
      const joined = Buffer.concat(files.map((file, n) => readFileSync(recording(file)).subarray(n > 0 ? 16 : 0)));
      const fields = ['channel_index', 'cte_rssi', 'event_counter', 'i_sample', 'q_sample'].map(
        (name) => `bthci_evt.${name}`,
      );
      const theirs = await tshark(scratch('all.btsnoop', joined), 'bthci_evt.le_meta_subevent == 0x15', ...fields);
      const ours = files.flatMap(recordedFrames).map(({ channel, rssiDbm, counter, iq }) => [
        ...[channel, 10 * rssiDbm, `0x${counter.toString(16).padStart(4, '0')}`].map(String),
        ...[0, 1].map((part) =>
          Array.from(iq)
            .filter((_, n) => n % 2 === part)
            .join(),
        ),
      ]);
      expect(ours.length).toBeGreaterThan(4000);
      expect(ours).toEqual(theirs);
    }),
  );

  test.concurrent(
    'played through a pseudo-terminal, they give the same bearings as from the file',
    apart(async () => {
      const path = recording('corners-1M-max-m45.btsnoop');
      const { rows } = await cli('estimate', path, '--boresight', '0,0');
      const board = start('simulate', '--source', path, '--rate-hz', 50);
      const flags = (await until(() => /run --source (.*)/.exec(board.stderr)))[1].split(' ');
      const node = run(...flags, '--boresight', '0,0', '--max-frame-age-s', 60);
      await until(() => node.rows.length === rows.length);
      expect(flags[0]).toMatch(/^\/dev\/pts\//);
      expect(node.stderr).toContain('wrap rule: skip-reference');
      expect(kept(node.rows).length).toBeGreaterThan(kept(rows).length - 3);
      for (const { index, azimuthDeg, elevationDeg } of nonEmpty(kept(node.rows)))
        expect(rows[index]).toMatchObject({
          azimuthDeg: expect.closeTo(azimuthDeg),
          elevationDeg: expect.closeTo(elevationDeg),
        });
    }),
  );
});

describe('the host', () => {
  test.concurrent(
    'names a port without permission',
    apart(async () => {
      const path = await new Board([]).plugIn();
      chmodSync(path, 0);
      // Root may open anything, so the port is opened as an ordinary user.
      const program = `require('serialport'); if (process.getuid() === 0) process.seteuid(65534);
      serial.openSerial(process.argv[1], 115200, false).catch(({ message }) => console.log(message))`;
      const warm = `const serial = require('./.modules/core/link/serial'); import('serialport').then(() => { ${program} })`;
      const { lines } = await succeed(process.execPath, ['-e', warm, realpathSync(path)]);
      expect(lines[0]).toMatch(/permission denied; join its group/);
    }),
  );

  test.concurrent.each([
    ['JSON Lines', jsonLines],
    ['DF_BEGIN frames', dfFrames],
    ["the sample's console", consoleText],
    ['indented JSON', (reports) => `${JSON.stringify(reports[0], null, 1)}\n`],
    ['numbers under a header of any wording', ([{ iq }]) => `new packet on ch 17\n${iq.join('\n')}\n`],
  ])(
    'reads %s live from a serial port',
    apart(async (_, write) => {
      const board = new Board([]);
      board.deliver = () => undefined;
      const path = await board.plugIn();
      every(50, () => board.write(write(series(1, [1, 0, 1], { time: performance.now() / 1000, channel: 17 }))));
      const node = run(path);
      await until(() => kept(node.rows).length > 5);
      expect(median(kept(node.rows).map(({ azimuthDeg }) => azimuthDeg))).toBeCloseTo(90, 0);
    }),
  );
});
