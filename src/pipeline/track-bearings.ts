import { defer, type OperatorFunction } from 'rxjs';
import { pathOf } from '../array/frame';
import { BoundedMap } from '../bounded-map';
import type { Outcome } from '../estimation/rejection';
import { Tracker, type Track } from '../navigation/tracker';
import { mapOk } from './map-ok';
import type { Bearing } from './rotate-to-ned';

export interface TrackedBearing extends Bearing {
  /** Undefined if this bearing is an outlier. */
  readonly track?: Track;
}

/** Adds each tag's smoothed bearing to its raw one. */
export function trackBearings(): OperatorFunction<Outcome<Bearing>, Outcome<TrackedBearing>> {
  return (bearings) =>
    defer(() => {
      const trackers = new BoundedMap<string, Tracker>(64);
      return bearings.pipe(
        mapOk<Bearing, TrackedBearing>((bearing) => {
          const tracker = trackers.obtain(pathOf(bearing.frame), () => new Tracker());
          return { ...bearing, track: tracker.update(bearing.frame.time, bearing.losNed, bearing.covarianceNed) };
        }),
      );
    });
}
