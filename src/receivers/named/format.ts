import type { Angle } from '../../core/angle';
import { MAX_NAME_LENGTH } from '../../core/array/frame';
import type { RangeMeasurement } from '../../core/measurement';
import type { Line } from '../text/lines';

/** What a receiver has worked out for itself. */
export type Reading = Angle | RangeMeasurement;

/** False if it only stands in for something that could not be read. */
export const isSound = (reading: Reading): boolean =>
  reading.kind === 'range' ? !Number.isNaN(reading.rangeM) : reading.fault !== 'malformed';

/** What a line says of its own time. */
export interface Stated {
  /** Tells one stream of readings from the others in the same text. */
  readonly sender: string;
  /** In seconds, by the sender's clock. */
  readonly time?: number;
  /** That clock counts from the sender's last reset. */
  readonly sinceBoot?: boolean;
  /** Since its last reading, where it states that and no time. */
  readonly intervalS?: number;
}

/** Gives each reading its time: as a file has it, or as it arrives. */
export interface Timeline {
  /** `stale` says that it has waited in a buffer for an unknown time. */
  place(stated: Stated, line: Line): { readonly time: number; readonly stale?: boolean };
  /** For a line that is too damaged to state anything. */
  now(): number;
}

/** What a format is given by the decoder that feeds it lines. */
export interface NamedContext {
  readonly timeline: Timeline;
  emit(reading: Reading): void;
  /** Counts a reading that cannot be read, and says why. */
  reject(standIn: Reading, why: string): void;
  /** Told once, however often it is called. */
  assume(what: string): void;
  refuse(why: string): void;
}

/** A format that names itself in every reading, or in a header, so that nothing has to be guessed. */
export interface NamedFormat {
  /** Whether the line was this format's. */
  read(line: Line): boolean;
  end?(): void;
}

/** A name from the air, cut to a length that every output can hold. */
export const nameOf = (text: string | undefined): string | undefined =>
  text?.trim().slice(0, MAX_NAME_LENGTH) || undefined;

/** The angle, at the time that the timeline gives it. */
export function placed(angle: Omit<Angle, 'time'>, { time, stale }: ReturnType<Timeline['place']>): Angle {
  return stale ? { ...angle, time, fault: 'stale-frame' } : { ...angle, time };
}
