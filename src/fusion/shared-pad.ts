import type { Survey } from '../core/survey';

/** What the vehicles of a fleet have found of their one pad. Each part is the latest that any of them has shown. */
export class SharedPad {
  /** How far it is turned from its configured heading, once some vehicle's motion has ruled out every other heading. */
  heading?: { readonly turn: number; readonly mirrored: boolean; readonly time: number };
  /** Of a vehicle whose GNSS agreed with it at that time. */
  surveyed?: { readonly survey: Survey; readonly time: number };
}
