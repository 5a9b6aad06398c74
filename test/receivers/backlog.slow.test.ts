import { once } from 'node:events';
import { createServer } from 'node:net';
import { series } from '../support/board';
import { dfFrames } from '../support/formats';
import { every, kept, later, sleep, start, until } from '../support/process';

test('DF_BEGIN frames that waited while the node was stopped are stale', async () => {
  let direction = [1, 0, 1];
  const server = createServer({ noDelay: true }, (client) => {
    client.resume().on('error', () => undefined);
    every(50, () => client.write(dfFrames(series(1, direction))));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  later(() => server.close());
  const node = start('run', '--source', `tcp:127.0.0.1:${server.address().port}`, '--format', 'jsonl');
  const towards = (azimuthDeg) => kept(node.rows).filter((row) => Math.abs(row.azimuthDeg - azimuthDeg) < 5).length;
  await until(() => towards(90) > 5);
  node.child.kill('SIGSTOP');
  await sleep(200);
  direction = [0, 1, 1];
  await sleep(800);
  direction = [-1, 0, 1];
  await sleep(600);
  node.child.kill('SIGCONT');
  await until(() => towards(-90) > 3);
  expect(towards(0)).toBe(0);
  expect(node.rows.map(({ status }) => status)).toContain('stale-frame');
});
