import { defer, type OperatorFunction } from 'rxjs';
import type { IqFrame } from '../array/frame';
import { pathOf, type Report } from '../core/measurement';
import { BoundedMap } from '../core/bounded-map';
import type { Outcome } from '../estimation/rejection';
import { addMatrices, diagonal, propagate, scaleMatrix, type Mat3 } from '../geometry/matrix';
import { toMatrix } from '../geometry/rotation';
import { Tracker, type Track } from '../tracking/tracker';
import { mapOk } from './map-ok';
import type { Bearing } from './rotate-to-ned';

export interface TrackedBearing extends Bearing {
  /** The error floor's part of `covarianceNed`. */
  readonly floorNed: Mat3;
  /** Undefined if this bearing is an outlier. */
  readonly track?: Track;
}

/** Adds each tag's smoothed bearing to its raw one. */
export function trackBearings<Frame extends Report = IqFrame>(): OperatorFunction<
  Outcome<Bearing, Frame>,
  Outcome<TrackedBearing, Frame>
> {
  return (bearings) =>
    defer(() => {
      const trackers = new BoundedMap<string, Tracker>(64);
      return bearings.pipe(
        mapOk<Bearing, TrackedBearing, Frame>((bearing) => {
          const tracker = trackers.obtain(pathOf(bearing.frame), () => new Tracker());
          // Averaging shrinks the noise, and not the error floor.
          const floor = propagate(toMatrix(bearing.nedFromArray), bearing.floorArray ?? diagonal(0));
          const noise = addMatrices(bearing.covarianceNed, scaleMatrix(floor, -1));
          const track = tracker.update(bearing.frame.time, bearing.losNed, noise);
          return {
            ...bearing,
            floorNed: floor,
            track: track && { ...track, covarianceNed: addMatrices(track.covarianceNed, floor) },
          };
        }),
      );
    });
}
