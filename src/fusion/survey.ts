import { geodeticAt, nedOffset, type Geodetic } from '../core/geometry/geodetic';
import { scale } from '../core/geometry/vector';
import type { Survey } from '../core/survey';
import { DRAG, SURVEY } from './constants';
import type { Hypothesis, Known } from './hypothesis';
import { WIND } from './models/airspeed';
import { TILT } from './models/bearing';
import { DRAG_FACTORS } from './models/drag';
import { PAD_PLACE } from './models/gnss';

/** Undefined until it has had GNSS. */
export function surveyOf({ state, turn }: Hypothesis, gnssOrigin: Geodetic): Survey | undefined {
  const place = state.find(PAD_PLACE.name);
  if (place === undefined) return undefined;
  const [aboutNorth, aboutEast] = TILT.map((block) => state.x[state.use(block)]);
  const drag = state.level(DRAG_FACTORS.name);
  return {
    padPlace: geodeticAt(gnssOrigin, state.vector(place)),
    placeSigmaM: Math.sqrt(Math.max(state.variance(place), state.variance(place + 1))),
    tilt: scale([aboutNorth, aboutEast, 0], SURVEY.tiltSigma),
    turn,
    windNed: state.level(WIND.name),
    drag: drag && [DRAG.linear * Math.exp(drag[0]), DRAG.square * Math.exp(drag[1])],
  };
}

/** What a new filter may take from a survey that has yet to be checked: the vehicle is the same, if nothing else is. */
export function knownOfVehicle({ drag }: Survey): Known[] {
  if (!drag) return [];
  const means = [Math.log(drag[0] / DRAG.linear), Math.log(drag[1] / DRAG.square)];
  return [{ block: DRAG_FACTORS, means, sigma: SURVEY.kept.dragLog }];
}

/** What it may take from one that is sure. */
export function knownOf(survey: Survey, gnssOrigin: Geodetic): Known[] {
  const { padPlace, placeSigmaM, tilt, windNed } = survey;
  const { kept, tiltSigma } = SURVEY;
  return [
    { block: PAD_PLACE, means: nedOffset(gnssOrigin, padPlace), sigma: placeSigmaM },
    ...TILT.map((block, n) => ({ block, means: [tilt[n] / tiltSigma], sigma: kept.tilt / tiltSigma })),
    ...(windNed ? [{ block: WIND, means: windNed, sigma: kept.wind }] : []),
    ...knownOfVehicle(survey),
  ];
}
