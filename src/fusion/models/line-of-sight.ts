import type { Installation, MountedArray } from '../../core/installation';
import { compose, rotate, type Quaternion } from '../../geometry/rotation';
import { add, cross, dot, DOWN, scale, subtract, turnAbout, type Vec3 } from '../../geometry/vector';
import { TURN, type Slopes, type State } from '../state';
import { positionAt, positionSlopes, type Moment } from './model';

/** An array and a tag at one moment. Vectors are in NED, as the configured heading has them. */
export interface Ends {
  readonly arrayOn: Installation['arrayOn'];
  readonly nedFromArray: Quaternion;
  /** What the array may be turned about: down, on its carrier. */
  readonly pivot: Vec3;
  /** The end on the vehicle, from the vehicle; and the end on the ground, from the pad. */
  readonly vehicleArm: Vec3;
  readonly groundArm: Vec3;
}

export function endsOf(
  { arrayOn, tags, tagPosition }: Installation,
  array: MountedArray,
  tag: string | undefined,
  nedFromVehicle: Quaternion,
  nedFromDeck: Quaternion,
): Ends {
  const tagAt = tags.get(tag ?? '') ?? tagPosition;
  const onGround = arrayOn === 'ground';
  const nedFromCarrier = onGround ? nedFromDeck : nedFromVehicle;
  return {
    arrayOn,
    nedFromArray: compose(nedFromCarrier, array.carrierFromArray),
    pivot: rotate(nedFromCarrier, DOWN),
    vehicleArm: rotate(nedFromVehicle, onGround ? tagAt : array.position),
    groundArm: rotate(nedFromDeck, onGround ? array.position : tagAt),
  };
}

/** A bearing points from the array to the tag, and a line of sight from the ground to the vehicle. */
export const signOf = ({ arrayOn }: Ends): number => (arrayOn === 'ground' ? 1 : -1);

/** An array on the ground turns with the pad that it stands on. */
function groundEnd({ arrayOn, pivot, groundArm }: Ends, turn: number): Vec3 {
  return arrayOn === 'ground' ? turnAbout(pivot, turn, groundArm) : groundArm;
}

/** The line of sight, from its ground end to its vehicle end, for a vehicle at this place from the pad. */
export function lineOf(ends: Ends, positionNed: Vec3, turn: number): Vec3 {
  return subtract(add(positionNed, ends.vehicleArm), groundEnd(ends, turn));
}

/** The reverse of {@link lineOf}. */
export function positionOf(ends: Ends, line: Vec3, turn: number): Vec3 {
  return subtract(add(line, groundEnd(ends, turn)), ends.vehicleArm);
}

export const lineAt = (ends: Ends, state: State, moment: Moment): Vec3 =>
  lineOf(ends, positionAt(state, moment), state.x[TURN]);

/** The slopes of something that has this gradient in {@link lineAt}. */
export function lineSlopes(gradient: Vec3, ends: Ends, state: State, moment: Moment): Slopes {
  const slopes = positionSlopes(gradient, moment);
  if (ends.arrayOn !== 'ground') return slopes;
  const lineByTurn = scale(cross(ends.pivot, groundEnd(ends, state.x[TURN])), -1);
  return [...slopes, [TURN, dot(gradient, lineByTurn)]];
}
