import { copyFileSync, readFileSync } from 'node:fs';
import { describe as describeSetting, SHAPE } from '../../src/app/config/schema';
import { Anonymiser } from '../../src/tools/report/anonymiser';
import { fixture, scratch } from '../support/process';
import { reportOn } from '../support/report';

/** Release 0.1.0 wrote it, with a secret, a path or an address in each source, and two u-blox tags. */
const OLD = fixture('recording-v4-private.mcap');
const PRIVATE = /canary|first flight|6C1DEB|CCF957|C0:11|127\.0\.0|\/tmp|\.invalid|\.mcap/i;

test('a report holds no place, path, host or address, and still tells the tags apart', async () => {
  const path = scratch('canary.mcap');
  copyFileSync(OLD, path);
  const { html, story, events, settings, plots } = await reportOn(path);
  expect(html).not.toMatch(PRIVATE);
  expect(html).not.toMatch(/63\.629|9\.727/);
  expect(story).toContain('50 reports came from [device 1], [device 2]');
  expect(plots.vehicles[0].series.bearing.map(({ name }) => name)).toEqual([
    '[device 1] at [device 4]',
    '[device 2] at [device 4]',
  ]);
  expect(settings).toContain('"[device 2]":[0,0.2,0]');
  expect(events).toMatch(/waiting for (\[path \d]),115200: cannot open \1: no such device/);
});

test('--place adds the place, and nothing else', async () => {
  const { html, settings } = await reportOn(OLD, { place: true });
  expect(settings).toContain('[63.62987,9.72731,90]');
  expect(html).not.toMatch(PRIVATE);
});

test('a recording that is cut is not named', async () => {
  const { html, problems } = await reportOn(scratch('a canary b canary c', readFileSync(OLD).subarray(0, 110_000)));
  expect(problems).toContain('Part of the recording is missing');
  expect(html).not.toMatch(PRIVATE);
});

test('every setting that takes a file or an address is hidden, even as a bare word', () => {
  const takesOne = (key) => /FILE|ADDRESS|HOST/.test(describeSetting(key).value ?? '');
  const keys = ['source', 'sources', 'mqtt_user', ...Object.keys(SHAPE).filter(takesOne)];
  expect(keys).toEqual(expect.arrayContaining(['record', 'deck', 'listen']));
  const shown = new Anonymiser(false).settings(Object.fromEntries(keys.map((key) => [key, 'canary'])));
  expect(JSON.stringify(shown)).not.toContain('canary');
});

test.each([
  ['following pad (C0:11:22:33:44:55), or c01122334455', 'following pad ([device 1]), or [device 1]'],
  ['tag ble-pd-842E1431C72A is heard', 'tag ble-pd-[device 1] is heard'],
  ['at 10.0.0.7 and fe80::1%eth0, since 14:02:30', 'at [host 1] and [host 2], since 14:02:30'],
  ['/home/ann/my own robot/pad.yaml has no section', '[path 1] has no section'],
  ['on udpin:pad:14550; see docs/hardware.md', 'on [address 1]; see docs/hardware.md'],
  ["not in the cert's altnames: DNS:pad)", "not in the cert's altnames: DNS:[host 1])"],
  ['the origin is 63.6298700, 3.25 m up', 'the origin is [left out], 3.25 m up'],
  [`silent: ${'/home/ann/long name'.repeat(40)}`.slice(0, 500), 'silent: ...'],
])('what no setting names is known by its form: %s', (given, shown) => {
  expect(new Anonymiser(false).sentence(given)).toBe(shown);
});

test('a recording from before format 4 names its receiver only in its health', () => {
  const part = { name: 'receiver', level: 'ok', state: 'ok', message: 'reports from my log', values: {} };
  const { parts } = new Anonymiser(false).note({ kind: 'health', time: 0, parts: [part] });
  expect(parts[0].message).toBe('reports from [path 1]');
});
