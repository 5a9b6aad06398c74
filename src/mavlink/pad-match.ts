import { quadratic, type Mat3 } from '../core/geometry/matrix';
import { subtract, type Vec3 } from '../core/geometry/vector';
import type { Estimate } from '../core/position';

/** So that no single wrong position settles the matter. */
const SETTLED_AFTER_S = 1;

export const asideM = ([north, east]: Vec3): number => Math.hypot(north, east);

/** The sigma of how far aside a place is, which was found by way of this position. */
export function asideSigmaM([north, east]: Vec3, covarianceNed: Mat3): number {
  const course = Math.atan2(east, north);
  return Math.sqrt(quadratic(covarianceNed, [Math.cos(course), Math.sin(course), 0]));
}

/** Whether a place is at the pad. Once it surely is, that stands, though GNSS may jump and a deck sail on. */
export class PadMatch {
  private fitsSince?: number;
  private isSettled = false;

  get fits(): boolean {
    return this.fitsSince !== undefined;
  }

  /** `placeNed` is from the pad, and was found by way of the vehicle, so a wrong heading of the pad misplaces it. */
  judge({ time, positionNed, turnSigma }: Estimate, placeNed: Vec3, radiusM: number): void {
    if (this.isSettled) return;
    this.fitsSince = asideM(placeNed) <= radiusM ? (this.fitsSince ?? time) : undefined;
    const isNearVehicle = asideM(subtract(placeNed, positionNed)) <= radiusM;
    const isHeadingGood = 3 * turnSigma * asideM(positionNed) <= radiusM;
    this.isSettled = time - (this.fitsSince ?? time) >= SETTLED_AFTER_S && (isNearVehicle || isHeadingGood);
  }
}
