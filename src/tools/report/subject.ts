import type { AntennaArray } from '../../core/array/antenna-array';
import type { Vec3 } from '../../core/geometry/vector';
import type { Span } from './content';
import type { FlightLog } from './flight-log';
import type { Times } from './times';
import type { VehicleLog } from './vehicle-log';

/** What the sentences of a report are made from. */
export interface Subject {
  readonly log: FlightLog;
  readonly times: Times;
  readonly array: AntennaArray;
  readonly isArrayOnGround: boolean;
  /** What could not be read. */
  readonly damage: readonly string[];
  /** It holds no traces, so they were made now. */
  readonly isReplayed: boolean;
  readonly showsPlace: boolean;
  /** With a truth: the names of what was fitted to it. */
  readonly fitted?: readonly string[];
}

export const spansOf = ({ log }: Subject, lane: string, { system }: VehicleLog): readonly Span[] =>
  log.lanes.all.find((each) => each.name === lane && each.system === system)?.spans ?? [];

/** Those that anything is known of, by system ID. In a fleet, one with no ID stands for the tags that are nobody's. */
export function vehiclesOf({ log }: Subject): VehicleLog[] {
  const all = [...log.vehicles.values()].sort((a, b) => (a.system ?? Infinity) - (b.system ?? Infinity));
  return all.filter(({ system, counts }) => system !== undefined || all.length === 1 || counts.reports > 0);
}

export function nameOf(subject: Subject, { system }: VehicleLog): string {
  if (system !== undefined) return `Vehicle ${system}`;
  return vehiclesOf(subject).length > 1 ? 'Other tags' : '';
}

const capitalised = (text: string): string => text.replace(/^[a-z](?![\w]*_)/, (first) => first.toUpperCase());

/** With a capital and a full stop, and whom it is about if there is a fleet. */
export function sentence(text: string, about = ''): string {
  return `${about ? `${about}: ${text}` : capitalised(text)}${/[.?]$/.test(text) ? '' : '.'}`;
}

export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

export const metres = (length: number): string => `${length.toFixed(Math.abs(length) < 10 ? 2 : 0)} m`;

export const whereabouts = ([north, east, down]: Vec3): string =>
  `${metres(Math.hypot(north, east))} from the pad's centre and ${metres(-down)} above it`;
