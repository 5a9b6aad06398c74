import { defer, type MonoTypeOperatorFunction } from 'rxjs';
import { BORESIGHT } from '../../core/angle';
import type { Bearing } from '../../core/bearing';
import { BoundedMap } from '../../core/bounded-map';
import { diagonal, trace } from '../../core/geometry/matrix';
import { rotate } from '../../core/geometry/rotation';
import { angleBetween, cross, dot, norm, radians, scale, subtract, type Vec3 } from '../../core/geometry/vector';
import { pathOf, type Report } from '../../core/measurement';
import type { Outcome } from '../../core/outcome';
import { NO_SWITCHING } from '../iq/faults/switching';
import { mapOk } from './map-ok';

/** How far a tag can be from boresight with the antennas still alike, twice over: an angle, and so many sigmas. */
const UNSEEN = { angle: radians(2), sigmas: 8 };
/** More than an autopilot's position wanders. */
const WANDER_M = 0.3;

/** Of a pad's estimated velocity. */
const PAD_DOUBT = 0.3;

/** The vehicle in some fixed NED frame, and its height above the pad. */
export interface Whereabouts {
  /** Positions can be compared while this stays the same. */
  readonly frame: unknown;
  readonly positionNed: Vec3;
  readonly heightM: number;
  readonly padVelocityNed: Vec3;
}

interface Run {
  readonly time: number;
  readonly boresightNed: Vec3;
  start?: Whereabouts & { readonly time: number };
  stuck: boolean;
  differed?: boolean;
}

/** A tone that stays perfectly on boresight, while the array turns or the vehicle moves across it, is not a bearing. */
export function doubtBoresight<Frame extends Report>(
  whereabouts?: (time: number) => Whereabouts | undefined,
): MonoTypeOperatorFunction<Outcome<Bearing, Frame>> {
  return (bearings) =>
    defer(() => {
      const runs = new BoundedMap<string, Run>(64);
      const doubt = mapOk<Bearing, Bearing, Frame>((bearing) => {
        if (!bearing.alike && runs.size === 0) return bearing;
        const { frame, losArray, covarianceArray, floorArray = diagonal(0) } = bearing;
        const path = pathOf(frame);
        const unseen =
          UNSEEN.angle + UNSEEN.sigmas * Math.sqrt(Math.max(0, trace(covarianceArray) - trace(floorArray)));
        const known = runs.get(path);
        // Noise makes one report in a thousand seem to differ.
        const ended =
          !bearing.alike && !(known?.stuck && !known.differed && angleBetween(losArray, BORESIGHT) < unseen / 2);
        if (known) known.differed = !bearing.alike;
        if (ended || frame.time < (known?.time ?? -Infinity)) runs.delete(path);
        if (ended) return bearing;

        const boresightNed = rotate(bearing.nedFromArray, BORESIGHT);
        const run = runs.obtain(path, () => ({ time: frame.time, boresightNed, stuck: false }));
        const now = whereabouts?.(frame.time);
        if (now && now.frame !== run.start?.frame) run.start = { ...now, time: frame.time };
        const { lineArray, nedFromArray } = bearing;
        const turned = lineArray
          ? Math.abs(dot(rotate(nedFromArray, lineArray), run.boresightNed))
          : angleBetween(boresightNed, run.boresightNed);
        run.stuck ||= turned > unseen;
        if (now && run.start && !lineArray) {
          const rangeM = Math.max(now.heightM, run.start.heightM) / Math.abs(boresightNed[2]);
          const padMoved = scale(now.padVelocityNed, frame.time - run.start.time);
          const acrossM = norm(
            cross(subtract(subtract(now.positionNed, run.start.positionNed), padMoved), boresightNed),
          );
          run.stuck ||= acrossM > WANDER_M + rangeM * unseen + PAD_DOUBT * norm(padMoved);
        }
        return run.stuck ? { status: 'no-switching', frame, fault: NO_SWITCHING } : bearing;
      });
      return doubt(bearings);
    });
}
