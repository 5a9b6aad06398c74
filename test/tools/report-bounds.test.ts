import { Lanes } from '../../src/tools/report/lanes';
import { Tables } from '../../src/tools/report/tables';
import { nonEmpty } from '../support/nonempty';

test('tables stay within one size, cover the whole time evenly, and keep a lone peak', () => {
  const tables = new Tables();
  const [even, peaked] = [tables.create(1, false), tables.create(1, true)];
  for (let n = 0; n < 500_000; n++) {
    even.add(n, [n]);
    peaked.add(n, [n === 123_457 || n === 499_001 ? -9 : 1]);
  }
  expect(even.size + peaked.size).toBeLessThanOrEqual(380_000);
  expect(nonEmpty(even.columns[0]).every((time, n) => time === n * even.stride)).toBe(true);
  expect(even.columns[0].at(-1)).toBeGreaterThan(499_980);
  expect(peaked.columns[0].filter((_, n) => peaked.columns[1][n] === -9)).toEqual([123_457, 499_001]);
});

test('a lane rides through one bad report, ends at a gap, and keeps its long states when there are too many', () => {
  const lanes = new Lanes();
  const mark = (time, state) => lanes.mark('lane', undefined, time, { state, level: state === 'ok' ? 'ok' : 'warn' });
  for (let n = 0; n <= 100; n++) mark(n / 10, n === 20 || n > 80 ? 'bad' : 'ok');
  mark(20, 'bad');
  const spans = () => lanes.all[0].spans.map(({ from, to, state }) => [from, to, state]);
  expect(spans()).toEqual([
    [0, 8.5, 'ok'],
    [8.5, 10, 'bad'],
    [20, 20, 'bad'],
  ]);
  for (let n = 0; n < 20_000; n++) mark(30 + n, n % 2 ? 'ok' : 'bad');
  expect(spans().length).toBeLessThanOrEqual(3000);
  expect(spans()[0]).toEqual([0, 8.5, 'ok']);
});
