import { steadyClock } from '../clock';
import type { Report } from '../measurement';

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
export interface IqFrame extends Report {
  readonly frequencyMhz: number;
  readonly phy: Phy;
  readonly sampling: SwitchedSampling | ExplicitSampling;
  /** I, Q, I, Q, ... as the radio gave them, saturation markers included. */
  readonly iq: ArrayLike<number>;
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

export const isIqFrame = (report: Report): report is IqFrame =>
  'sampling' in report && !('kind' in report && (report.kind === 'bearing' || report.kind === 'angle'));

const isList = (value: unknown): boolean => typeof value === 'object' && value !== null && 'length' in value;
const isArray = (value: unknown): boolean => Array.isArray(value) || ArrayBuffer.isView(value);
const isOptional = (type: string) => (value: unknown) => value === undefined || value === null || typeof value === type;
const isOptionalText = isOptional('string');
const isOptionalNumber = isOptional('number');

/** The frame, if it has the parts that its type promises; one from another program may not. Otherwise a malformed one. */
export function wellShaped(given: IqFrame): IqFrame {
  const { time, iq, sampling, tag, address, name, rival, array, channel, rssiDbm, counter, fault } = { ...given };
  const parts: Partial<SwitchedSampling & ExplicitSampling> = { ...sampling };
  const sampled = 'pattern' in parts ? isArray(parts.pattern) : isArray(parts.timesUs) && isArray(parts.elements);
  const shaped =
    typeof time === 'number' &&
    isList(iq) &&
    sampled &&
    [tag, address, name, rival, array].every(isOptionalText) &&
    [channel, rssiDbm, counter].every(isOptionalNumber) &&
    (!fault || FRAME_FAULTS.includes(fault));
  return shaped ? given : malformedFrame(typeof time === 'number' ? time : steadyClock());
}
