import { defer, map, type OperatorFunction } from 'rxjs';
import { NORDIC_12_PATCH, type AntennaArray } from '../../core/array/antenna-array';
import type { IqFrame } from '../../core/array/frame';
import type { ArrayBearing } from '../../core/bearing';
import { BoundedMap } from '../../core/bounded-map';
import { dot, radians, type Vec3 } from '../../core/geometry/vector';
import { pathOf } from '../../core/measurement';
import type { Outcome } from '../../core/outcome';
import { estimateDirection, whyNoWave, type DirectionOptions } from '../iq/direction';
import { FaultWatch } from '../iq/faults/watch';
import { inspect } from '../iq/inspection';
import { Steady } from '../iq/steady';
import { TwoRaySelector } from '../iq/two-ray-selector';
import type { Corrected } from './remove-cfo';

export const DEFAULT_FIELD_OF_VIEW_DEG = 80;
/** With it, the stated sigma covers the error on the real recordings. */
export const DEFAULT_ERROR_FLOOR_DEG = 2;

const STEADY_COSINE = Math.cos(radians(8));

/** What is kept for each tag at each array. */
interface Path {
  readonly faults: FaultWatch;
  readonly image: TwoRaySelector;
  readonly direction: Steady<Vec3>;
}

export interface BeamformOptions {
  readonly array?: AntennaArray;
  /** The greatest angle from boresight at which a bearing is given. */
  readonly fieldOfViewDeg?: number;
  /** The systematic error of a 12-patch board at boresight, which is in every covariance. 0 gives the noise alone. */
  readonly errorFloorDeg?: number;
  /** Down, in the array frame. Given that, the ground's image of the tag is fitted too. */
  readonly groundDown?: (frame: IqFrame) => Vec3 | undefined;
  /** The array's height above the ground and the tag's range, which place that image when the tag is near. */
  readonly groundGeometry?: (frame: IqFrame) => { heightM: number; rangeM: number } | undefined;
  /** Where to start the search, in the array frame, in place of the tag's last direction. It saves time and never changes the answer. */
  readonly predict?: (frame: IqFrame) => Vec3 | undefined;
}

/**
 * Chooses the CFO lobe and the direction together. It rejects what fits poorly or fits two directions, and every
 * report of a stream that shows a fault.
 */
export function beamform(options: BeamformOptions = {}): OperatorFunction<Outcome<Corrected>, Outcome<ArrayBearing>> {
  const { array = NORDIC_12_PATCH, groundDown, groundGeometry, predict } = options;
  const fieldOfView = radians(options.fieldOfViewDeg ?? DEFAULT_FIELD_OF_VIEW_DEG);
  const errorFloor = radians(options.errorFloorDeg ?? DEFAULT_ERROR_FLOOR_DEG);
  const behind = fieldOfView > Math.PI / 2;
  return (reports) =>
    defer(() => {
      const paths = new BoundedMap<string, Path>(64);
      const begin = (): Path => ({
        faults: new FaultWatch(array),
        image: new TwoRaySelector(),
        direction: new Steady((a, b) => dot(a, b) > STEADY_COSINE),
      });
      return reports.pipe(
        map((report) => {
          const { frame } = report;
          const { faults, image, direction } = paths.obtain(pathOf(frame), begin);
          if (report.status !== 'ok') return faults.judge(report);
          const { schedule, tone } = report;
          const inspection = inspect(frame, schedule, array, tone, {
            behind,
            predicted: predict ? predict(frame) : direction.predict(frame.time),
          });
          if (!inspection?.wave) return faults.judge({ status: whyNoWave(array, tone), frame }, inspection);
          const down = groundDown?.(frame);
          const withImage: DirectionOptions['withImage'] =
            down && ((...fitted) => image.fit(...fitted, { down, geometry: groundGeometry?.(frame) }));
          const outcome = estimateDirection(inspection, inspection.wave, { fieldOfView, errorFloor, withImage });
          direction.note(outcome.status === 'ok' ? outcome.losArray : undefined);
          return faults.judge(outcome, inspection);
        }),
      );
    });
}
