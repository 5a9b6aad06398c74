// Is the uncertainty that `calibrate` states as large as its errors are? `npm run bench -- calibration` tries more.
import { DRIFTING_GNSS, UBLOX } from '../support/calibration-flights';
import { calibrateDrives, calibrateFlights, calibratePlaces } from '../support/calibration-trials';

/** Eight stretches give Student's t with 7 degrees of freedom, whose RMS is 1.18. */
function expectHonest(ratio: number): void {
  expect(ratio).toBeGreaterThan(0.65);
  expect(ratio).toBeLessThan(1.6);
}

test('with exact GNSS, a flight gives the mount within 0.2°, and keeps a latency only if there is one', async () => {
  const { heading, tilt, calibrated, late, prompt } = await calibrateFlights([1, 3], {});
  expect(Math.max(heading, tilt)).toBeLessThan(0.2);
  expect([calibrated, late, prompt]).toEqual([8, { kept: 4, of: 4 }, { kept: 0, of: 4 }]);
});

test('with drifting GNSS, the errors of a flight are as large as its sigmas', async () => {
  const { heading, tilt, ratio, latencyRatio, calibrated, prompt } = await calibrateFlights([1, 2, 3], DRIFTING_GNSS);
  expectHonest(ratio);
  expectHonest(latencyRatio);
  expect(Math.max(heading, tilt)).toBeLessThan(1.5);
  expect([calibrated, prompt]).toEqual([12, { kept: 0, of: 4 }]);
});

test('a hover is refused', async () => {
  expect(await calibrateFlights([1], { ...DRIFTING_GNSS, size: 0 })).toMatchObject({ tried: 4, calibrated: 0 });
});

test("the bias of u-blox's angles leaves the mount degrees off, and the sigmas say so", async () => {
  expectHonest((await calibrateFlights([1, 2], UBLOX)).ratio);
});

test.each([4, 8])('from %i places that are each a little off, the errors are as large as the sigmas', (count) => {
  const { ratio, calibrated } = calibratePlaces(count, 60);
  expectHonest(ratio);
  expect(calibrated).toBeGreaterThan(54);
});

test("with wheels that slip, the errors of a dock's tags are under twice their sigmas", async () => {
  const { ratio, medianCm } = await calibrateDrives(2);
  expect(ratio).toBeLessThan(2);
  expect(medianCm).toBeLessThan(10);
});
