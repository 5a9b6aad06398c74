import { azimuthOf, directionOf, elevationOf } from '../../core/geometry/frames';
import { IDENTITY, type Quaternion } from '../../core/geometry/rotation';
import { norm, scale, type Vec3 } from '../../core/geometry/vector';
import { arrayNamed, type Installation } from '../../core/installation';
import type { Report } from '../../core/measurement';
import { endsOf, lineOf, signOf } from '../../fusion/models/line-of-sight';
import type { Series } from '../align/series';

/** What is known to have been so at a report. Angles are in NED, from the array to the tag. */
export interface Truly {
  readonly azimuth: number;
  readonly elevation?: number;
  readonly rangeM?: number;
  /** The vehicle, from the pad. */
  readonly positionNed?: Vec3;
}

/** `time` is on the radio's clock. Undefined where the truth has a gap. */
export type Truth = (time: number, report: Pick<Report, 'array' | 'tag'>) => Truly | undefined;

/** Of a vehicle whose place from the pad is known. */
export function truthOfPlaces(
  installation: Installation,
  placeAt: (time: number) => Vec3 | undefined,
  attitudeAt: (time: number) => Quaternion | undefined,
): Truth {
  return (time, { array, tag }) => {
    const positionNed = placeAt(time);
    const mounted = arrayNamed(installation, array);
    if (!positionNed || !mounted) return undefined;
    const ends = endsOf(installation, mounted, tag, attitudeAt(time) ?? IDENTITY, IDENTITY);
    const line = scale(lineOf(ends, positionNed, 0), signOf(ends));
    return { azimuth: azimuthOf(line), elevation: elevationOf(line), rangeM: norm(line), positionNed };
  };
}

/** A row of the series that {@link truthOfAngles} takes: a direction, so that it can be interpolated across south. */
export const angleRow = (azimuth: number, elevation: number): Vec3 => directionOf(azimuth, elevation || 0);

export function truthOfAngles(directions: Series, hasElevation: boolean): Truth {
  return (time) => {
    const found = directions.at(time, Infinity);
    if (!found) return undefined;
    const direction = [found[0], found[1], found[2]] as const;
    return { azimuth: azimuthOf(direction), elevation: hasElevation ? elevationOf(direction) : undefined };
  };
}
