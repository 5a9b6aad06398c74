import { BORESIGHT } from '../../core/angle';
import { rotate } from '../../core/geometry/rotation';
import { norm, unit, type Vec3 } from '../../core/geometry/vector';
import { spreadPlaces, type Installation } from '../../core/installation';
import { mean } from '../../core/statistics';
import { DOCK } from '../constants';

// What the places of the tags and the array allow, before anything is heard.

const placesOf = ({ tags, tagPosition }: Installation): Vec3[] => (tags.size > 0 ? [...tags.values()] : [tagPosition]);

/** The middle of the tags, on the floor of their carrier. */
export function middleOfTags(installation: Installation): Vec3 {
  const places = placesOf(installation);
  return [mean(places.map(([x]) => x)), mean(places.map(([, y]) => y)), 0];
}

/** Three tags show the dock's yaw with no motion. So do two whose height gives their ranges. */
export function showsYawStanding(installation: Installation, heightM = 0): boolean {
  const places = spreadPlaces(installation);
  const vehicleDownM = installation.arrayOn === 'vehicle' ? -heightM : heightM;
  const arrayDownM = installation.arrays[0].position[2] + vehicleDownM;
  const isRaised = places.some(([, , downM]) => Math.abs(downM - arrayDownM) > DOCK.raisedM);
  return places.length > 2 || (places.length === 2 && isRaised);
}

/** The level direction in which the first array faces on its carrier. Undefined unless it is upright. */
export function facingOf({ arrays }: Pick<Installation, 'arrays'>): Vec3 | undefined {
  const [x, y] = rotate(arrays[0].carrierFromArray, BORESIGHT);
  return norm([x, y, 0]) > Math.SQRT1_2 ? unit([x, y, 0]) : undefined;
}
