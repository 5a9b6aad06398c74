import type { HealthPart } from '../../core/health-part';
import type { ScoreTable } from '../score/table';

// What a report holds. The part under `Plots` goes into the page as JSON, for its script.

export type Level = HealthPart['level'];

/** Something that was wrong, and what to change. */
export interface Problem {
  readonly level: 'warn' | 'error';
  readonly text: string;
  readonly advice?: string;
}

/** A time in which one state lasted. */
export interface Span {
  readonly from: number;
  to: number;
  readonly state: string;
  readonly level: Level;
  /** For people; the state's name if there is no more to say. */
  text: string;
}

export interface Lane {
  readonly name: string;
  readonly spans: readonly Span[];
}

/** The times, and then a column for each quantity. NaN, or null once it is JSON, is for what is not known. */
export type Columns = readonly (readonly (number | null)[])[];

export interface Series {
  readonly name: string;
  readonly columns: Columns;
}

/** Each kind of series, by the columns that follow its times. */
export type SeriesKind =
  /** North, east and up from the pad, in metres. */
  | 'track'
  /** Azimuth and its sigma, then elevation and its sigma, in degrees. */
  | 'bearing'
  /** Each component, over its sigma. */
  | 'innovation'
  /** Range in metres, and RSSI. */
  | 'signal'
  /** Reports in that second. */
  | 'rejection'
  /** Against the truth: of azimuth and elevation in degrees, and of position in metres; then the true range and elevation, and the channel. */
  | 'error'
  /** Milliseconds. */
  | 'latency';

export interface VehiclePlots {
  /** Empty unless there is a fleet. */
  readonly name: string;
  readonly lanes: readonly Lane[];
  readonly series: Readonly<Record<SeriesKind, readonly Series[]>>;
}

/** Every time in it is in seconds from a whole hour. */
export interface Plots {
  /** That hour, in seconds from midnight; undefined if the recording's times are no times of day. */
  readonly hourS?: number;
  readonly from: number;
  readonly to: number;
  readonly vehicles: readonly VehiclePlots[];
}

export interface Content {
  readonly title: string;
  readonly story: readonly string[];
  readonly problems: readonly Problem[];
  /** With a truth: the table, and what was fitted to that. */
  readonly score?: { readonly table: ScoreTable; readonly fitted: string };
  readonly events: readonly (readonly [time: string, text: string])[];
  readonly settings: readonly (readonly [name: string, value: string])[];
  readonly plots: Plots;
}
