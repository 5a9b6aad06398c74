import type { Quaternion } from '../geometry/rotation';
import type { Vec3 } from '../geometry/vector';

/** What to take off x and y of the direction in the array frame, by frequency in MHz. */
export type ChannelOffsets = ReadonlyMap<number, readonly [number, number]>;

export interface MountedArray {
  readonly name: string;
  readonly carrierFromArray: Quaternion;
  readonly position: Vec3;
  readonly channelOffsets?: ChannelOffsets;
}

/**
 * Where things are. On the vehicle, positions are forward-right-down from its reference point. On the ground they
 * are from the pad: in NED, or forward-right-down on a deck that has an attitude of its own.
 */
export interface Installation {
  readonly arrayOn: 'ground' | 'vehicle';
  readonly onDeck: boolean;
  /** One array takes every frame, whatever name it bears; several are matched by name. */
  readonly arrays: readonly MountedArray[];
  /** Tags at known places. With none, any one tag is taken to be at `tagPosition`. */
  readonly tags: ReadonlyMap<string, Vec3>;
  readonly tagPosition: Vec3;
}

export function arrayNamed({ arrays }: Installation, name: string | undefined): MountedArray | undefined {
  return arrays.length === 1 ? arrays[0] : arrays.find((array) => array.name === name);
}
