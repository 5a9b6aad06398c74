import { pathOf, type IqFrame } from '../array/frame';
import { REFERENCE_SAMPLES } from '../array/schedule';
import { REJECTIONS, type RejectionReason } from '../estimation/rejection';
import { screen } from '../estimation/screen';
import { degrees } from '../geometry/vector';
import { groupBy, median, sum } from '../statistics';
import { percent, type Finding } from './finding';

// Faults that show in the reports as they arrive, before any estimate.

/** A beacon's packets are this far apart, in seconds: too far to land on, and too far to track. */
const SLOW_S = { note: 0.25, fault: 1.5 };
/** Healthy receivers have given as few as 4% of whole reports. */
const SHORT_SHARE = { note: 0.1, fault: 0.98 };
const SCREENED_SHARE = { note: 0.05, fault: 0.25 };
const MAJORITY = 0.7;

/** By time spent waiting, so that bursts do not hide a slow beacon. Its waits are alike; those of a fading signal are not. */
function slowBeacon(frames: readonly IqFrame[]): Finding[] {
  const waits = [...groupBy(frames, pathOf).values()].flatMap((own) =>
    own.slice(1).map(({ time }, n) => Math.max(0, time - own[n].time)),
  );
  for (const level of ['fault', 'note'] as const) {
    const long = waits.filter((wait) => wait > SLOW_S[level]);
    if (sum(long) <= sum(waits) / 2) continue;
    const gapS = median(long);
    if (
      long.filter((wait) => Math.abs(wait / gapS - 1) < 0.15).length < long.length / 2 ||
      (long.length === 1 && waits.length > 10)
    ) {
      return [
        {
          level: 'note',
          name: 'dropouts',
          text: `reports stop for up to ${Math.max(...long).toFixed(1)} s at a time; move the tag nearer, or into view`,
        },
      ];
    }
    const text = `reports come every ${gapS.toFixed(2)} s, too slow to land on; use "bluebearing beacon", or set the beacon's periodic interval to 100 ms`;
    return [{ level, name: 'slow beacon', text }];
  }
  return [];
}

function screened(frames: readonly IqFrame[]): Finding[] {
  const advice: Partial<Record<RejectionReason, [string, string]>> = {
    short: [
      'short reports',
      `${REJECTIONS.short}; set the beacon's CTE to 160 µs. Some are usual, most of all on a weak signal`,
    ],
    saturated: ['saturation', REJECTIONS.saturated],
  };
  const usable = frames.filter((frame) => screen(frame) !== 'short').length;
  return [...groupBy(frames, screen)].flatMap(([reason, { length }]): Finding[] => {
    const [limit, share] =
      reason === 'short' ? [SHORT_SHARE, length / frames.length] : [SCREENED_SHARE, length / usable];
    if (!reason || share < limit.note) return [];
    const [name, text] = advice[reason] ?? [reason, REJECTIONS[reason]];
    return [{ level: share > limit.fault ? 'fault' : 'note', name, text: `${percent(share)} of reports: ${text}` }];
  });
}

/** Two 8-bit samples make one of 16, so such a report is half samples and half whatever followed them in memory. */
function wrongWidth(whole: readonly IqFrame[]): Finding[] {
  const halves = whole.map(({ iq }) => [
    Array.from(iq).slice(0, 2 * Math.floor(iq.length / 4)),
    Array.from(iq).slice(2 * Math.ceil(iq.length / 4) + 2),
  ]);
  const stuck = halves.filter(([head, tail], n) => {
    const before = halves.at(n - 1) ?? [];
    const repeats = n > 0 && tail.join() === before[1].join() && head.join() !== before[0].join();
    return repeats || (new Set(tail).size <= 2 && new Set(head).size > 4);
  });
  if (stuck.length <= MAJORITY * (whole.length - 1) || stuck.length === 0) return [];
  const text =
    'the second half of each report never changes; the code that prints them reads 8-bit samples as 16-bit. Read them as int8_t';
  return [{ level: 'fault', name: '8-bit samples read as 16-bit', text }];
}

/** A tone lasts a multiple of 8 µs, so 1 µs slots give an even count of samples, and 2 µs slots an odd one of at most 45. */
function wrongSlot(whole: readonly IqFrame[]): Finding[] {
  const stated = whole.flatMap(({ sampling, iq }) =>
    'slotUs' in sampling ? [{ slotUs: sampling.slotUs, count: iq.length / 2 }] : [],
  );
  const wrong = stated.filter(({ slotUs, count }) => (slotUs === 2 ? count > 45 : count === 45));
  if (wrong.length <= MAJORITY * stated.length) return [];
  const [{ slotUs, count }] = wrong;
  return [
    {
      level: 'fault',
      name: 'wrong slot',
      text: `${count} samples a report cannot come from ${slotUs} µs slots; give --slot-us ${3 - slotUs}`,
    },
  ];
}

/** From the reference samples alone, which no pattern or slot affects: the tone turns +90° a microsecond on 1M, and 180° on 2M. */
function wrongTone(whole: readonly IqFrame[]): Finding[] {
  const turns = whole.map(({ iq, sampling, phy }) => {
    const timesUs = 'timesUs' in sampling ? sampling.timesUs : Array.from({ length: REFERENCE_SAMPLES }, (_, n) => n);
    let [re, im, size] = [0, 0, 0];
    for (let n = 0; n < timesUs.length && timesUs[n] - timesUs[0] < REFERENCE_SAMPLES - 2; n++) {
      const later = timesUs.indexOf(timesUs[n] + 1);
      if (later < 0) continue;
      re += iq[2 * later] * iq[2 * n] + iq[2 * later + 1] * iq[2 * n + 1];
      im += iq[2 * later + 1] * iq[2 * n] - iq[2 * later] * iq[2 * n + 1];
      size += iq[2 * n] ** 2 + iq[2 * n + 1] ** 2;
    }
    return { phy, re: re / (size || 1), im: im / (size || 1) };
  });
  return [...groupBy(turns, ({ phy }) => phy)].flatMap(([phy, own]): Finding[] => {
    const [re, im] = [median(own.map((turn) => turn.re)), median(own.map((turn) => turn.im))];
    if (Math.hypot(re, im) < 0.3) return [];
    const turnDeg = degrees(Math.atan2(im, re));
    const seen = `the tone turns ${turnDeg.toFixed(0)}° a microsecond, where the ${phy} PHY gives ${phy === '1M' ? '+90' : '180'}°`;
    if (Math.abs(turnDeg + 90) < 30)
      return [{ level: 'fault', name: 'swapped I and Q', text: `${seen}; print I first, then Q` }];
    const likely = Math.abs(turnDeg - 90) < 30 ? '1M' : Math.abs(turnDeg) > 150 ? '2M' : phy;
    return likely === phy ? [] : [{ level: 'fault', name: 'wrong PHY', text: `${seen}; give --phy ${likely}` }];
  });
}

export function streamFaults(frames: readonly IqFrame[]): Finding[] {
  const whole = frames.filter(({ iq, fault }) => !fault && iq.length / 2 > REFERENCE_SAMPLES + 4);
  // Any of these garbles what the others look at, so only the first is told.
  const garbling = [wrongWidth, wrongSlot].map((find) => find(whole)).find((found) => found.length > 0);
  return [
    ...(garbling ?? [...wrongTone(whole.filter((frame) => !screen(frame))), ...screened(frames)]),
    ...slowBeacon(frames),
  ];
}
