import {
  DEFAULT_PATTERN,
  NORDIC_12_PATCH,
  NORDIC_PATCH_IDS,
  NORDIC_SAMPLE_PATTERN,
  type AntennaArray,
} from '../array/antenna-array';
import type { IqFrame, SwitchedSampling } from '../array/frame';
import { WRAP_RULES, type WrapRule } from '../array/schedule';
import { noiseVariance } from '../estimation/cfo';
import { REJECTIONS } from '../estimation/rejection';
import { screen } from '../estimation/screen';
import { median } from '../statistics';
import type { AntennaHealth } from './antennas';
import type { Finding } from './finding';
import { inspect, type Inspection } from './inspection';

// Faults of the antennas and their switching, which show in how the reports fit a wave.

/** Reflections have faded a healthy patch by 10 dB. A dead one adds little to the fit, so the rest still make a wave. */
const DEAD = { levelDb: -14, jitterRatio: 3, minCoherence: 0.8 };
/** Healthy boards among strong reflections have shown 0.90; antennas in the wrong order give 0.8 or less. */
const MIN_COHERENCE = 0.86;
/** Below this ratio, noise alone spoils the fit. */
const MIN_SNR = 2;
/** Real patches differ by several decibels; one patch, sampled over and over, differs from itself by noise alone. */
const SAME_ANTENNA_EXCESS = 3;
const TRIAL_FRAMES = 40;

const fault = (name: string, text: string): Finding => ({ level: 'fault', name, text });

export function antennaName(id: number, array: AntennaArray): string {
  return array === NORDIC_12_PATCH && NORDIC_PATCH_IDS.includes(id)
    ? `ID ${id} (patch ${NORDIC_PATCH_IDS.indexOf(id) + 1})`
    : `ID ${id}`;
}

/** How far the antennas differ from each other at all, in units of what noise alone would give. */
function difference({ tone, lobe }: Inspection): number {
  let [re, im] = [0, 0];
  for (let n = 0; n < lobe.sums.length; n += 2) [re, im] = [re + lobe.sums[n], im + lobe.sums[n + 1]];
  return (lobe.energy - (re * re + im * im) / tone.sampleCount) / (tone.ids.length - 1) / noiseVariance(tone, lobe);
}

/** The share of energy that one wave leaves unexplained, if the reports were sampled this way. */
function misfit(
  frames: readonly IqFrame[],
  array: AntennaArray,
  change: Partial<SwitchedSampling>,
  rules: readonly WrapRule[],
): number {
  const changed = frames
    .map((frame) => ({ ...frame, sampling: { ...frame.sampling, ...change } }))
    .filter((frame) => !screen(frame));
  if (changed.length === 0) return 1;
  return Math.min(
    ...rules.map((rule) => 1 - median(changed.map((frame) => inspect(frame, rule, array)?.explained ?? 0))),
  );
}

/** Another slot, wrap rule or well-known pattern under which the reports fit far better. */
function betterSampling(inspections: readonly Inspection[], array: AntennaArray, rule: WrapRule): Finding | undefined {
  const frames = inspections.slice(0, TRIAL_FRAMES).map(({ frame }) => frame);
  const { sampling } = frames[0];
  if (!('pattern' in sampling)) return undefined;
  const slotUs = sampling.slotUs === 1 ? 2 : 1;
  const ring = [...NORDIC_PATCH_IDS.slice(10), ...NORDIC_PATCH_IDS.slice(0, 10)];
  const trials = [
    ...WRAP_RULES.map((other) => ({
      left: misfit(frames, array, {}, [other]),
      found: fault('wrong wrap rule', `the reports fit ${other} far better; give --wrap ${other}, or leave it at auto`),
    })),
    {
      left: misfit(frames, array, { slotUs }, WRAP_RULES),
      found: fault('wrong slot', `the reports fit ${slotUs} µs slots far better; give --slot-us ${slotUs}`),
    },
    ...(array === NORDIC_12_PATCH ? [NORDIC_SAMPLE_PATTERN, DEFAULT_PATTERN, ring] : []).map((pattern) => ({
      left: misfit(frames, array, { pattern }, WRAP_RULES),
      found: fault('wrong pattern', `the reports fit another far better; give --pattern ${pattern.join()}`),
    })),
  ];
  const best = trials.reduce((a, b) => (b.left < a.left ? b : a));
  return best.left < 0.6 * misfit(frames, array, {}, [rule]) ? best.found : undefined;
}

/** The first fault that explains the reports; each would also set off the checks after it. */
export function arrayFaults(
  inspections: readonly Inspection[],
  antennas: readonly AntennaHealth[],
  array: AntennaArray,
  rule: WrapRule,
): Finding[] {
  const [{ aperture, tone }] = inspections;
  if (tone.ids.length === 1)
    return [
      fault(
        'no switching',
        'the pattern stays on one antenna, which gives a tone and no bearing; use one that spans the board',
      ),
    ];
  if (!aperture)
    return [
      fault(
        'wrong pattern',
        `the array has no antenna ${tone.ids.filter((id) => !array.has(id)).join(', ')}; check --pattern and --elements`,
      ),
    ];
  if (!aperture.spansPlane) return [fault('ambiguous pattern', REJECTIONS['no-aperture'])];
  if (aperture.flat && aperture.sideLobe >= 1) {
    return [
      fault(
        'ambiguous pattern',
        'its antennas are spaced so that two directions give the same phases; use all of them, as the default pattern does',
      ),
    ];
  }
  const snr = median(inspections.map((each) => each.snr));
  if (snr > MIN_SNR && median(inspections.map(difference)) < SAME_ANTENNA_EXCESS) {
    const text =
      'every antenna gives the same phase and level, so every bearing is straight ahead; check the antenna board, and the dfegpio pins in the firmware';
    return [fault('no switching', text)];
  }
  const better = betterSampling(inspections, array, rule);
  if (better) return [better];

  const usualJitterDeg = median(antennas.map(({ jitterDeg }) => jitterDeg));
  const dead = antennas.filter(
    ({ levelDb, jitterDeg }) => levelDb < DEAD.levelDb || jitterDeg > Math.max(30, DEAD.jitterRatio * usualJitterDeg),
  );
  // Revisits that disagree on every antenna, while the reference samples are steady, are not revisits at all.
  const scrambled =
    median(inspections.map(({ tone: each, lobe }) => noiseVariance(each, lobe) / lobe.referenceNoise)) > 5 &&
    usualJitterDeg > 15;
  const coherence = median(inspections.map((each) => each.coherence));
  if (dead.length > 0 && !scrambled && coherence > DEAD.minCoherence) {
    return dead.map(({ id, levelDb, jitterDeg }) =>
      fault(
        'dead antenna',
        `${antennaName(id, array)} is at ${levelDb.toFixed(0)} dB with ${jitterDeg.toFixed(0)}° of jitter; check its switch and wiring, or leave it out of --pattern`,
      ),
    );
  }
  if (!scrambled && (coherence > MIN_COHERENCE || snr < MIN_SNR)) return [];
  const text = `the antennas fit no single wave (coherence ${coherence.toFixed(2)}); give the receiver's own --pattern and check --elements, or move away from what reflects`;
  return [fault('wrong pattern', text)];
}
