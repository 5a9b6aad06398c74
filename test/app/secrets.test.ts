// A canary stands for each secret, and must be in nothing that is said or kept.
import { readFileSync } from 'node:fs';
import { firstValueFrom, lastValueFrom, NEVER, of, throwError } from 'rxjs';
import { fileLayer, resolveSettings } from '../../src/app/config/layers';
import { loadCalibration } from '../../src/app/files/calibration';
import { SHAPE } from '../../src/app/config/schema';
import { refuseSecrets } from '../../src/app/config/secrets';
import { withoutSecrets } from '../../src/core/without-secrets';
import { readFrames, startNode } from '../../src/index';
import { checkWithoutOpening } from '../../src/app/cli/commands/check-settings';
import { entriesOf, placeOf } from '../../src/app/plan/sources';
import { scratch } from '../support/process';
import { nonEmpty } from '../support/nonempty';

const KEY = 'ca7a41'.repeat(11).slice(0, 64);
const CANARY = /canary|ca7a41/i;
const URLS = [
  'ws://canary:canary@host.invalid',
  'ws://canary@host.invalid',
  'mqtts://pilot:canary@host.invalid:8883/topic',
  'MQTT://pilot:x/canary@host.invalid',
  'mqtt://pilot:x@canary canary@host.invalid',
  'mqtt://host.invalid/topic?token=canary',
  'https://host.invalid/?canary',
];
const OTHERS = [
  'https://host.invalid/hook/canary',
  'mqtt://pilot:canary',
  'tcp:pilot:canary@host.invalid:5000',
  'udpout:canary@127.0.0.1:14550',
  'pilot:canary@10.0.0.1',
  'canary@host.invalid:1883',
  'tcp:host.invalid:5000?sig=canary',
  'password=canary',
  KEY,
];

const settingsOf = (values) => resolveSettings([{ values }], () => undefined);
/** All that may be shown of a result, or of its failure. */
const told = (result) =>
  result.then(
    (settings) => JSON.stringify(withoutSecrets(settings)),
    (error) => error.stack,
  );

test.each(Object.keys(SHAPE))('%s lets no secret in, as its value or as a part of it', async (key) => {
  const isName = ['tag', 'tags', 'sim_tags', 'vehicles'].includes(key);
  for (const text of nonEmpty(isName ? URLS : [...URLS, ...OTHERS])) {
    const parts = [[text], { [text]: [0, 0, 0] }, { 1: text }, [{ source: text }], { attitude: text }];
    const array = [{ name: 'a', position_m: [0, 0, 0], calibration: text }];
    for (const value of [text, ...parts, key === 'arrays' ? JSON.stringify(array) : array])
      expect(await told(settingsOf({ [key]: value }))).not.toMatch(CANARY);
  }
});

test.each([
  'mqtt://[::1]:1883/silabs/aoa/angle/#',
  'tcp:pad.invalid:5000',
  '/dev/serial/by-path/pci-0000:00:14.0-usb-0:1:1.0:115200',
  '/home/ann@example.org/user=ann/flight.mcap',
  '2026-05-01T12:00.mcap@-30.5,10',
  './12:00@pad.mcap',
  'flight@pad.mcap',
])('%s is no secret', (text) => {
  expect(() => refuseSecrets(text, 'bad argument')).not.toThrow();
});

test("the user in a broker's address goes to that broker alone, and is not in the settings", async () => {
  const settings = await settingsOf({
    source: 'mqtt://canary@example.org@a.invalid',
    sources: '[mqtt://canary-b@b.invalid/x, {source: "mqtts://canary-c@c.invalid"}, mqtt://d.invalid]',
  });
  expect(entriesOf(settings).map((entry) => [entry.source, placeOf(entry, { ...settings }).broker.user])).toEqual([
    ['mqtt://a.invalid', 'canary@example.org'],
    ['mqtt://b.invalid/x', 'canary-b'],
    ['mqtts://c.invalid', 'canary-c'],
    ['mqtt://d.invalid', undefined],
  ]);
  expect(JSON.stringify(settings)).not.toMatch(CANARY);
});

test.each([
  ...['', '*', '&a *', '|', '>', '!canary!', '!<', ']', '"a" ', '%YAML ', '%', '@', '- a\n', '? '].map(
    (start) => `${start}canary`,
  ),
  '"\\xcanary"',
  '{canary}',
  'canary: canary',
  'source: *canary',
  'source: ws://a:canary@host.invalid: 1',
  'wait: true\nws://a:canary@host.invalid:',
  'mqtt_password: canary',
  KEY,
])('a file that holds %j is refused as settings, a calibration or a layout, and is not quoted', async (text) => {
  const path = scratch('secret', `${text}\n`);
  const uses = [
    () => fileLayer(path).then((layer) => resolveSettings([layer], () => undefined)),
    () => loadCalibration(path),
    () => settingsOf({ layout: path }),
    () => lastValueFrom(readFrames(path)),
  ];
  for (const use of nonEmpty(uses))
    await expect(use()).rejects.toMatchObject({ message: expect.not.stringMatching(CANARY) });
});

test.each([
  ['mqtt_password_file', 'canary', '--mqtt-password-file: no such file'],
  ['mavlink_key_file', 'a canary', '--mavlink-key-file: no such file'],
  ['mavlink_key_file', 'canary'.repeat(50), '--mavlink-key-file: ENAMETOOLONG'],
])("a secret in place of %s's name is not quoted", async (key, secret, cause) => {
  const settings = await settingsOf({ source: 'mqtt://host.invalid', mqtt_user: 'canary', [key]: secret });
  const said = await told(checkWithoutOpening(settings));
  expect(said).toContain(cause);
  expect(said).not.toMatch(CANARY);
});

test("the library's errors, notices and recordings hold none", async () => {
  await expect(startNode({ source: URLS[0] })).rejects.toThrow(/^settings: bad source: .* so it is not shown/);
  await expect(firstValueFrom(readFrames(URLS[0]))).rejects.toThrow(/^readFrames: bad path: .* so it is not shown/);

  const record = scratch('flight.mcap');
  const failing = { name: URLS[0], inputs: throwError(() => new Error(`cannot reach ${URLS[5]}`)) };
  const measurements = of({ kind: 'height', source: URLS[0], time: Date.now() / 1000, heightM: 1, sigmaM: 1 });
  const node = await startNode({ record, mqtt_user: 'canary' }, { sources: [failing], measurements, frames: NEVER });
  const { message } = await firstValueFrom(node.notices);
  await node.stop();
  expect(message).toBe(
    'ws://***@host.invalid has failed, and the node goes on without it: cannot reach mqtt://host.invalid/topic?***',
  );
  expect(readFileSync(record, 'latin1')).toContain('ws://***@host.invalid');
  expect(readFileSync(record, 'latin1')).not.toMatch(CANARY);
});
