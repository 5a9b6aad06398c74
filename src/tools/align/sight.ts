import { IDENTITY, inverse, rotate } from '../../core/geometry/rotation';
import { add, levelPart, norm, scale, subtract, type Vec3 } from '../../core/geometry/vector';
import type { Motion } from './motion';

/** Where the vehicle was, and how it lay: enough to say where any pad would have been seen. */
export type Sight = (padNed: Vec3) => Vec3;

/** From the array toward the tag, on the axes of the array's carrier. Their places on pad and vehicle are left out. */
export function sightAt(motion: Motion, time: number, isOnVehicle: boolean): Sight | undefined {
  const place = motion.placeAt(time);
  const nedFromBody = isOnVehicle ? motion.attitudeAt(time) : IDENTITY;
  if (!place || !nedFromBody) return undefined;
  const bodyFromNed = inverse(nedFromBody);
  return isOnVehicle ? (padNed) => rotate(bodyFromNed, subtract(padNed, place)) : (padNed) => subtract(place, padNed);
}

/** The middle of the track, on the ground where it began; and how far it reaches from there. */
export function extentOf({ track }: Motion): { start: Vec3; middle: Vec3; reachM: number } {
  const every = Math.ceil(track.length / 2000);
  const places = Array.from({ length: Math.floor(track.length / every) }, (_, n) => {
    const [north, east, down] = track.valuesAt(n * every);
    return [north, east, down] as const;
  });
  const [start] = places;
  const [north, east] = scale(places.reduce(add), 1 / places.length);
  const middle: Vec3 = [north, east, start[2]];
  return { start, middle, reachM: Math.max(1, ...places.map((place) => norm(levelPart(subtract(place, middle))))) };
}
