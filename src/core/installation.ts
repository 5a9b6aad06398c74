import { BORESIGHT } from './angle';
import { rotate, type Quaternion } from './geometry/rotation';
import { norm, unit, type Vec3 } from './geometry/vector';
import { sameId, type AttitudeMeasurement } from './measurement';

/** What to take off x and y of the direction in the array frame, by frequency in MHz. */
export type ChannelOffsets = ReadonlyMap<number, readonly [number, number]>;

/** The mean of some bearings of one tag, from a taught approach. */
export interface TaughtBearing {
  /** Where the tag was, in the array frame. */
  readonly lineArray: Vec3;
  /** What the array added to x and y of its direction. */
  readonly error: readonly [number, number];
  readonly count: number;
}

export interface MountedArray {
  readonly name: string;
  /** What its receiver calls itself, if not by that name. */
  readonly id?: string;
  /** Its receiver gives the mirror image of each direction: y has the wrong sign. */
  readonly mirrored?: boolean;
  readonly carrierFromArray: Quaternion;
  readonly position: Vec3;
  /** How much earlier than its stamp each of its reports was on the air. */
  readonly latencyS: number;
  readonly channelOffsets?: ChannelOffsets;
  /** By tag, from the dock outward. */
  readonly taught?: ReadonlyMap<string, readonly TaughtBearing[]>;
}

/**
 * Where things are. On the vehicle, positions are forward-right-down from its reference point. On the ground they
 * are from the pad: in NED, or forward-right-down on a deck that has an attitude of its own.
 */
export interface Installation {
  readonly arrayOn: 'ground' | 'vehicle';
  readonly onDeck: boolean;
  /** Which attitude turns the arrays. Undefined if they are fixed to the earth. */
  readonly carrierAttitude?: AttitudeMeasurement['kind'];
  /** One array takes every frame, whatever name it bears; several are matched by name. */
  readonly arrays: readonly MountedArray[];
  /** Tags at known places. With none, any one tag is taken to be at `tagPosition`. */
  readonly tags: ReadonlyMap<string, Vec3>;
  readonly tagPosition: Vec3;
  /** Which way a docked vehicle faces, clockwise from north or from a deck's bow, if the user has said. */
  readonly padHeading?: number;
  /** The vehicle and the pad are on one floor. Odometry may carry the pad's pose for so long after the last bearing. */
  readonly dock?: { readonly carryS: number; readonly clearanceM: number };
}

export function arrayNamed({ arrays }: Installation, name: string | undefined): MountedArray | undefined {
  if (arrays.length === 1) return arrays[0];
  if (typeof name !== 'string') return undefined;
  return arrays.find((array) => array.name === name) ?? arrays.find((array) => sameId(array.id ?? array.name, name));
}

/** Tags that are nearer together, seen from above, are as good as one. */
const SPREAD_M = 0.1;

/** The tags' places, less any that lies over or beside an earlier one. */
export function spreadPlaces({ tags }: Pick<Installation, 'tags'>): Vec3[] {
  const isApart = (a: Vec3, b: Vec3): boolean => Math.hypot(a[0] - b[0], a[1] - b[1]) >= SPREAD_M;
  return [...tags.values()].filter((place, n, all) => all.slice(0, n).every((other) => isApart(place, other)));
}

export const hasSpreadTags = (installation: Pick<Installation, 'tags'>): boolean =>
  spreadPlaces(installation).length > 1;

/** The system ID of each vehicle, by the name of its tag. */
export type Owners = ReadonlyMap<string, number>;

/** The level direction in which the first array faces on its carrier. Undefined unless it is upright. */
export function facingOf({ arrays }: Pick<Installation, 'arrays'>): Vec3 | undefined {
  const [x, y] = rotate(arrays[0].carrierFromArray, BORESIGHT);
  return norm([x, y, 0]) > Math.SQRT1_2 ? unit([x, y, 0]) : undefined;
}

/** Whether a robot that docks does so backward, as its array faces. */
export const backsIn = (installation: Installation): boolean =>
  installation.arrayOn === 'vehicle' && (facingOf(installation)?.[0] ?? 1) < 0;
