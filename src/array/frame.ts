export type Phy = '1M' | '2M';

/** The receiver stepped through a pattern of HCI antenna IDs, one sample a slot. */
export interface SwitchedSampling {
  readonly slotUs: 1 | 2;
  readonly pattern: readonly number[];
}

/** Each sample's time and antenna ID, for any other radio. */
export interface ExplicitSampling {
  readonly timesUs: readonly number[];
  readonly elements: readonly number[];
}

export const FRAME_FAULTS = ['bad-crc', 'angle-of-departure', 'no-resources', 'malformed', 'stale-frame'] as const;
export type FrameFault = (typeof FRAME_FAULTS)[number];

/** One IQ report: the samples of one constant tone extension. */
export interface IqFrame {
  /** When it was on the air, in seconds. */
  readonly time: number;
  readonly frequencyMhz: number;
  readonly phy: Phy;
  readonly sampling: SwitchedSampling | ExplicitSampling;
  /** I, Q, I, Q, ... as the radio gave them, saturation markers included. */
  readonly iq: ArrayLike<number>;
  /** The tag, as it was asked for; otherwise its address. */
  readonly tag?: string;
  /** The tag's Bluetooth address and advertised name, where they are known. */
  readonly address?: string;
  readonly name?: string;
  /** The address of another tag on the air that fits the same setting, and is not followed. */
  readonly rival?: string;
  /** The name of the array that heard it, where there are several. */
  readonly array?: string;
  /** Bluetooth LE channel index. */
  readonly channel?: number;
  readonly rssiDbm?: number;
  /** The periodic advertising event counter. */
  readonly counter?: number;
  /** What the receiver or the parser found wrong with it. */
  readonly fault?: FrameFault;
}

/** A whole 160 µs tone at the radio's fastest rate, 8 MHz, fits. */
export const MAX_SAMPLES = 1280;
export const MAX_SPAN_US = 320;
export const MAX_PATTERN_LENGTH = 75;
export const MAX_NAME_LENGTH = 64;

/** Stands in for a report that could not be read, so that it is counted like any other. */
export function malformedFrame(time: number): IqFrame {
  return { time, frequencyMhz: 2440, phy: '1M', sampling: { slotUs: 1, pattern: [] }, iq: [], fault: 'malformed' };
}

/** What tells this tag from all others. */
export const identityOf = ({ address, tag }: IqFrame): string => address ?? tag ?? '';

/** Names the pair of array and tag: one line of sight. */
export const pathOf = (frame: IqFrame): string => `${frame.array ?? ''}\n${identityOf(frame)}`;
