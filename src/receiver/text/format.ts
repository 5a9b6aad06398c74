import type { IqFrame } from '../../array/frame';
import type { ReceiverOptions } from '../decoder';

/** Costs at most 1.6% in wavelength, for text that names no channel. */
export const MID_BAND_MHZ = 2440;

/** What a text format is given by the decoder that feeds it lines. */
export interface TextContext {
  readonly options: ReceiverOptions;
  /** The time of a report that starts on this line, given the time that it states itself, if any. */
  stamp(statedTime?: number): number;
  emit(frame: IqFrame): void;
  /** Counts a report that cannot be read, and says why. */
  reject(why: string): void;
  /** Told once, however often it is called. */
  assume(what: string): void;
  refuse(why: string): void;
}

export interface TextFormat {
  /** Whether the line was this format's. */
  read(line: string): boolean;
  /** Whether a report is under way. */
  readonly busy: boolean;
}
