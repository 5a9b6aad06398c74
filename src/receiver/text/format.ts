import type { IqFrame } from '../../array/frame';
import type { ReceiverOptions } from '../decoder';

/** Costs at most 1.6% in wavelength, for text that names no channel. */
export const MID_BAND_MHZ = 2440;

/** What a text format is given by the decoder that feeds it lines. */
export interface TextContext {
  readonly options: ReceiverOptions;
  /** The time of a report, given the time that it states itself, if any, and what came of it before this line. */
  stamp(statedTime?: number, earlier?: { length: number; time?: number }): number;
  emit(frame: IqFrame): void;
  /** Counts a report that cannot be read, and says why. */
  reject(why: string): void;
  /** Told once, however often it is called. */
  assume(what: string): void;
  refuse(why: string): void;
}

export interface Line {
  /** Without what terminals and loggers add, and the time that they gave it. */
  readonly text: string;
  readonly time?: number;
  /** With that time still in it, as it may be a table's first column. */
  readonly whole: string;
}

export interface TextFormat {
  /** Whether the line was this format's. */
  read(line: Line): boolean;
  /** Whether a report is under way. */
  readonly busy: boolean;
  end?(): void;
}
