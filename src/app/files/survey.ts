import { mount, mountAngles } from '../../core/geometry/frames';
import { compose, fromRotationVector, inverse, toRotationVector, type Quaternion } from '../../core/geometry/rotation';
import { add, degrees, DOWN, norm, radians, scale, wrapAngle, ZERO } from '../../core/geometry/vector';
import { round } from '../../core/statistics';
import type { Survey } from '../../core/survey';
import { SURVEY } from '../../fusion/constants';
import { SURVEY_VERSION, type Calibration } from './calibration';

// A survey as a calibration of the first array, and back.

/** Splits a rotation into a tilt, and then a turn about the vertical. */
function lieOf(rotation: Quaternion): Pick<Survey, 'tilt' | 'turn'> {
  const turn = wrapAngle(2 * Math.atan2(rotation.z, rotation.w));
  return { turn, tilt: toRotationVector(compose(fromRotationVector(scale(DOWN, -turn)), rotation)) };
}

/** Undefined if the calibration holds none. */
export function surveyIn({ boresight, twist_deg, survey }: Calibration, configured: Quaternion): Survey | undefined {
  if (!survey) return undefined;
  const { pad_place, place_sigma_m, turn_sigma_deg, wind_ne, compass_error_deg, drag } = survey;
  const [aboutNorth, aboutEast] = survey.slight_tilt_deg ?? [0, 0];
  const { turn, tilt } = lieOf(compose(mount(...boresight, twist_deg), inverse(configured)));
  return {
    turn,
    turnSigma: turn_sigma_deg === undefined ? SURVEY.kept.turn : radians(turn_sigma_deg),
    tilt: add(tilt, [radians(aboutNorth), radians(aboutEast), 0]),
    padPlace: pad_place,
    placeSigmaM: place_sigma_m,
    windNed: wind_ne && [...wind_ne, 0],
    compassError: compass_error_deg && radians(compass_error_deg),
    drag,
  };
}

export function calibrationOf(
  { padPlace, placeSigmaM, tilt, turn, turnSigma, windNed, compassError, drag }: Survey,
  { key, flight }: Pick<NonNullable<Calibration['survey']>, 'key' | 'flight'>,
  { carrierFromArray, calibration }: { carrierFromArray: Quaternion; calibration?: Calibration },
): Calibration {
  // A tilt within the survey's own error is kept apart. In the mount of a level array, it would set the heading and
  // the twist by which way that error happens to point.
  const isSlight = norm(tilt) < SURVEY.kept.tilt;
  const lie = compose(fromRotationVector(scale(DOWN, turn)), fromRotationVector(isSlight ? ZERO : tilt));
  const [heading, elevation, twist] = mountAngles(compose(lie, carrierFromArray)).map((angle) => round(angle, 3));
  return {
    channel_offsets: {},
    ...calibration,
    version: SURVEY_VERSION,
    boresight: [heading, elevation],
    twist_deg: twist,
    survey: {
      key,
      pad_place: [round(padPlace[0], 8), round(padPlace[1], 8), round(padPlace[2], 2)],
      place_sigma_m: round(placeSigmaM, 2),
      turn_sigma_deg: round(degrees(turnSigma), 1),
      slight_tilt_deg: isSlight ? [round(degrees(tilt[0]), 3), round(degrees(tilt[1]), 3)] : undefined,
      wind_ne: windNed && [round(windNed[0], 2), round(windNed[1], 2)],
      compass_error_deg: compassError && round(degrees(wrapAngle(compassError)), 1),
      drag: drag && [round(drag[0], 4), round(drag[1], 5)],
      flight,
    },
  };
}
