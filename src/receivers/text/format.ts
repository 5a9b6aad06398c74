import type { IqFrame } from '../../core/array/frame';
import type { ReceiverOptions } from '../decoder';
import type { Facts } from './facts';
import type { Line } from './lines';

/** A report as the text has it, before flags and defaults. */
export interface TextReport {
  readonly facts: Facts;
  readonly iq: readonly number[];
  readonly time: number;
}

/** Why one report cannot be read; or why none can. */
export type Failure = { readonly rejection: string } | { readonly refusal: string };

/** What a parser is given by whoever feeds it lines. */
export interface TextContext {
  readonly options: ReceiverOptions;
  /** The time of a report, given the time that it states itself, if any, and what came of it before this line. */
  stamp(stated?: Facts['time'], earlier?: { length: number; time?: number }): number;
  emit(report: IqFrame | TextReport | Failure): void;
  /** Counts a report that cannot be read, and says why. */
  reject(why: string): void;
}

/** The parser of one format. It guesses nothing, and passes over every line that is not its own. */
export interface TextParser {
  read(line: Line): void;
  end?(): void;
}
