import {
  DEFAULT_PATTERN,
  NORDIC_12_PATCH,
  NORDIC_PATCH_IDS,
  NORDIC_SAMPLE_PATTERN,
  type AntennaArray,
} from '../../../core/array/antenna-array';
import type { IqFrame, SwitchedSampling } from '../../../core/array/frame';
import { scheduleOf, WRAP_RULES, type WrapRule } from '../../../core/array/schedule';
import { fault, percent } from '../../../core/faults/fault';
import type { StreamFault } from '../../../core/outcome';
import { median } from '../../../core/statistics';
import { antennaHealth } from '../antennas';
import { Aperture } from '../aperture';
import { inspect, type Inspection } from '../inspection';
import { screen } from '../screen';
import { scatterAtLag } from './symptoms';

// Faults of the antennas and their switching, which show in how a few reports fit a wave.

/** Reflections have faded a healthy patch by 10 dB. A dead one adds little to the fit, so the rest still make a wave. */
const DEAD = { levelDb: -14, minCoherence: 0.8 };
/** Healthy boards among strong reflections have shown 0.90; antennas in the wrong order give 0.8 or less. */
const MIN_COHERENCE = 0.86;
/** A wrong wrap rule gives about 0.92, except near boresight, where it does no harm. */
const SOUND_COHERENCE = 0.955;
/** Below this ratio, noise alone spoils the fit. */
export const MIN_SNR = 2;
const TRIAL_FRAMES = 3;
const MAX_PERIOD = 38;

export function antennaName(id: number, array: AntennaArray): string {
  return array === NORDIC_12_PATCH && NORDIC_PATCH_IDS.includes(id)
    ? `ID ${id} (patch ${NORDIC_PATCH_IDS.indexOf(id) + 1})`
    : `ID ${id}`;
}

/** Another slot, wrap rule or well-known pattern under which the reports fit far better. */
export function betterSampling(inspections: readonly Inspection[], array: AntennaArray): StreamFault | undefined {
  const tried = inspections.slice(-TRIAL_FRAMES);
  const { sampling } = tried[0].frame;
  if (!('pattern' in sampling)) return undefined;
  /** The share of energy that one wave leaves unexplained, if the reports were sampled this way. */
  const misfit = (change: Partial<SwitchedSampling>, rules: readonly WrapRule[] = WRAP_RULES): number => {
    const frames = tried.map(({ frame }) => ({ ...frame, sampling: { ...frame.sampling, ...change } }));
    const explained = (frame: IqFrame, rule: WrapRule): number =>
      screen(frame) ? 0 : (inspect(frame, scheduleOf(frame, rule), array)?.explained ?? 0);
    return 1 - Math.max(...rules.map((rule) => median(frames.map((frame) => explained(frame, rule)))));
  };
  const slotUs = sampling.slotUs === 1 ? 2 : 1;
  const ring = [...NORDIC_PATCH_IDS.slice(10), ...NORDIC_PATCH_IDS.slice(0, 10)];
  const trials = [
    ...WRAP_RULES.map((other) => ({
      left: misfit({}, [other]),
      found: fault('stream/other-wrap-rule', { rule: other }),
    })),
    { left: misfit({ slotUs }), found: fault('stream/other-slot', { slot: slotUs }) },
    ...(array === NORDIC_12_PATCH ? [NORDIC_SAMPLE_PATTERN, DEFAULT_PATTERN, ring] : []).map((pattern) => ({
      left: misfit({ pattern }),
      found: fault('stream/other-pattern', { pattern: pattern.join() }),
    })),
  ];
  const best = trials.reduce((a, b) => (b.left < a.left ? b : a));
  return best.left < 0.6 * (1 - median(tried.map(({ explained }) => explained))) ? best.found : undefined;
}

/** The fewest slots after which the samples repeat, if they plainly do. */
function periodOf(inspections: readonly Inspection[]): number | undefined {
  const scatters = Array.from({ length: MAX_PERIOD }, (_, n) =>
    median(inspections.map(({ frame, tone }) => (scatterAtLag(frame, n + 1) * tone.sampleCount) / tone.totalEnergy)),
  );
  const least = Math.min(...scatters);
  return least < 0.15 ? 1 + scatters.findIndex((scatter) => scatter < 2 * least) : undefined;
}

/** For reports that are known not to follow their pattern: the best that can be said of why. */
export function wrongPattern(inspections: readonly Inspection[], array: AntennaArray): StreamFault {
  const better = betterSampling(inspections, array);
  if (better) return better;
  const { sampling } = inspections[0].frame;
  const period = 'pattern' in sampling ? periodOf(inspections) : undefined;
  const length = 'pattern' in sampling ? sampling.pattern.length : 0;
  const explained = median(inspections.map((each) => each.explained));
  return period && period > 1 && period !== length && period !== length - 1
    ? fault('stream/other-period', { period, length })
    : fault('stream/no-wave', { share: percent(explained) });
}

/** A pattern that could give no bearing, whatever the samples. */
export function unusablePattern({ tone }: Inspection, array: AntennaArray): StreamFault | undefined {
  const aperture = Aperture.of(array, tone);
  if (tone.ids.length === 1) return fault('stream/one-antenna');
  if (!aperture) return fault('stream/absent-antennas', { ids: tone.ids.filter((id) => !array.has(id)).join(', ') });
  return aperture.usable ? undefined : fault('bearings/no-aperture');
}

/** Revisits that disagree, while the reference samples are steady, are not revisits at all. */
export const scrambled = (inspections: readonly Inspection[]): boolean =>
  median(inspections.map(({ noise, lobe }) => noise / lobe.referenceNoise)) > 5 &&
  median(inspections.map(({ snr }) => snr)) < 8;

export const fitsWell = (inspections: readonly Inspection[]): boolean =>
  median(inspections.map(({ coherence }) => coherence)) > SOUND_COHERENCE &&
  median(inspections.map(({ noise, lobe }) => noise / lobe.referenceNoise)) < 5;

export const incoherent = (inspections: readonly Inspection[]): boolean =>
  median(inspections.map(({ coherence }) => coherence)) < MIN_COHERENCE &&
  median(inspections.map(({ snr }) => snr)) > MIN_SNR;

/** A quick look, for whether {@link deadAntennas} is worth its time. */
export function hasFaintAntenna({ tone: { counts, sampleCount }, lobe: { sums, energy } }: Inspection): boolean {
  const faint = (10 ** (DEAD.levelDb / 10) * energy) / sampleCount;
  return counts.some((count, k) => sums[2 * k] ** 2 + sums[2 * k + 1] ** 2 <= faint * count * count);
}

export function deadAntennas(inspections: readonly Inspection[], array: AntennaArray): StreamFault | undefined {
  if (median(inspections.map(({ coherence }) => coherence)) < DEAD.minCoherence) return undefined;
  const dead = antennaHealth(inspections)
    .filter(({ levelDb }) => levelDb < DEAD.levelDb)
    .map(
      ({ id, levelDb, jitterDeg }) =>
        `${antennaName(id, array)} is at ${levelDb.toFixed(0)} dB with ${jitterDeg.toFixed(0)}° of jitter`,
    );
  return dead.length > 0 ? fault('stream/dead-antennas', { antennas: dead.join(', and ') }) : undefined;
}
