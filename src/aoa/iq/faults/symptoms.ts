import { TONE_HZ } from '../../../core/array/channels';
import type { IqFrame } from '../../../core/array/frame';
import { REFERENCE_SAMPLES } from '../../../core/array/schedule';
import { mean, median } from '../../../core/statistics';
import type { Inspection, Wave } from '../inspection';
import { phasor, setPhasor } from '../phasor';
import { hasPhase, saturationMarker } from '../screen';
import { inner } from '../wave-model';

// What one report can show of a fault that the fit to a wave does not.

/** Each usable sample, less the tone that has these complex amplitudes at the elements. */
function eachResidual(
  { frame: { iq, phy }, schedule: { timesUs, elements }, tone, lobe }: Inspection,
  amplitudeAt: (element: number) => readonly [number, number],
  visit: (i: number, q: number, toneI: number, toneQ: number) => void,
): void {
  const marker = saturationMarker(iq);
  for (let n = tone.referenceApart ? REFERENCE_SAMPLES : 0; n < timesUs.length; n++) {
    if (!hasPhase(iq[2 * n], iq[2 * n + 1], marker)) continue;
    const [re, im] = amplitudeAt(tone.ids.indexOf(elements[n]));
    setPhasor(2e-6 * Math.PI * (TONE_HZ[phy] + lobe.cfoHz) * (timesUs[n] - timesUs[0]));
    const toneI = re * phasor[0] - im * phasor[1];
    const toneQ = re * phasor[1] + im * phasor[0];
    visit(iq[2 * n] - toneI, iq[2 * n + 1] - toneQ, toneI, toneQ);
  }
}

/** Noise's worst sample in a report is about 7 times its median, in energy. */
const SPIKE = 60;
const NARROWEST_RAIL = 128;

/** Whether samples have wrapped round at the limit of their width: they reach it, and some miss the wave by more. */
export function overflowed(inspection: Inspection, { model }: Wave): boolean {
  const { frame, tone, lobe, explained } = inspection;
  if (tone.totalEnergy * (1 - explained) < NARROWEST_RAIL ** 2) return false;
  const marker = saturationMarker(frame.iq);
  const sizeOf = (part: number): number => (part === marker ? 0 : Math.abs(part));
  let largest = 0;
  for (let n = 0; n < frame.iq.length; n++) largest = Math.max(largest, sizeOf(frame.iq[n]));
  const rail = Math.max(NARROWEST_RAIL, 2 ** Math.ceil(Math.log2(largest)));
  if (largest < 0.85 * rail) return false;
  const sizes = Array.from(frame.iq).map(sizeOf);
  if (!sizes.every(Number.isInteger)) return false;
  // After many turns, the samples fill their range evenly.
  if (explained < 0.5 && sizes.filter((size) => size > 0.8 * rail).length > 0.12 * sizes.length) return true;
  const [re, im] = inner(model, lobe.sums).map((part) => part / tone.sampleCount);
  let worst = 0;
  eachResidual(
    inspection,
    (k) => [re * model[2 * k] - im * model[2 * k + 1], re * model[2 * k + 1] + im * model[2 * k]],
    (i, q) => (worst = Math.max(worst, Math.abs(i), Math.abs(q))),
  );
  return worst > 1.2 * rail;
}

/** The variance of a slot's sample, from the change to the one that many slots later. No CFO or pattern affects it. */
export function scatterAtLag({ iq }: IqFrame, lag: number): number {
  let re = 0,
    im = 0,
    energy = 0,
    pairs = 0;
  for (let a = 2 * REFERENCE_SAMPLES, b = a + 2 * lag; b < iq.length; a += 2, b += 2, pairs++) {
    re += iq[b] * iq[a] + iq[b + 1] * iq[a + 1];
    im += iq[b + 1] * iq[a] - iq[b] * iq[a + 1];
    energy += iq[a] * iq[a] + iq[a + 1] * iq[a + 1] + iq[b] * iq[b] + iq[b + 1] * iq[b + 1];
  }
  return pairs < 8 ? Infinity : (energy / 2 - Math.sqrt(re * re + im * im)) / pairs;
}

/** As a share of the signal. With less, the bearing is about right whatever the pattern. */
const MIN_MISFIT = 0.015;

/** Whether the samples repeat within the pattern, and far better than they fit the wave: fewer antennas are in use. */
export function repeatsSooner({ frame, tone, noise, explained }: Inspection): boolean {
  const { sampling } = frame;
  const misfit = ((1 - explained) * tone.totalEnergy) / tone.sampleCount - noise;
  if (!('pattern' in sampling) || misfit < Math.max(noise, (MIN_MISFIT * tone.totalEnergy) / tone.sampleCount))
    return false;
  const { length } = sampling.pattern;
  for (let lag = 2; 2 * lag <= length; lag++) {
    if (length % lag !== 0 && (length - 1) % lag !== 0) continue;
    if (scatterAtLag(frame, lag) - noise < Math.min(0.25 * misfit, 0.7 * noise)) return true;
  }
  return false;
}

/** The power of a flooring shift's offset, in counts, and the greatest share of the signal that it is taken to be. */
const OFFSET = { power: 0.6, share: 0.005 };

function meanAmplitude({ tone, lobe: { sums } }: Inspection): [number, number] {
  let re = 0,
    im = 0;
  for (let n = 0; n < sums.length; n += 2) {
    re += sums[n];
    im += sums[n + 1];
  }
  return [re / tone.sampleCount, im / tone.sampleCount];
}

/** How far the antennas differ from each other at all. Under 1, noise and the samples' offset explain it. */
export function difference(inspection: Inspection): number {
  const { tone, lobe, noise } = inspection;
  const [re, im] = meanAmplitude(inspection);
  const freedom = tone.ids.length - 1;
  const offset = Math.min(OFFSET.power, OFFSET.share * (re * re + im * im));
  const limit = noise * (freedom + 5 * Math.sqrt(freedom)) + offset * tone.sampleCount;
  return (lobe.energy - (re * re + im * im) * tone.sampleCount) / limit;
}

/** The variance of a sample in phase and in level, about one tone for all antennas, as shares of its power. */
export function jitter(inspection: Inspection): { phase: number; level: number } {
  const amplitude = meanAmplitude(inspection);
  const residuals: number[][] = [];
  eachResidual(
    inspection,
    () => amplitude,
    (...parts) => residuals.push(parts),
  );
  const [offsetI, offsetQ] = [0, 1].map((part) => mean(residuals.map((parts) => parts[part])));
  const variance = (of: (i: number, q: number, toneI: number, toneQ: number) => number): number =>
    mean(residuals.map(([i, q, toneI, toneQ]) => of(i - offsetI, q - offsetQ, toneI, toneQ) ** 2)) /
    Math.hypot(...amplitude) ** 4;
  return {
    phase: variance((i, q, toneI, toneQ) => q * toneI - i * toneQ),
    level: variance((i, q, toneI, toneQ) => i * toneI + q * toneQ),
  };
}

/** Whether a sample or two, as from a changed byte, hold most of the scatter, and miss by more than the tone's level. */
export function spiked(inspection: Inspection): boolean {
  const { tone, lobe } = inspection;
  const misses: number[] = [];
  eachResidual(
    inspection,
    (k) => [lobe.sums[2 * k] / tone.counts[k], lobe.sums[2 * k + 1] / tone.counts[k]],
    (i, q) => misses.push(i * i + q * q),
  );
  const worst = Math.max(...misses);
  const few = misses.filter((miss) => miss > worst / 4).length <= 2;
  return few && worst > SPIKE * median(misses) && worst > lobe.energy / tone.sampleCount / 2;
}

/**
 * A tone turns by 18° or more between reference samples, so three alike in a row are bytes that were overwritten. They
 * look like a tone 250 kHz too low, and can choose the wrong lobe.
 */
export function stuckReference({ frame: { iq, sampling } }: Inspection): boolean {
  if (!('pattern' in sampling)) return false;
  const repeats = (n: number): boolean => iq[2 * n] === iq[2 * n - 2] && iq[2 * n + 1] === iq[2 * n - 1];
  for (let n = 2; n < REFERENCE_SAMPLES; n++)
    if (repeats(n) && repeats(n - 1) && hasPhase(iq[2 * n], iq[2 * n + 1], saturationMarker(iq))) return true;
  return false;
}
