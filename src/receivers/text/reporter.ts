import { channelAt, MID_BAND_MHZ } from '../../core/array/channels';
import { MAX_SAMPLES, type IqFrame } from '../../core/array/frame';
import { fullSampleCount } from '../../core/array/schedule';
import { matchTag, type ReceiverOptions } from '../decoder';
import { guessPhy } from '../tone';
import type { Failure, TextReport } from './format';
import type { GuessedLayout } from './layout';

/** Whether the board has timing of its own, and so many samples are one of its reports. */
export const isTimedWhole = (count: number, { board }: ReceiverOptions): boolean =>
  (board?.timed?.slotsFor(count).length ?? 0) > 0;

/**
 * The slot and the PHY: by the flags, or else the text, or else a given layout, or else the report's own samples. Where
 * a board gives so many samples with only one slot, it is that one.
 */
export function radioOf(
  { facts, iq }: TextReport,
  layout: GuessedLayout,
  options: ReceiverOptions,
): Pick<GuessedLayout, 'slot_us' | 'phy'> {
  const timed = options.board?.timed;
  const possible = timed?.slotsFor(iq.length / 2) ?? [];
  const slot = possible.length === 1 ? possible[0] : (options.slotUs ?? facts.slot);
  const phy = options.phy ?? facts.phy;
  if (options.layout) return { slot_us: slot ?? layout.slot_us, phy: phy ?? layout.phy };
  const slot_us = slot ?? ([2, 1] as const).find((us) => iq.length / 2 === fullSampleCount(us)) ?? layout.slot_us;
  const reference = possible.length > 0 ? timed?.read(iq, slot_us ?? 1, [0]).reference : undefined;
  return { slot_us, phy: phy ?? guessPhy(reference ?? iq) };
}

/** A report's frame; or why this report has none; or why none can have one. */
export function frameOf(report: TextReport, layout: GuessedLayout, options: ReceiverOptions): IqFrame | Failure {
  const { facts, iq, time } = report;
  const { board } = options;
  const count = iq.length / 2;
  if (count > MAX_SAMPLES) return { rejection: `a report can have at most ${MAX_SAMPLES} samples` };
  if (!Number.isInteger(count) || !iq.every(Number.isFinite))
    return { rejection: `expected pairs of I and Q, found ${iq.length} values` };
  if (board?.timed && !isTimedWhole(count, options))
    return { rejection: `this board gives no report of ${count} samples; it is cut short, or is another board's` };
  if (!board?.timed && count > fullSampleCount(1))
    return { rejection: `${count} samples are more than a tone has; for a TI board, give --array boostxl-aoa` };

  const pattern = options.pattern ?? facts.pattern ?? layout.pattern;
  const { slot_us: slotUs, phy } = radioOf(report, layout, options);
  if (!pattern)
    return { refusal: 'the input does not say in which order the antennas were sampled; give --pattern, or --array' };
  if (!slotUs)
    return {
      refusal: `the input does not say how long a slot is, and ${count} samples do not show it; give --slot-us`,
    };
  if (!phy) return { refusal: 'neither the input nor its layout names the PHY; give --phy' };
  const timed = board?.timed?.read(iq, slotUs, pattern);
  const { address, channel: frequencyMhz } = facts;
  return {
    time,
    frequencyMhz: frequencyMhz ?? MID_BAND_MHZ,
    channel: frequencyMhz && channelAt(frequencyMhz),
    phy,
    sampling: timed?.sampling ?? { slotUs, pattern },
    iq: timed?.iq ?? iq,
    tag: (address && matchTag(options.tags, address)) ?? facts.tag ?? address,
    address,
    array: facts.array,
    rssiDbm: facts.rssi,
    fault: facts.fault,
  };
}
