import type { IqFrame } from '../array/frame';
import type { Geodetic } from '../geometry/geodetic';
import type { AttitudeSample } from '../core/attitude';
import type { MotionSample } from '../fusion/odometer';

/** Where an attitude or a height came from, most trusted first. */
export const ORIGINS = ['source', 'rangefinder', 'mavlink', 'ros', 'altitude'] as const;
export type Origin = (typeof ORIGINS)[number];

/** Everything that navigation takes in, in order of arrival. */
export type Input =
  | { readonly kind: 'frame'; readonly frame: IqFrame }
  | ({ readonly kind: 'attitude' | 'deck-attitude'; readonly origin: Origin } & AttitudeSample)
  /** The vehicle above the pad. Unless it is `ranged`, as by a rangefinder, it may be metres off. */
  | {
      readonly kind: 'height';
      readonly origin: Origin;
      readonly time: number;
      readonly heightM: number;
      readonly ranged?: boolean;
    }
  /** A message that should have held an attitude, and why it does not. */
  | {
      readonly kind: 'refusal';
      readonly origin: Origin;
      readonly time: number;
      readonly of: 'attitude' | 'deck-attitude';
      readonly why: string;
    }
  /** From the array to the tag, by some other sensor. */
  | { readonly kind: 'range'; readonly origin: Origin; readonly time: number; readonly rangeM: number }
  | ({ readonly kind: 'motion'; readonly origin: Origin } & MotionSample)
  /** The truth for calibration. */
  | { readonly kind: 'gnss'; readonly origin: Origin; readonly time: number; readonly position: Geodetic };

export const timeOf = (input: Input): number => (input.kind === 'frame' ? input.frame.time : input.time);

export function retimed(input: Input, time: number): Input {
  return input.kind === 'frame' ? { kind: 'frame', frame: { ...input.frame, time } } : { ...input, time };
}
