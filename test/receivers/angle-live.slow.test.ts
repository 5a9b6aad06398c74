// Receivers that give angles or ranges, on ports and sockets, through the commands.
import { createSocket } from 'node:dgram';
import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { steadyClock } from '../../src/core/clock';
import { ranger, remoteConsole, uudf } from '../support/anchors';
import { FACING, remoteArray, report } from '../support/board';
import { DEG, degreesBetween, distance, middle, minus, towards } from '../support/geometry';
import { apart, cli, every, kept, later, scratch, start, until, useVirtualTime } from '../support/process';
import { nonEmpty } from '../support/nonempty';
import { virtualNode } from '../support/virtual-node';

const UPRIGHT = { boresight: [0, 0] };

/** An anchor that echoes and answers, and has the tag at a direct 30° and 45°: an azimuth of 45°. */
async function anchor(convention) {
  const settings = { 5: 1, 8: 1, 13: convention };
  const commands = [];
  let bootMs = -81_000;
  const port = await remoteConsole(
    (ms) => uudf(convention === 0 ? 30 : 45, 45, ms - bootMs),
    (command, say) => {
      commands.push(command);
      const [, key, value] = /^AT\+UDFCFG=(\d+)(?:,(\d))?$/.exec(command) ?? [];
      if (value) settings[key] = Number(value);
      const answer = key && !value ? `+UDFCFG:${key},${settings[key]}\r\n` : '';
      say(`${command}\r\r\n${answer}${key || command === 'AT' ? 'OK' : 'ERROR'}\r\n`);
    },
  );
  const started = performance.now();
  const reset = () => {
    bootMs = performance.now() - started - 300;
    settings[8] = 1;
    port.say('\r\n+STARTUP\r\n');
  };
  return { ...port, settings, commands, reset };
}

test.each([0, 1])('an anchor says its convention (%i), and does not smooth while we listen', async (convention) => {
  useVirtualTime();
  const { source, settings, commands, reset } = await anchor(convention);
  const node = await virtualNode({ source, ...UPRIGHT });
  const next = async () => {
    await until(() => settings[8] === 0);
    const before = node.rows.length;
    return (await until(() => kept(node.rows.slice(before)).length > 10 && kept(node.rows))).at(-1);
  };
  expect(await next()).toMatchObject({ azimuthDeg: expect.closeTo(45, 3), tag: 'AA01' });
  reset();
  const after = await next();
  expect(after.lagS).toBeUndefined();
  expect(Math.abs(after.time - steadyClock())).toBeLessThan(2);

  await node.stop();
  expect(settings[8]).toBe(1);
  expect(commands.join()).not.toMatch(/&W|CPWROFF/);
});

test('listening is enough, and then the lag is allowed for', async () => {
  useVirtualTime();
  const { source } = await remoteConsole((ms) => uudf(20, 0, ms));
  const node = await virtualNode({ source, ...UPRIGHT });
  await until(() => node.said.includes('takes no commands') && kept(node.rows).length > 20);
  expect(kept(node.rows).at(-1)).toMatchObject({ azimuthDeg: expect.closeTo(20, 3), lagS: expect.closeTo(0.4, 1) });
});

async function freeUdpPort() {
  const socket = createSocket('udp4');
  await new Promise<void>((resolve) => socket.bind(0, '127.0.0.1', resolve));
  const { port } = socket.address();
  await new Promise<void>((resolve) => socket.close(resolve));
  return port;
}

test('four anchors on UDP and TCP give a place, go on when one dies, and replay from their recording', async () => {
  useVirtualTime();
  const tag = [2, 4, -1];
  const room = [
    [6, 3, 180],
    [3, 6, 270],
    [0, 3, 0],
    [3, 0, 90],
  ].map(([north, east, facing], n) => ({
    name: `a${n}`,
    id: `BB0${n}`,
    position_m: [north, east, -1],
    boresight: [facing, 0],
  }));
  const lineOf = ({ id, position_m, boresight }, ms) => {
    const [north, east] = minus(tag, position_m);
    return uudf(((Math.atan2(east, north) / DEG - boresight[0] + 540) % 360) - 180, 0, ms, { anchor: id });
  };
  const port = await freeUdpPort();
  const [whole, split] = [createSocket('udp4'), createSocket('udp4')];
  later(() => (whole.close(), split.close()));
  const startedMs = performance.now();
  every(50, () => {
    const ms = performance.now() - startedMs;
    const cut = lineOf(room[1], ms + 9000);
    split.send(cut.slice(0, 20), port, '127.0.0.1');
    whole.send(lineOf(room[0], ms).trim(), port, '127.0.0.1');
    split.send(cut.slice(20), port, '127.0.0.1');
  });
  const wired = await Promise.all([2, 3].map((n) => remoteConsole((ms) => lineOf(room[n], ms))));
  const sources = [`udpin:127.0.0.1:${port}`, ...wired.map(({ source }) => source), '/dev/no-such-anchor'];
  const record = scratch('room.mcap');
  const node = await virtualNode({ arrays: room, sources, record });

  const placed = (rows) => rows.filter(({ positionNed }) => positionNed);
  const placeOf = (rows) => middle(placed(rows).map(({ positionNed }) => positionNed));
  await until(() => new Set(placed(node.rows).map(({ array }) => array)).size === 4 && placed(node.rows).length > 100);
  wired[0].close();
  await until(() => node.said.includes('trying again'));
  const before = node.rows.length;
  await until(() => placed(node.rows.slice(before)).length > 60);
  expect(distance(placeOf(node.rows.slice(before)), tag)).toBeLessThan(0.15);
  await node.stop();

  const replayed = await cli('estimate', record, '--positions');
  expect(replayed.rows.map(({ status }) => status)).toEqual(node.rows.map(({ status }) => status));
  expect(distance(placeOf(replayed.rows), tag)).toBeLessThan(0.15);
});

test('an IQ board and a Channel Sounding console give a place with no height', async () => {
  useVirtualTime();
  const tag = [1, -2, -2];
  const board = await remoteArray(() => [report(FACING.up(tag))]);
  let count = 0;
  // One range in twenty is blocked, and reads long.
  const { source } = await remoteConsole(() => ranger(++count % 20 === 0 ? 25 : 3));
  const node = await virtualNode({ sources: [board, source] });
  const places = () => node.rows.flatMap(({ positionNed }) => (positionNed ? [positionNed] : []));
  await until(() => places().length > 60);
  for (const place of nonEmpty(places().slice(20))) expect(distance(place, tag)).toBeLessThan(0.3);
});

test.concurrent(
  'calibrate finds the mount of an anchor from a flight',
  apart(async () => {
    const [flight, path] = [scratch('flight.mcap'), scratch('calibration.yaml')];
    const common = ['--origin', '60,10,100', '--scene', 'survey', '--rate-hz', 20];
    await cli('simulate', '--record', flight, '--sim-receiver', 'ublox', '--boresight', '220,90', common);
    const { code, stderr } = await cli('calibrate', flight, '--boresight', '180,90', '--output', path);
    expect({ code, stderr }).toMatchObject({ code: 0 });
    const { boresight, twist_deg } = parse(readFileSync(path, 'utf8'));
    // The simulated anchor's own bias, of 6°, is part of what is found.
    expect(degreesBetween(towards(...boresight), towards(0, 90))).toBeLessThan(10);
    expect(Math.abs(((boresight[0] - twist_deg - 220 + 540) % 360) - 180)).toBeLessThan(10);
  }),
);

test.concurrent(
  'check --orient leads through three moves, and names a mirrored anchor',
  apart(async () => {
    let place = [0, 0];
    const { source } = await remoteConsole((ms) => uudf(-place[0], place[1], ms));
    const check = start('check', source, '--orient');
    await until(() => check.stderr.includes('2 of 3'));
    place = [37, 0];
    await until(() => check.stderr.includes('3 of 3'));
    place = [0, 37];
    const { lines, code } = await check.ended;
    expect(lines.join('\n')).toMatch(/FAULT orientation.*--twist-deg 0 --mirrored/);
    expect(code).toBe(1);
  }),
);

test.concurrent(
  "the simulator's anchor, on a pseudo-terminal, is checked",
  apart(async () => {
    const simulator = start('simulate', '--sim-receiver', 'ublox', '--rate-hz', 20);
    const { lines, code, stderr } = await cli('check', await until(() => simulator.lines[0]), '--duration-s', 4);
    expect(stderr).toContain('smoothing is off');
    expect([lines.at(-1), code]).toEqual(['healthy', 0]);
  }),
);
