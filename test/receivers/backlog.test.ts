import { Backlog, StallCounter } from '../../src/receivers/backlog';

/** The arrivals that are held to be a backlog. The program is awake except in `asleep`. */
function heldOf(arrivals, asleep = [Infinity, Infinity]) {
  const backlog = new Backlog();
  const counter = new StallCounter();
  let watchAt = 0;
  return arrivals.filter((time) => {
    for (; watchAt < time; watchAt += 0.2) if (watchAt < asleep[0] || watchAt > asleep[1]) counter.watch(watchAt);
    return backlog.holds({ steadyS: time, idleS: time, stalls: counter.watch(time) });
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
