import { TONE_HZ } from '../array/channels';
import { MAX_PATTERN_LENGTH, MAX_SAMPLES, MAX_SPAN_US, type IqFrame } from '../array/frame';
import { fullSampleCount, REFERENCE_SAMPLES } from '../array/schedule';
import type { RejectionReason } from './rejection';

/** Marked samples are left out; past this share, the rest are clipped or chosen by phase, and cannot be trusted. */
const MAX_SATURATED_SHARE = 0.1;
const MAX_MAGNITUDE = 1e12;

/** The value that marks a sample as out of range: the lowest of 8 bits or of 16. */
export function saturationMarker(iq: ArrayLike<number>): number {
  for (let n = 0; n < iq.length; n++) if (iq[n] > 127 || iq[n] < -128) return -32768;
  return -128;
}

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

/** Why a report is not worth estimating from, if it is not. */
export function screen(frame: IqFrame): RejectionReason | undefined {
  if (frame.fault) return frame.fault;
  if (!wellFormed(frame)) return 'malformed';
  const { iq, sampling } = frame;
  const slotsNeeded = 'pattern' in sampling ? Math.max(1, sampling.pattern.length - 1) : 1;
  if (iq.length / 2 < REFERENCE_SAMPLES + slotsNeeded) return 'short';
  const marker = saturationMarker(iq);
  let saturated = 0;
  for (let n = 0; n < iq.length; n += 2) if (iq[n] === marker || iq[n + 1] === marker) saturated++;
  return saturated > (MAX_SATURATED_SHARE * iq.length) / 2 ? 'saturated' : undefined;
}
