import type { OperatorFunction } from 'rxjs';
import { NORDIC_12_PATCH, type AntennaArray } from '../array/antenna-array';
import type { IqFrame } from '../array/frame';
import { estimateDirection, type ArrayBearing } from '../estimation/direction';
import type { Outcome } from '../estimation/rejection';
import { radians, type Vec3 } from '../geometry/vector';
import { mapOk } from './map-ok';
import type { Corrected } from './remove-cfo';

export const DEFAULT_FIELD_OF_VIEW_DEG = 80;

export interface BeamformOptions {
  readonly array?: AntennaArray;
  /** The greatest angle from boresight at which a bearing is given. */
  readonly fieldOfViewDeg?: number;
  /** Down, in the array frame. Given that, the ground's image of the tag is fitted too. */
  readonly groundDown?: (frame: IqFrame) => Vec3 | undefined;
  /** Where to start the search, in the array frame. It saves time and never changes the answer. */
  readonly predict?: (frame: IqFrame) => Vec3 | undefined;
}

/** Chooses the CFO lobe and the direction together, and rejects what fits poorly or fits two directions. */
export function beamform(options: BeamformOptions = {}): OperatorFunction<Outcome<Corrected>, Outcome<ArrayBearing>> {
  const { array = NORDIC_12_PATCH, fieldOfViewDeg = DEFAULT_FIELD_OF_VIEW_DEG, groundDown, predict } = options;
  const fieldOfView = radians(fieldOfViewDeg);
  return mapOk(({ frame, tone }) =>
    estimateDirection(frame, tone, { array, fieldOfView, down: groundDown?.(frame), predicted: predict?.(frame) }),
  );
}
