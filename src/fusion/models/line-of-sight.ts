import { compose, rotate, type Quaternion } from '../../core/geometry/rotation';
import { add, cross, dot, DOWN, scale, subtract, turnAbout, ZERO, type Vec3 } from '../../core/geometry/vector';
import type { Installation, MountedArray } from '../../core/installation';
import { MONITOR } from '../constants';
import { TURN, type Derivatives, type State } from '../state';
import { positionAt, positionJacobian, type Moment } from './model';

/** An array and a tag at one moment. Vectors are in NED, as the configured heading has them. */
export interface Ends {
  readonly arrayOn: Installation['arrayOn'];
  readonly nedFromArray: Quaternion;
  /**
   * What the filter's turn is of. A `pad` turns with the array that stands on it, and a `dock` with its tags. Where the
   * dock's yaw is not sought, it is of the `mount` of the array on the vehicle. A `vehicle` that has no attitude turns with its
   * own tags, and the turn is its heading.
   */
  readonly turning: 'pad' | 'dock' | 'mount' | 'vehicle';
  /** What that turns about: down, on the array's carrier. */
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
    turning: onGround ? 'pad' : 'mount',
    nedFromArray: compose(nedFromCarrier, array.carrierFromArray),
    pivot: rotate(nedFromCarrier, DOWN),
    vehicleArm: rotate(nedFromVehicle, onGround ? tagAt : array.position),
    groundArm: rotate(nedFromDeck, onGround ? array.position : tagAt),
  };
}

/** The same ends, for a search for the dock's yaw. */
export const atDock = (ends: Ends): Ends => (ends.turning === 'mount' ? { ...ends, turning: 'dock' } : ends);

/** A bearing points from the array to the tag, and a line of sight from the ground to the vehicle. */
export const signOf = ({ arrayOn }: Ends): number => (arrayOn === 'ground' ? 1 : -1);

export const isUpright = ({ nedFromArray }: Ends): boolean => Math.abs(rotate(nedFromArray, DOWN)[2]) < Math.SQRT1_2;

/** Whether this line of sight leaves an upright array on the ground by its back. */
export function isBehind(ends: Ends, line: Vec3, turn: number): boolean {
  if (ends.turning !== 'pad' || !isUpright(ends)) return false;
  return dot(line, withArray(ends, turn, rotate(ends.nedFromArray, DOWN))) > MONITOR.behindM;
}

export const turnsArray = (turning: Ends['turning']): boolean => turning === 'pad' || turning === 'mount';

/** A vector that is fixed in the array, once the filter's turn is made. */
export function withArray({ turning, pivot }: Ends, turn: number, vector: Vec3): Vec3 {
  return turnsArray(turning) ? turnAbout(pivot, turn, vector) : vector;
}

/** The part of the line of sight that the turn is of. */
function turnedArm({ turning, pivot, groundArm, vehicleArm }: Ends, turn: number): Vec3 {
  if (turning === 'mount') return ZERO;
  return turnAbout(pivot, turn, turning === 'vehicle' ? vehicleArm : scale(groundArm, -1));
}

/** What the arms add to the vehicle's place from the pad. */
function armsOf(ends: Ends, turn: number): Vec3 {
  const { turning, vehicleArm, groundArm } = ends;
  if (turning === 'mount') return subtract(vehicleArm, groundArm);
  return turning === 'vehicle' ? subtract(turnedArm(ends, turn), groundArm) : add(vehicleArm, turnedArm(ends, turn));
}

/** The line of sight, from its ground end to its vehicle end, for a vehicle at this place from the pad. */
export const lineOf = (ends: Ends, positionNed: Vec3, turn: number): Vec3 => add(positionNed, armsOf(ends, turn));

/** The reverse of {@link lineOf}. */
export const positionOf = (ends: Ends, line: Vec3, turn: number): Vec3 => subtract(line, armsOf(ends, turn));

export const lineAt = (ends: Ends, state: State, moment: Moment): Vec3 =>
  lineOf(ends, positionAt(state, moment), state.x[TURN]);

/** The Jacobian of something that has this gradient in {@link lineAt}. */
export function lineJacobian(gradient: Vec3, ends: Ends, state: State, moment: Moment): Derivatives {
  const jacobian = positionJacobian(gradient, moment);
  if (ends.turning === 'mount') return jacobian;
  const lineByTurn = cross(ends.pivot, turnedArm(ends, state.x[TURN]));
  jacobian.push([TURN, dot(gradient, lineByTurn)]);
  return jacobian;
}
