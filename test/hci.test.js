const { chmodSync, readFileSync, realpathSync } = require('node:fs');
const { AirClock } = require('../dist/receiver/air-clock');
const { VirtualController } = require('../dist/simulation/virtual-controller');
const { recordedFrames, recordedTruth } = require('../bench/support');
const { jsonLines, series, uniform } = require('./support/board');
const { Board, tagAt } = require('./support/controller');
const { btsnoop, consoleText, dfFrames } = require('./support/formats');
const { median } = require('./support/geometry');
const { cli, every, kept, scratch, sleep, start, succeed, until } = require('./support/process');
const { recording, withRecordings } = require('./support/recordings');

const run = (source, ...flags) => start('run', '--source', source, '--format', 'jsonl', flags);

async function tshark(path, filter, ...fields) {
  const args = ['-r', path, '-Y', filter, '-T', 'fields', ...fields.flatMap((field) => ['-e', field])];
  return (await succeed('tshark', args)).lines.map((line) => line.split('\t'));
}

/** What tshark makes of each command, as text by opcode, once it has found nothing wrong with any packet. */
async function commandsIn(packets) {
  const path = scratch('wire.btsnoop', btsnoop(packets));
  expect(await tshark(path, '_ws.malformed || _ws.expert', 'frame.number')).toEqual([]);
  const { lines } = await succeed('tshark', ['-r', path, '-Y', 'bthci_cmd', '-O', 'bthci_cmd']);
  const commands = lines
    .join('\n')
    .split(/^Bluetooth HCI Command - /m)
    .slice(1);
  return commands.map((text) => ({ opcode: /\((0x\w{4})\)/.exec(text)[1], text }));
}

describe('as tshark reads the wire', () => {
  const expectAll = (commands, wanted) => {
    for (const [opcode, patterns] of Object.entries(wanted))
      for (const pattern of patterns) expect(commands.find((each) => each.opcode === opcode).text).toMatch(pattern);
  };

  test('the host finds a tag, follows it, gives up on it, and leaves the board idle', async () => {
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
    const node = run(await board.listen(), '--tag', 'pad');
    await until(() => kept(node.rows).length > 10);
    expect(median(kept(node.rows).map(({ azimuthDeg }) => azimuthDeg))).toBeCloseTo(30, 0);
    [sending, answering] = [false, false];
    await until(() => board.packets.some((packet) => packet.toString('hex') === '01452000'));
    expect((await node.stop()).code).toBe(0);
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
        /Pattern: 13 6 4 5 9 1 8 10 0 14 12 2 /,
      ],
    });
  });

  test('beacon sets up 10 Hz and a 160 µs tone on the 1M PHY, and leaves the board idle', async () => {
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
  });
});

withRecordings('real recordings over HCI', () => {
  test('tshark agrees with our decoder on every sample', async () => {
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
  });

  test('played through a pseudo-terminal, they give the same bearings as from the file', async () => {
    const path = recording('corners-1M-max-m45.btsnoop');
    const { rows } = await cli('estimate', path, '--boresight', '0,0');
    const board = start('simulate', '--source', path, '--rate-hz', 50);
    const flags = (await until(() => /run --source (.*)/.exec(board.stderr)))[1].split(' ');
    const node = run(...flags, '--boresight', '0,0');
    await until(() => node.rows.length === rows.length);
    expect(flags[0]).toMatch(/^\/dev\/pts\//);
    expect(node.stderr).toContain('wrap rule: skip-reference');
    expect(kept(node.rows).length).toBeGreaterThan(kept(rows).length - 3);
    for (const { index, azimuthDeg, elevationDeg } of kept(node.rows))
      expect(rows[index]).toMatchObject({
        azimuthDeg: expect.closeTo(azimuthDeg),
        elevationDeg: expect.closeTo(elevationDeg),
      });
  });
});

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

  test('names a port without permission', async () => {
    const path = await new Board([]).plugIn();
    chmodSync(path, 0);
    // Root may open anything, so the port is opened as an ordinary user.
    const program = `require('serialport'); if (process.getuid() === 0) process.seteuid(65534);
      serial.openSerial(process.argv[1], 115200, false).catch(({ message }) => console.log(message))`;
    const warm = `const serial = require('./dist/link/serial'); import('serialport').then(() => { ${program} })`;
    const { lines } = await succeed(process.execPath, ['-e', warm, realpathSync(path)]);
    expect(lines[0]).toMatch(/permission denied; join its group/);
  });

  test.each([
    ['JSON Lines', jsonLines],
    ['DF_BEGIN frames', dfFrames],
    ["the sample's console", consoleText],
  ])('reads %s live from a serial port', async (_, write) => {
    const board = new Board([]);
    board.deliver = () => undefined;
    const path = await board.plugIn();
    every(50, () => board.write(write(series(1, [1, 0, 1], { time: performance.now() / 1000, channel: 17 }))));
    const node = run(path);
    await until(() => kept(node.rows).length > 5);
    expect(median(kept(node.rows).map(({ azimuthDeg }) => azimuthDeg))).toBeCloseTo(90, 0);
  });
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
    expect(new Set(gaps.map(Math.round))).toEqual(new Set([1, 2]));
    expect(median(gaps.map((gap) => 50 * Math.abs(gap - Math.round(gap))))).toBeLessThan(0.1);
    expect((await cli('check', source, '--duration-s', 3)).lines.join('\n')).toMatch(/^loss +(1[6-9]|2[0-4])%/m);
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

test('bearings resume within 3 s of 20 cuts, noise and a tag out of range, with no spinning and no growth', async () => {
  let inRange = true;
  const board = new Board([tagAt(30, { inRange: () => inRange })]);
  const node = run(await board.plugIn());
  const stat = () => readFileSync(`/proc/${node.child.pid}/stat`, 'utf8').split(' ').map(Number);
  const usage = () => ({ cpuS: (stat()[13] + stat()[14]) / 100, mib: stat()[23] / 256, at: performance.now() / 1000 });
  const resumes = async (seconds = 3) => {
    const since = Date.now() / 1000;
    await until(() => kept(node.rows).filter(({ time }) => time > since).length > 1, seconds);
  };
  await resumes(30);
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
  for (const { azimuthDeg } of kept(node.rows)) expect(Math.abs(azimuthDeg - 30)).toBeLessThan(2);
});
