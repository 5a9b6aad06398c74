// The lines and messages of receivers that give angles, written from their makers' descriptions and not by the simulator.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { bearingRow } from '../../src/app/cli/rows';
import { pipelineOf } from '../../src/app/plan/geometry';
import { offlineBearings } from '../../src/app/chain/offline';
import { decodeFile } from '../../src/receivers/file';
import { settingsOf } from './chain';
import { every, later } from './process';

export const uudf = (first, second, ms, { tag = 'AA01', anchor = 'BB01', text = '' } = {}) =>
  `\r\n+UUDF:${tag},-55,${Math.round(first)},${Math.round(second)},0,21,"${anchor}","${text}",${Math.round(ms)},7\r\n`;

export const SILABS_TOPIC = 'silabs/aoa/angle/ble-pd-BB01/ble-pd-AA01';
export const silabs = (azimuth, elevation, more = {}) =>
  JSON.stringify(
    { azimuth, azimuth_stdev: 1, elevation, elevation_stdev: 1, distance: 3.3, distance_stdev: 0, ...more },
    null,
    '\t',
  );

export const ranger = (rangeM) =>
  `I: Distance estimates on antenna path 0: ifft: ${rangeM.toFixed(2)}, phase_slope: 9.10, rtt: 12.00\r\n`;

/** What `estimate` makes of a text, given in pieces of this size. By default the array is upright and faces north. */
export async function readText(text, values = {}, size = Infinity) {
  const settings = await settingsOf({ boresight: [0, 0], ...values });
  const bytes = Buffer.from(text);
  const pieces = [];
  for (let at = 0; at < bytes.length; at += size) pieces.push(bytes.subarray(at, at + size));
  const [said, inputs, rows] = [[], [], []];
  const options = { anchor: { convention: settings.ublox_angle } };
  for await (const batch of decodeFile(pieces, options, (_, message) => said.push(message))) inputs.push(...batch);
  for await (const batch of offlineBearings([inputs], pipelineOf(settings)))
    rows.push(...batch.map((outcome, n) => bearingRow(rows.length + n, outcome)));
  return { inputs, rows, said: said.join('\n') };
}

/** A console on TCP that prints what `text` gives of the milliseconds since its start, 20 times a second. */
export async function remoteConsole(text, onCommand = () => undefined) {
  const clients = new Set();
  const say = (words) => clients.forEach((client) => client.write(words));
  const server = createServer({ noDelay: true }, (client) => {
    let typed = '';
    clients.add(client.on('error', () => clients.delete(client)));
    client.on('data', (bytes) => {
      const commands = (typed + bytes.toString('latin1')).split('\r');
      typed = commands.pop();
      for (const command of commands) onCommand(command, say);
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const close = () => (clients.forEach((client) => client.destroy()), server.close());
  later(close);
  const start = performance.now();
  every(50, () => say(text(performance.now() - start)));
  return { source: `tcp:127.0.0.1:${server.address().port}`, say, close };
}
