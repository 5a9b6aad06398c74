import { map, type MonoTypeOperatorFunction } from 'rxjs';
import type { Outcome } from '../estimation/rejection';
import { systematicCovariance } from '../estimation/uncertainty';
import { addMatrices, propagate } from '../geometry/matrix';
import { toMatrix } from '../geometry/rotation';
import type { Unrotated } from './rotate-to-ned';
import type { TrackedBearing } from './track-bearings';

/** Adds systematic error to every covariance. It comes after the tracker, since averaging does not shrink it. */
export function addErrorFloor(
  sigma: number,
  flat: boolean,
): MonoTypeOperatorFunction<Outcome<TrackedBearing> | Unrotated> {
  return map((report) => {
    if ('inArray' in report) {
      const { losArray, covarianceArray } = report.inArray;
      const floor = systematicCovariance(losArray, sigma, flat);
      return { ...report, inArray: { ...report.inArray, covarianceArray: addMatrices(covarianceArray, floor) } };
    }
    if (report.status !== 'ok') return report;
    const { track } = report;
    const floor = systematicCovariance(report.losArray, sigma, flat);
    const floorNed = propagate(toMatrix(report.nedFromArray), floor);
    return {
      ...report,
      covarianceArray: addMatrices(report.covarianceArray, floor),
      covarianceNed: addMatrices(report.covarianceNed, floorNed),
      track: track && { ...track, covarianceNed: addMatrices(track.covarianceNed, floorNed) },
    };
  });
}
