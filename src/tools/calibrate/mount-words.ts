import { degrees } from '../../core/geometry/vector';
import type { Installation } from '../../core/installation';
import { round } from '../../core/statistics';
import type { FlatAngles, Measured, MountError, UprightAngles } from './mount-angles';

type Angles = FlatAngles | UprightAngles;
/** The words for a positive angle and for a negative one. */
type Ways = readonly [string, string];
type Carrier = Pick<Installation, 'carrierAttitude'>;

/** Such as "3.2° ± 0.4°". A sigma is never shown as zero. */
export function withSigma({ value, sigma }: Measured): string {
  const digits = degrees(sigma) < 0.095 ? 2 : 1;
  return `${degrees(value).toFixed(digits)}° ± ${Math.max(0.01, degrees(sigma)).toFixed(digits)}°`;
}

/** Such as "3.2° ± 0.4° toward west", for an angle that is negative. */
const oneWay = ({ value, sigma }: Measured, [positive, negative]: Ways): string =>
  `${withSigma({ value: Math.abs(value), sigma })} ${value < 0 ? negative : positive}`;

const hasCompassAxes = ({ carrierAttitude }: Carrier): boolean => carrierAttitude === undefined;

export function headingWords({ faces, heading }: Angles, carrier: Carrier): string {
  const subject = faces === 'out' ? 'it faces' : `it faces ${faces}, and its top edge points`;
  const ways: Ways = hasCompassAxes(carrier)
    ? ['east of north', 'west of north']
    : ['right of straight ahead', 'left of straight ahead'];
  return `${subject} ${oneWay(heading, ways)}`;
}

export function tiltWords(angles: Angles, carrier: Carrier): string {
  if (angles.faces === 'out') {
    const elevation = oneWay(angles.elevation, ['above level', 'below level']);
    const twist = oneWay(angles.twist, ['clockwise', 'anticlockwise']);
    return `it looks ${elevation}, and is twisted ${twist}, seen from behind`;
  }
  const onCompass = hasCompassAxes(carrier);
  const x = oneWay(angles.leanX, onCompass ? ['to the north', 'to the south'] : ['forward', 'back']);
  const y = oneWay(angles.leanY, onCompass ? ['to the east', 'to the west'] : ['to the right', 'to the left']);
  return `its face leans ${x}, and ${y}`;
}

/** The flags for this mount. Those for an array that lies flat leave its lean out, which no readable ones can hold. */
export function flagsOf(angles: Angles): string {
  const shown = ({ value }: Measured): number => round(degrees(value), 1);
  if (angles.faces === 'out')
    return `--boresight ${shown(angles.heading)},${shown(angles.elevation)} --twist-deg ${shown(angles.twist)}`;
  // An upright array that is tipped back until it faces the sky has its top edge pointing away from its heading.
  const [turnDeg, elevationDeg] = angles.faces === 'up' ? [180, 90] : [0, -90];
  return `--boresight ${round((shown(angles.heading) + turnDeg) % 360, 1)},${elevationDeg} --twist-deg 0`;
}

export const turnWords = (turn: Measured): string => `turned ${oneWay(turn, ['clockwise', 'anticlockwise'])}`;

export const errorWords = ({ turn, tilt }: MountError): string => `${turnWords(turn)}, and tilted ${withSigma(tilt)}`;
