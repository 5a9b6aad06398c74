import { geodeticAt, nedOffset, type Geodetic } from '../core/geometry/geodetic';
import { scale } from '../core/geometry/vector';
import type { Survey } from '../core/survey';
import { DRAG, SURVEY } from './constants';
import type { Hypothesis, Known } from './hypothesis';
import { WIND } from './models/airspeed';
import { TILT } from './models/bearing';
import { COMPASS_ERROR } from './models/compass';
import { DRAG_FACTORS } from './models/drag';
import { PAD_PLACE } from './models/gnss';

/** The pad as one filter has it, and the air and the vehicle as the `latest` has them. Undefined until there has been GNSS. */
export function surveyOf(
  { state, turn, turnSigma }: Hypothesis,
  { state: latest }: Hypothesis,
  gnssOrigin: Geodetic,
): Survey | undefined {
  const place = state.find(PAD_PLACE.name);
  if (place === undefined) return undefined;
  const [aboutNorth, aboutEast] = TILT.map((block) => state.x[state.use(block)]);
  const drag = latest.level(DRAG_FACTORS.name);
  const compass = latest.find(COMPASS_ERROR.name);
  return {
    padPlace: geodeticAt(gnssOrigin, state.vector(place)),
    placeSigmaM: Math.sqrt(Math.max(state.variance(place), state.variance(place + 1))),
    tilt: scale([aboutNorth, aboutEast, 0], SURVEY.tiltSigma),
    turn,
    turnSigma: Math.max(turnSigma, SURVEY.kept.turn),
    windNed: latest.level(WIND.name),
    compassError: compass && latest.x[compass],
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
  const { padPlace, placeSigmaM, tilt, windNed, compassError } = survey;
  const { kept, tiltSigma } = SURVEY;
  return [
    { block: PAD_PLACE, means: nedOffset(gnssOrigin, padPlace), sigma: placeSigmaM },
    ...TILT.map((block, n) => ({ block, means: [tilt[n] / tiltSigma], sigma: kept.tilt / tiltSigma })),
    ...(windNed ? [{ block: WIND, means: windNed, sigma: kept.wind }] : []),
    {
      block: COMPASS_ERROR,
      means: [compassError ?? 0],
      sigma: compassError === undefined ? COMPASS_ERROR.sigma : kept.compass,
    },
    ...knownOfVehicle(survey),
  ];
}
