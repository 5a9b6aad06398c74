import { mountError } from '../../src/tools/calibrate/mount-angles';
import { errorWords, flagsOf, headingWords, tiltWords } from '../../src/tools/calibrate/mount-words';
import { mount } from '../../src/core/geometry/frames';
import type { Mat3 } from '../../src/core/geometry/matrix';
import { installationOf } from '../../src/app/config/installation';
import { settingsOf } from '../support/chain';
import { DEG } from '../support/geometry';

let GROUND, VEHICLE;
beforeAll(async () => {
  GROUND = installationOf(await settingsOf({ array_on: 'ground' }));
  VEHICLE = installationOf(await settingsOf({ array_on: 'vehicle' }));
});

/** Uncertain by 0.2° about the carrier's x, 0.3° about y, and 0.5° about the vertical. */
const COVARIANCE: Mat3 = [
  [(0.2 * DEG) ** 2, 0, 0],
  [0, (0.3 * DEG) ** 2, 0],
  [0, 0, (0.5 * DEG) ** 2],
];

function described(angles: [number, number, number], carrier): string[] {
  const { found } = mountError(mount(...angles), COVARIANCE, mount(0, 0));
  return [headingWords(found, carrier), tiltWords(found, carrier), flagsOf(found)];
}

test('a mount that is all but face up is told by its top edge, whatever its heading and twist', () => {
  expect(described([-13.199, 89.97, 166.789], GROUND)).toEqual([
    'it faces up, and its top edge points 0.0° ± 0.5° east of north',
    'its face leans 0.0° ± 0.3° to the north, and 0.0° ± 0.2° to the west',
    '--boresight 180,90 --twist-deg 0',
  ]);
});

test('an array that is tipped back from facing 120°, until 4° short of face up, leans that way', () => {
  // 4° × cos 120° is −2.0°, and 4° × sin 120° is 3.5°. Its top edge points the other way.
  expect(described([120, 86, 0], GROUND)).toEqual([
    'it faces up, and its top edge points 60.0° ± 0.5° west of north',
    'its face leans 2.0° ± 0.3° to the south, and 3.5° ± 0.2° to the east',
    '--boresight 120,90 --twist-deg 0',
  ]);
});

test("under a vehicle, it is told by the vehicle's own axes", () => {
  expect(described([-30, -84, 0], VEHICLE)).toEqual([
    'it faces down, and its top edge points 30.0° ± 0.5° left of straight ahead',
    'its face leans 5.2° ± 0.3° forward, and 3.0° ± 0.2° to the left',
    '--boresight -30,-90 --twist-deg 0',
  ]);
});

test('an array that looks east has the sigma about north in its elevation, and that about east in its twist', () => {
  expect(described([90, -7, -4], GROUND)).toEqual([
    'it faces 90.0° ± 0.5° east of north',
    'it looks 7.0° ± 0.2° below level, and is twisted 4.0° ± 0.3° anticlockwise, seen from behind',
    '--boresight 90,-7 --twist-deg -4',
  ]);
});

test('the difference between two mounts is a turn and a tilt', () => {
  expect(errorWords(mountError(mount(90, 16), COVARIANCE, mount(-125, 10)))).toBe(
    'turned 145.0° ± 0.5° anticlockwise, and tilted 6.0° ± 0.2°',
  );
});
