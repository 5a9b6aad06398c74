import type { AntennaArray } from '../array/antenna-array';
import { wavenumber } from '../array/channels';
import { scheduleOf, type WrapRule } from '../array/schedule';
import { samplePhases } from '../estimation/antennas';
import { Aperture } from '../estimation/aperture';
import { inspect } from '../estimation/inspection';
import { degrees, scale, type Vec3 } from '../geometry/vector';
import type { HealthPart } from '../health/part';
import type { Step } from '../pipeline/navigate';

/** One bearing, for the history and the map. */
export interface Point {
  readonly time: number;
  readonly frequencyMhz: number;
  readonly azimuthDeg: number;
  readonly elevationDeg: number;
  readonly positionNed?: Vec3;
}

/** The workings for one report. The browser computes the spectrum from them, so that navigation does not. */
export interface Workings {
  readonly status: string;
  readonly tag: string;
  readonly cfoHz: number;
  readonly losArray?: Vec3;
  /** Each element's position times the wavenumber, and the sum of its corrected samples. */
  readonly elements: readonly { readonly id: number; readonly place: Vec3; readonly re: number; readonly im: number }[];
  readonly samples: readonly {
    readonly timeUs: number;
    readonly id: number;
    readonly raw: number;
    readonly corrected: number;
  }[];
}

/** What the page is sent, a few times a second. */
export interface Snapshot {
  readonly health: readonly HealthPart[];
  /** Those since the last snapshot. */
  readonly points: readonly Point[];
  readonly workings?: Workings;
}

export function pointOf(step: Step): Point | undefined {
  if (step.status !== 'ok') return undefined;
  const { frame, azimuth, elevation, fix } = step;
  const positionNed = typeof fix === 'string' ? undefined : fix.positionNed;
  return {
    time: frame.time,
    frequencyMhz: frame.frequencyMhz,
    azimuthDeg: degrees(azimuth),
    elevationDeg: degrees(elevation),
    positionNed,
  };
}

export function workingsOf(step: Step, rule: WrapRule, array: AntennaArray): Workings | undefined {
  const { frame, status } = step;
  const inspection = inspect(frame, scheduleOf(frame, rule), array);
  if (!inspection) return undefined;
  const { tone, lobe, schedule } = inspection;
  const aperture = Aperture.of(array, tone);
  const k = wavenumber(frame.frequencyMhz);
  return {
    status,
    tag: frame.tag ?? '',
    cfoHz: lobe.cfoHz,
    losArray: step.status === 'ok' ? step.losArray : 'inArray' in step ? step.inArray.losArray : undefined,
    elements: tone.ids.map((id, n) => ({
      id,
      place: scale(aperture?.positions[n] ?? [0, 0, 0], k),
      re: lobe.sums[2 * n],
      im: lobe.sums[2 * n + 1],
    })),
    samples: samplePhases(inspection).flatMap((phases, n) =>
      phases ? { timeUs: schedule.timesUs[n] - schedule.timesUs[0], id: schedule.elements[n], ...phases } : [],
    ),
  };
}
