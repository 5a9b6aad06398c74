import { AttitudeHistory } from '../../src';
import { BoundedMap } from '../../src/core/bounded-map';
import { TimedBuffer } from '../../src/core/timed-buffer';
import { fromEuler } from '../../src/core/geometry/rotation';

test.each(['obtain', 'set'])('a full map keeps the key that is in use by %s, however early it came', (method) => {
  const map = new BoundedMap(3);
  map.set('ours', 'state');
  for (let n = 0; n < 10; n++) {
    map.set(`stranger ${n}`, n);
    if (method === 'set') map.set('ours', map.get('ours'));
    else map.obtain('ours', () => 'begun again');
  }
  expect([map.size, map.get('ours')]).toEqual([3, 'state']);
});

describe('a timed buffer', () => {
  const filled = (capacity, ...times) => {
    const buffer = new TimedBuffer(capacity);
    for (const time of times) buffer.add({ time });
    return buffer;
  };
  const timesIn = (buffer) => buffer.around(0, Infinity).map(({ time }) => time);

  test('gives the samples either side of a time', () => {
    const buffer = filled(9, 1, 2, 3);
    const either = (time) => [buffer.before(time)?.time, buffer.after(time)?.time];
    expect([0, 2, 2.5, 4].map(either)).toEqual([
      [undefined, 1],
      [2, 3],
      [2, 3],
      [3, undefined],
    ]);
  });

  test('ignores a late sample, and starts again with the clock', () => {
    expect(timesIn(filled(9, 5, 6, 5.5, 6))).toEqual([5, 6]);
    expect(timesIn(filled(9, 5, 6, 1, 2))).toEqual([1, 2]);
  });

  test('holds no more than it may', () => expect(timesIn(filled(4, 1, 2, 3, 4, 5))).toEqual([3, 4, 5]));
});

test("an hour's attitude can be loaded beforehand, and asked for in any order", () => {
  const history = new AttitudeHistory();
  for (let n = 0; n <= 180_000; n++) history.add({ time: n / 50, nedFromBody: fromEuler(0, 0, n / 1e5) });
  for (const time of [3599.99, 0.01, 1800.01])
    expect(history.at(time).nedFromBody.z).toBeCloseTo(Math.sin(time / 4000), 9);
});
