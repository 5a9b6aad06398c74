import { defer, map, type OperatorFunction } from 'rxjs';
import type { Angle } from '../../core/angle';
import type { ArrayBearing } from '../../core/bearing';
import { BoundedMap } from '../../core/bounded-map';
import { fault } from '../../core/faults/fault';
import { trace } from '../../core/geometry/matrix';
import { radians } from '../../core/geometry/vector';
import { pathOf, type Direction, type Report } from '../../core/measurement';
import type { Outcome } from '../../core/outcome';
import { isPossible } from '../../core/possible';
import { AngleError, type AngleOptions } from '../angle-error';

/** Along each axis. A bearing that is vaguer says little more than that the tag is in front. */
const MAX_SIGMA = radians(30);

const DAMAGED = fault('stream/damaged-lines');

interface WeighAnglesOptions extends AngleOptions {
  /** The greatest angle from boresight, in radians. */
  readonly fieldOfView: number;
  readonly isStale: (report: Report) => boolean;
}

/** The step of a direction that came with no IQ samples, and so has NaN for what only they show. */
export function withoutSamples(frame: Report, direction: Direction): Outcome<ArrayBearing, Report> {
  return { status: 'ok', frame, ...direction, cfoHz: NaN, coherence: NaN, snrDb: NaN };
}

/** Gives each of a receiver's angles its sigma and its lag, and rejects those that cannot be trusted. */
export function weighAngles(options: WeighAnglesOptions): OperatorFunction<Angle, Outcome<ArrayBearing, Report>> {
  return (angles) =>
    defer(() => {
      const paths = new BoundedMap<string, AngleError>(64);
      return angles.pipe(
        map((frame): Outcome<ArrayBearing, Report> => {
          if (!isPossible(frame)) return { status: 'malformed', frame: { time: frame.time }, fault: DAMAGED };
          if (frame.fault === 'malformed') return { status: 'malformed', frame, fault: DAMAGED };
          if (frame.fault ?? options.isStale(frame)) return { status: 'stale-frame', frame };
          const direction = paths.obtain(pathOf(frame), () => new AngleError(options)).weigh(frame);
          if (typeof direction === 'string') return { status: direction, frame };
          if (-frame.losArray[2] < Math.cos(options.fieldOfView) - 1e-9)
            return { status: 'outside-field-of-view', frame };
          if (trace(direction.covarianceArray) / 2 > MAX_SIGMA ** 2) return { status: 'uncertain', frame };
          return withoutSamples(frame, direction);
        }),
      );
    });
}
