import type { IqFrame } from '../array/frame';
import type { Geodetic } from '../geometry/geodetic';
import type { AttitudeSample } from './attitude';

/** Where an attitude or a height came from, most trusted first. */
export const ORIGINS = ['source', 'rangefinder', 'mavlink', 'ros', 'altitude'] as const;
export type Origin = (typeof ORIGINS)[number];

/** Everything that navigation takes in, in order of arrival. */
export type Input =
  | { readonly kind: 'frame'; readonly frame: IqFrame }
  | ({ readonly kind: 'attitude' | 'deck-attitude'; readonly origin: Origin } & AttitudeSample)
  /** The vehicle above the pad. */
  | { readonly kind: 'height'; readonly origin: Origin; readonly time: number; readonly heightM: number }
  /** Only recorded, as truth for calibration. */
  | { readonly kind: 'gnss'; readonly origin: Origin; readonly time: number; readonly position: Geodetic };

export const timeOf = (input: Input): number => (input.kind === 'frame' ? input.frame.time : input.time);

export function retimed(input: Input, time: number): Input {
  return input.kind === 'frame' ? { kind: 'frame', frame: { ...input.frame, time } } : { ...input, time };
}
