import { mountAngles } from '../../core/geometry/frames';
import { nedOffset, geodeticAt } from '../../core/geometry/geodetic';
import { add, degrees, scale, type Vec3 } from '../../core/geometry/vector';
import { round } from '../../core/statistics';
import type { Aligned } from '../../tools/align/align';
import type { AlignmentFit } from '../../tools/align/fit';
import type { Motion } from '../../tools/align/motion';
import type { Settings } from '../config/schema';

// What an alignment has found: as settings, and in words.

export const hasMount = ({ boresight, calibration, arrays, mount_frame }: Settings): boolean =>
  [boresight, calibration, arrays, mount_frame].some((given) => given !== undefined);

/** From the start of the track, if the settings say where the pad is. */
export function givenPadOf({ origin, pad_position_m }: Settings, motion: Motion): Vec3 | undefined {
  return origin && motion.origin && add(nedOffset(motion.origin, origin), pad_position_m);
}

export function clockWords({ timing, by, sigmaS = 0 }: Aligned, areUtc: boolean): string {
  if (by === 'utc') return 'both logs have UTC';
  const offset = `${timing.offsetS.toFixed(3)} s is added to its times`;
  if (by === 'given') return `${offset}, as given`;
  const drift = Math.abs(timing.drift) < 5e-7 ? '' : `, and a drift of ${(1e6 * timing.drift).toFixed(0)} ppm`;
  const found = `${offset}, to ±${Math.ceil(1000 * sigmaS)} ms${drift}, from the motion`;
  return areUtc ? `both logs have UTC, but one of the clocks is out: ${found}` : found;
}

/** Each thing that was fitted: its name, the settings that it comes to, and those as flags. */
export interface Finding {
  readonly name: string;
  readonly settings: Partial<Settings>;
  readonly words: string;
}

export function findingsOf(settings: Settings, motion: Motion, fit: AlignmentFit): Finding[] {
  const findings: Finding[] = [];
  const place = motion.origin && geodeticAt(motion.origin, fit.padNed);
  if (place && !settings.origin) {
    const [latitude, longitude, altitudeM] = geodeticAt(place, scale(settings.pad_position_m, -1));
    const origin: Settings['origin'] = [round(latitude, 8), round(longitude, 8), round(altitudeM, 3)];
    const words = `--origin ${origin.join()}, to ±${fit.sigma.padM.toFixed(1)} m if the track is exact`;
    findings.push({ name: "the pad's place", settings: { origin }, words });
  }
  if (!hasMount(settings)) {
    const [heading, elevation, twist] = mountAngles(fit.carrierFromArray).map((angle) => round(angle, 2));
    const flags = `--boresight ${heading},${elevation} --twist-deg ${twist}${fit.mirrored !== settings.mirrored ? ' --mirrored' : ''}`;
    findings.push({
      name: "the array's heading and tilt",
      settings: { boresight: [heading, elevation], twist_deg: twist, mirrored: fit.mirrored !== settings.mirrored },
      words: `${flags}, to ±${degrees(fit.sigma.turn).toFixed(1)}° if the track is exact`,
    });
  }
  return findings;
}
