import { samplePhases } from '../../aoa/iq/antennas';
import { Aperture } from '../../aoa/iq/aperture';
import { inspect } from '../../aoa/iq/inspection';
import type { AntennaArray } from '../../core/array/antenna-array';
import { channelFrequencyMhz, MID_BAND_MHZ, wavenumber } from '../../core/array/channels';
import { isIqFrame } from '../../core/array/frame';
import { scheduleOf, type WrapRule } from '../../core/array/schedule';
import { quadratic } from '../../core/geometry/matrix';
import { degrees, scale, type Vec3 } from '../../core/geometry/vector';
import type { HealthPart } from '../../core/health-part';
import type { Report } from '../../core/measurement';
import { arrayBearingOf, fixOf, type GuidedStep, type Step } from '../../core/update';
import type { Verdict } from './verdict';

type Figure = readonly [value: number, sigma: number];

/** One bearing, for the history and the map. */
export interface Point {
  readonly time: number;
  readonly system?: number;
  readonly tag: string;
  readonly frequencyMhz: number;
  readonly azimuthDeg: number;
  readonly elevationDeg: number;
  readonly positionNed?: Vec3;
  /** Each with its sigma. The turn is from the configured heading, where the vehicle's motion shows it. */
  readonly rangeM?: Figure;
  readonly heightM?: Figure;
  readonly turnDeg?: Figure;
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

/** The way that a docked vehicle faces, in radians from north; and the tags, whichever end carries them. */
export interface DockView {
  readonly yaw: number;
  readonly tags: readonly { readonly name: string; readonly placeNed: Vec3 }[];
}

/** Why a browser is not served. */
export type Refusal = Pick<Verdict, 'why' | 'remedy'>;

/** One vehicle now, from the pad. */
export interface VehicleView {
  readonly system?: number;
  readonly positionNed?: Vec3;
  readonly protectionLevelM?: number;
  readonly dock?: DockView;
  /** Where GNSS has it, once the pad is surveyed. */
  readonly gnssNed?: Vec3;
  readonly backup?: { readonly state: string; readonly level: HealthPart['level']; readonly meaning: string };
}

/** What the page is sent, a few times a second. */
export interface Snapshot {
  /** It is another after a restart. */
  readonly run: string;
  /** On a steady clock of the node's; and the time of its data. */
  readonly sentAtMs: number;
  readonly time: number;
  readonly verdicts: readonly Verdict[];
  readonly health: readonly HealthPart[];
  /** Those since the last snapshot. */
  readonly points: readonly Point[];
  readonly vehicles: readonly VehicleView[];
  readonly workings?: Workings;
}

function frequencyOf(report: Report): number {
  if (isIqFrame(report)) return report.frequencyMhz;
  return (report.channel !== undefined && channelFrequencyMhz(report.channel)) || MID_BAND_MHZ;
}

export function pointOf(step: Step, system?: number): Point | undefined {
  if (step.status !== 'ok') return undefined;
  const { frame, azimuth, elevation, losNed } = step;
  const fix = fixOf(step);
  return {
    time: frame.time,
    system,
    frequencyMhz: frequencyOf(frame),
    azimuthDeg: degrees(azimuth),
    elevationDeg: degrees(elevation),
    tag: isIqFrame(frame) || !frame.array ? (frame.tag ?? '') : `${frame.tag ?? ''} at ${frame.array}`,
    positionNed: fix?.positionNed,
    rangeM: fix && [fix.rangeM, Math.sqrt(quadratic(fix.covarianceNed, losNed))],
    heightM: fix && [-fix.positionNed[2], Math.sqrt(fix.covarianceNed[2][2])],
    turnDeg: fix?.filter && [degrees(fix.filter.turn), degrees(fix.filter.turnSigma)],
  };
}

export function workingsOf(step: GuidedStep, rule: WrapRule, array: AntennaArray): Workings | undefined {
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
    losArray: arrayBearingOf(step)?.losArray,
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
