import { TONE_HZ } from '../../core/array/channels';
import { degrees, wrapAngle } from '../../core/geometry/vector';
import { groupBy, median, rms } from '../../core/statistics';
import type { Inspection } from './inspection';
import { hasPhase, saturationMarker } from './screen';

export interface AntennaHealth {
  readonly id: number;
  /** Against the median antenna. */
  readonly levelDb: number;
  /** The RMS scatter of its phase between visits within a report. */
  readonly jitterDeg: number;
}

const FLOOR_DB = -60;

/** Each sample's phase as it arrived, and with the tone and the CFO taken off; undefined where it is saturated. */
export function samplePhases({
  frame: { iq, phy },
  schedule: { timesUs },
  lobe,
}: Inspection): ({ raw: number; corrected: number } | undefined)[] {
  const marker = saturationMarker(iq);
  return timesUs.map((timeUs, n) => {
    if (!hasPhase(iq[2 * n], iq[2 * n + 1], marker)) return undefined;
    const raw = Math.atan2(iq[2 * n + 1], iq[2 * n]);
    return { raw, corrected: wrapAngle(raw - 2e-6 * Math.PI * (TONE_HZ[phy] + lobe.cfoHz) * (timeUs - timesUs[0])) };
  });
}

export function antennaHealth(inspections: readonly Inspection[]): AntennaHealth[] {
  const visits = inspections.flatMap((inspection) => {
    const { tone, lobe, schedule } = inspection;
    const phases = samplePhases(inspection);
    return tone.ids.map((id, k) => {
      const re = lobe.sums[2 * k];
      const im = lobe.sums[2 * k + 1];
      const count = Math.max(1, tone.counts[k]);
      const errors = phases.flatMap((phase, n) =>
        phase && schedule.elements[n] === id ? wrapAngle(phase.corrected - Math.atan2(im, re)) : [],
      );
      const level = Math.hypot(re, im) / count / Math.sqrt(tone.totalEnergy / tone.sampleCount);
      return { id, level, jitter: count > 1 ? rms(errors) * Math.sqrt(count / (count - 1)) : 0 };
    });
  });
  const antennas = [...groupBy(visits, ({ id }) => id)].map(([id, own]) => ({
    id,
    level: median(own.map(({ level }) => level)),
    jitterDeg: degrees(median(own.map(({ jitter }) => jitter))),
  }));
  const usual = median(antennas.map(({ level }) => level));
  return antennas.map(({ id, level, jitterDeg }) => ({
    id,
    jitterDeg,
    levelDb: Math.max(FLOOR_DB, 20 * Math.log10(level / usual) || FLOOR_DB * Number(level === 0)),
  }));
}
