// Does the check of a mount against GNSS name the wrong ones, and only those? `npm run bench -- calibration` tries more.
import { DRIFTING_GNSS, ROUGH_FIELD, UBLOX } from '../support/calibration-flights';
import { checkFlights } from '../support/calibration-trials';

test.each([
  ['a rough field', ROUGH_FIELD],
  ["u-blox's angles", UBLOX],
  ['a flight a tenth the size', { ...ROUGH_FIELD, size: 0.1 }],
])('a right mount is no fault, with %s', async (_, conditions) => {
  expect((await checkFlights(1, conditions)).map(({ isFault }) => isFault)).toEqual([false, false, false, false]);
});

test.each([
  ['turned 145°, after a wait of 2 minutes', { ...DRIFTING_GNSS, waitS: 120 }, { turnDeg: 145 }, 'wrong'],
  ['tilted 25°, in a rough field', ROUGH_FIELD, { tiltDeg: 25 }, 'wrong'],
  ['mirrored, in a rough field', ROUGH_FIELD, { mirrored: true }, 'mirrored'],
])('a mount that is %s is a fault', async (_, conditions, mistake, status) => {
  expect(await checkFlights(1, conditions, mistake)).toEqual(Array(4).fill({ status, isFault: true }));
});
