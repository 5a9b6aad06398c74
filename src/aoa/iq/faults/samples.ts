import type { IqFrame } from '../../../core/array/frame';
import { REFERENCE_SAMPLES } from '../../../core/array/schedule';
import { fault } from '../../../core/faults/fault';
import { degrees } from '../../../core/geometry/vector';
import type { StreamFault } from '../../../core/outcome';
import { groupBy, median } from '../../../core/statistics';
import { saturationMarker, screen } from '../screen';

// Faults that show in the samples as they arrive, before any estimate.

const MAJORITY = 0.7;

/** Two 8-bit samples make one of 16, so such a report is half samples and half whatever followed them in memory. */
function wrongWidth(whole: readonly IqFrame[]): StreamFault[] {
  const same = (a: ArrayLike<number>, b: ArrayLike<number>, from: number, to: number): boolean => {
    for (let n = from; n < to; n++) if (a[n] !== b[n]) return false;
    return true;
  };
  const stuck = whole.filter(({ iq }, n) => {
    const before = whole.at(n - 1)?.iq ?? [];
    const half = 2 * Math.ceil(iq.length / 4);
    const wide = saturationMarker(iq) !== -128;
    return n > 0 && wide && same(iq, before, half + 2, iq.length) && !same(iq, before, 0, half - 2);
  });
  if (stuck.length <= MAJORITY * (whole.length - 1) || stuck.length === 0) return [];
  return [fault('stream/wrong-width')];
}

/** A tone lasts a multiple of 8 µs, so 1 µs slots give an even count of samples, and 2 µs slots an odd one of at most 45. */
function wrongSlot(whole: readonly IqFrame[]): StreamFault[] {
  const stated = whole.flatMap(({ sampling, iq }) =>
    'slotUs' in sampling ? [{ slotUs: sampling.slotUs, count: iq.length / 2 }] : [],
  );
  const wrong = stated.filter(({ slotUs, count }) => (slotUs === 2 ? count > 45 : count === 45));
  if (wrong.length <= MAJORITY * stated.length) return [];
  const [{ slotUs, count }] = wrong;
  return [fault('stream/impossible-slot', { count, given: slotUs, slot: 3 - slotUs })];
}

/** From the reference samples alone, which no pattern or slot affects: the tone turns +90° a microsecond on 1M, and 180° on 2M. */
function wrongTone(whole: readonly IqFrame[]): StreamFault[] {
  const turns = whole.map(({ iq, sampling, phy }) => {
    const timesUs = 'timesUs' in sampling ? sampling.timesUs : Array.from({ length: REFERENCE_SAMPLES }, (_, n) => n);
    let re = 0;
    let im = 0;
    let size = 0;
    for (let n = 0; n < timesUs.length && timesUs[n] - timesUs[0] < REFERENCE_SAMPLES - 2; n++) {
      const later = timesUs.indexOf(timesUs[n] + 1);
      if (later < 0) continue;
      re += iq[2 * later] * iq[2 * n] + iq[2 * later + 1] * iq[2 * n + 1];
      im += iq[2 * later + 1] * iq[2 * n] - iq[2 * later] * iq[2 * n + 1];
      size += iq[2 * n] ** 2 + iq[2 * n + 1] ** 2;
    }
    return { phy, re: re / (size || 1), im: im / (size || 1) };
  });
  return [...groupBy(turns, ({ phy }) => phy)].flatMap(([phy, own]): StreamFault[] => {
    const re = median(own.map((turn) => turn.re));
    const im = median(own.map((turn) => turn.im));
    if (Math.hypot(re, im) < 0.3) return [];
    const turnDeg = degrees(Math.atan2(im, re));
    const seen = { turn: turnDeg.toFixed(0), phy, expected: phy === '1M' ? '+90' : '180' };
    if (Math.abs(turnDeg + 90) < 30) return [fault('stream/swapped-iq', seen)];
    let likely = phy;
    if (Math.abs(turnDeg - 90) < 30) likely = '1M';
    if (Math.abs(turnDeg) > 150) likely = '2M';
    return likely === phy ? [] : [fault('stream/other-phy', { ...seen, likely })];
  });
}

/** Any of these garbles what the others look at, so only the first is told. `whole` are undamaged and not short. */
export function sampleFault(whole: readonly IqFrame[]): StreamFault | undefined {
  const sound = whole.filter((frame) => !screen(frame));
  return wrongWidth(whole).at(0) ?? wrongSlot(whole).at(0) ?? wrongTone(sound).at(0);
}
