import { UserError } from '../../core/errors';

/** A time before September 2001 is a count from a boot, or from a simulation's start. */
export const isDate = (time: number): boolean => time > 1e9 && time < 1e11;
const HOUR_S = 3600;
const DAY_S = 24 * HOUR_S;

/** Tells the times of one recording: as times of day in this computer's zone, or else as seconds from its start. */
export class Times {
  private readonly offsetS: number;

  constructor(readonly start: number) {
    this.offsetS = isDate(start) ? -60 * new Date(1000 * start).getTimezoneOffset() : 0;
  }

  /** What the times in the plots are counted from. */
  get zero(): number {
    return isDate(this.start) ? this.start - ((this.start + this.offsetS) % HOUR_S) : this.start;
  }

  /** That, in seconds from midnight. */
  get hourS(): number | undefined {
    return isDate(this.start) ? Math.round(this.zero + this.offsetS) % DAY_S : undefined;
  }

  /** Such as "2026-05-01 (UTC+02:00)". */
  get day(): string | undefined {
    if (!isDate(this.start)) return undefined;
    const offset = new Date(1000 * Math.abs(this.offsetS)).toISOString().slice(11, 16);
    return `${this.local(this.start).slice(0, 10)} (UTC${this.offsetS < 0 ? '-' : '+'}${offset})`;
  }

  /** With its date, if that is not the first day's. */
  of(time: number): string {
    if (!isDate(this.start) || !isDate(time)) return `${(time - this.start).toFixed(1)} s`;
    const [day, clock] = this.local(time).split('T');
    return this.local(this.start).startsWith(day) ? clock : `${day} ${clock}`;
  }

  private local(time: number): string {
    return new Date(1000 * (time + this.offsetS)).toISOString().slice(0, 19);
  }
}

export function duration(seconds: number): string {
  if (seconds < 90) return `${seconds.toFixed(seconds < 10 ? 1 : 0)} s`;
  const minutes = Math.round(seconds / 60);
  return minutes < 90 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export interface Window {
  readonly from: number;
  readonly to: number;
}

/** `start` is the recording's. A time of day is the last such time that is no later than `latest`. */
function timeIn(flag: string, text: string, start: number, latest: number): number {
  if (/^\d+(\.\d+)?$/.test(text)) return start + Number(text);
  const clock = /^([01]?\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?$/.exec(text);
  const dated = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d/.test(text) ? Date.parse(text.replace(' ', 'T')) / 1000 : NaN;
  if (!clock && Number.isNaN(dated))
    throw new UserError(
      `bad ${flag}: expected a time such as 14:02, "2026-05-01 14:02:30" or seconds from the start, found "${text}"`,
    );
  if (!isDate(start)) throw new UserError(`the recording has no times of day; give ${flag} in seconds from its start`);
  if (!clock) return dated;
  const [hours, minutes, seconds] = clock.slice(1).map((part: string | undefined) => Number(part ?? 0));
  const time = new Date(1000 * latest).setHours(hours, minutes, seconds, 0) / 1000;
  return time > latest ? time - DAY_S : time;
}

/** The part of a recording that is asked for. `starts` are those of its files. */
export function windowOf(asked: { from?: string; to?: string }, starts: readonly number[]): Window {
  const latest = starts[starts.length - 1] + (starts.length > 1 ? HOUR_S : DAY_S / 2);
  const from = asked.from === undefined ? -Infinity : timeIn('--from', asked.from, starts[0], latest);
  const latestEnd = asked.from === undefined ? latest : from + DAY_S / 2;
  const to = asked.to === undefined ? Infinity : timeIn('--to', asked.to, starts[0], latestEnd);
  if (to <= from) throw new UserError('--to is not after --from; swap them, or give each its date');
  return { from, to };
}
