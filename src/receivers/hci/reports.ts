import { CHANNEL_COUNT, channelFrequencyMhz } from '../../core/array/channels';
import { malformedFrame, type IqFrame, type Phy } from '../../core/array/frame';
import { guessPhy } from '../tone';
import type { IqReport } from './events';

/** What an IQ report does not say of itself. */
export interface Train {
  readonly pattern: readonly number[];
  readonly slotUs?: 1 | 2;
  readonly phy?: Phy;
  readonly tag?: string;
  readonly address?: string;
  readonly name?: string;
  readonly rival?: string;
}

export function frameOf(report: IqReport, train: Train, time: number): IqFrame {
  const { channel, rssiDbm, counter, fault, iq } = report;
  const { pattern, tag, address, name, rival } = train;
  const slotUs = train.slotUs ?? report.slotUs;
  if (channel >= CHANNEL_COUNT || (slotUs !== 1 && slotUs !== 2))
    return { ...malformedFrame(time), tag, address, counter, fault: fault ?? 'malformed' };
  const phy = train.phy ?? report.phy ?? guessPhy(iq);
  return {
    time,
    frequencyMhz: channelFrequencyMhz(channel),
    phy,
    sampling: { slotUs, pattern },
    iq,
    tag,
    address,
    name,
    rival,
    channel,
    rssiDbm,
    counter,
    fault,
  };
}
