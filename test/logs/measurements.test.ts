import { measurementsBy } from '../../src/logs/measurements';

const heightsOf = (distancesM) =>
  distancesM
    .map((distanceM, n) => ({ kind: 'distance', time: n / 10, distanceM }))
    .flatMap(measurementsBy({ timeOf: (time) => time, heightSource: 'auto', padAltitudeM: 0 }))
    .map(({ heightM }) => Number(heightM.toFixed(2)));

test('a logged rangefinder gives the height of the feet, and no spike', () => {
  expect(heightsOf([0.25, 0.25, 0.25, 0.5, 1.25, 9, 2.25, 2.25, 1.25, 0.45])).toEqual([0, 0, 0.25, 1, 2, 1, 0.2]);
});

test('a log that begins in the air has no reading taken for that at rest', () => {
  expect(heightsOf([2, 2, 1, 0.5, 0.3])).toEqual([2, 1, 0.5, 0.3]);
});
