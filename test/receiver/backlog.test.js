const { once } = require('node:events');
const { createServer } = require('node:net');
const { Backlog } = require('../../dist/receiver/backlog');
const { series } = require('../support/board');
const { dfFrames } = require('../support/formats');
const { every, kept, later, sleep, start, until } = require('../support/process');

/** The arrivals that are held to be a backlog. The program is awake except in `asleep`. */
function heldOf(arrivals, asleep = [Infinity, Infinity]) {
  const backlog = new Backlog();
  let watchAt = 0;
  return arrivals.filter((time) => {
    for (; watchAt < time; watchAt += 0.2) if (watchAt < asleep[0] || watchAt > asleep[1]) backlog.watch(watchAt);
    return backlog.holds(time, time);
  });
}
const steady = (from, count, gap = 0.1) => Array.from({ length: count }, (_, n) => from + n * gap);

test('what a stalled link delivers in a rush is held, and what follows at its own pace is not', () => {
  const rush = steady(4, 20, 0.002);
  expect(heldOf([...steady(0, 20), ...rush, ...steady(4.1, 20)])).toEqual(rush);
});

test("a slow beacon's bursts become usual, but not one that came while the program was stalled", () => {
  const bursts = steady(0, 8, 2.4).flatMap((time) => steady(time, 5, 0.002));
  expect(heldOf(bursts).filter((time) => time > 9)).toEqual([]);
  expect(heldOf([...bursts, ...steady(20, 5, 0.002)], [19, 20]).filter((time) => time > 9)).toEqual(
    steady(20, 5, 0.002),
  );
});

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
