import { TONE_HZ } from '../../core/array/channels';
import { MAX_PATTERN_LENGTH, MAX_SAMPLES, MAX_SPAN_US, type IqFrame } from '../../core/array/frame';
import { fullSampleCount, REFERENCE_SAMPLES } from '../../core/array/schedule';
import type { RejectionReason } from '../../core/outcome';

/** Marked samples are left out; past this share, the rest are clipped or chosen by phase, and cannot be trusted. */
const MAX_SATURATED_SHARE = 0.1;
const MAX_MAGNITUDE = 1e12;
/** Noise makes this many equal samples in a row less than one report in a thousand. */
const CONSTANT_TAIL = 6;

/** The value that marks a sample as out of range: the lowest of 8 bits or of 16. */
export function saturationMarker(iq: ArrayLike<number>): number {
  for (let n = 0; n < iq.length; n++) if (iq[n] > 127 || iq[n] < -128) return -32768;
  return -128;
}

/** Old firmware sends a saturated sample as 0,0, which has no phase either. */
export const hasPhase = (i: number, q: number, marker: number): boolean =>
  i !== marker && q !== marker && (i !== 0 || q !== 0);

function wellFormed({ time, frequencyMhz, phy, iq, sampling }: IqFrame): boolean {
  if (!Number.isFinite(time) || !(frequencyMhz >= 2400 && frequencyMhz <= 2500) || !(phy in TONE_HZ)) return false;
  if (iq.length % 2 !== 0 || iq.length > 2 * MAX_SAMPLES) return false;
  for (let n = 0; n < iq.length; n++) if (!(Math.abs(iq[n]) < MAX_MAGNITUDE)) return false;
  if ('pattern' in sampling) {
    const { pattern, slotUs } = sampling;
    const fitsTone = [1, 2].includes(slotUs) && iq.length / 2 <= fullSampleCount(slotUs);
    return fitsTone && pattern.length > 0 && pattern.length <= MAX_PATTERN_LENGTH;
  }
  const { timesUs, elements } = sampling;
  return (
    timesUs.length === iq.length / 2 &&
    elements.length === timesUs.length &&
    timesUs.every((timeUs, n) => (n === 0 || timeUs >= timesUs[n - 1]) && timeUs - timesUs[0] <= MAX_SPAN_US)
  );
}

function hasConstantTail(iq: ArrayLike<number>): boolean {
  let start = iq.length - 2;
  while (start > 0 && iq[start - 2] === iq[start] && iq[start - 1] === iq[start + 1]) start -= 2;
  if (iq.length - start < 2 * CONSTANT_TAIL || iq[start] === saturationMarker(iq)) return false;
  // With no noise and no CFO, a made-up tone on boresight repeats too, but so do its reference samples.
  const noiseless = [0, 1, 2, 3, 4, 5, 6, 7].every((n) => iq[n] === iq[n + 8]);
  return !(noiseless && start > 0 && start <= 2 * REFERENCE_SAMPLES);
}

/** A tone turns, so both I and Q are negative within a few microseconds. */
function isUnsigned({ iq, sampling }: IqFrame): boolean {
  if ('timesUs' in sampling && sampling.timesUs[1] - sampling.timesUs[0] > 2) return false;
  for (let part = 0; part < 2; part++) {
    let n = part,
      raised = 0;
    for (; n < iq.length && iq[n] >= 0; n += 2) if (iq[n] > 0) raised++;
    if (n >= iq.length && raised > 0.4 * iq.length) return true;
  }
  return false;
}

/** Why a report is not worth estimating from, if it is not. */
export function screen(frame: IqFrame): RejectionReason | undefined {
  if (frame.fault) return frame.fault;
  if (!wellFormed(frame)) return 'malformed';
  const { iq, sampling } = frame;
  if (hasConstantTail(iq)) return 'constant-tail';
  const slotsNeeded = 'pattern' in sampling ? Math.max(1, sampling.pattern.length - 1) : 1;
  if (iq.length / 2 < REFERENCE_SAMPLES + slotsNeeded) return 'short';
  const marker = saturationMarker(iq);
  let saturated = 0;
  for (let n = 0; n < iq.length; n += 2) if (iq[n] === marker || iq[n + 1] === marker) saturated++;
  if (saturated > (MAX_SATURATED_SHARE * iq.length) / 2) return 'saturated';
  return isUnsigned(frame) ? 'not-iq' : undefined;
}
