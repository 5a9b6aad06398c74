import { defer, type OperatorFunction } from 'rxjs';
import type { IqFrame } from '../../core/array/frame';
import type { Bearing, TrackedBearing } from '../../core/bearing';
import { BoundedMap } from '../../core/bounded-map';
import { addMatrices, diagonal, propagate, scaleMatrix } from '../../core/geometry/matrix';
import { toMatrix } from '../../core/geometry/rotation';
import { pathOf, type Report } from '../../core/measurement';
import type { Outcome } from '../../core/outcome';
import { Tracker } from '../tracking/tracker';
import { mapOk } from './map-ok';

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
          const widened = track && { ...track, covarianceNed: addMatrices(track.covarianceNed, floor) };
          return Object.assign({}, bearing, { floorNed: floor, track: widened });
        }),
      );
    });
}
