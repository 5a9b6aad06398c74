const DAY_S = 86_400;
const HOUR_S = 3600;
const MAX_LENGTH = 64;
const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];
const CLOCK = String.raw`(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?(?:\s?([ap])\.?\s?m\.?)?`;
const ZONE = String.raw`\s?(?:(z|utc|gmt)|(?:utc|gmt)?([+-]\d\d):?(\d\d)?)`;
const WRITTEN = new RegExp(String.raw`^(?:(.+?)[\sT,_]+)?${CLOCK}(?:${ZONE})?$`, 'i');
/** How a spreadsheet shows a time that has a fraction of a second. */
const MINUTES_AND_SECONDS = /^(\d\d):(\d\d[.,]\d+)$/;
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*/i;

type Order = 'day' | 'month';
type Day = readonly [year: number, month: number, day: number];

/** The time that a text stands for, by each order of day and month that it allows. The likelier order is first. */
type Readings = ReadonlyMap<Order, number>;

/** The hour of a clock that may have AM or PM after it. */
export const hourOf = (hour: number, half?: string): number =>
  half ? (hour % 12) + (/^p/i.test(half) ? 12 : 0) : hour;

const decimal = (text = '0'): number => Number(text.replace(',', '.'));

/** The day that this date names, if whoever wrote it puts the day or the month first. */
function dayIn(date: string, first: Order): Day | undefined {
  const parts = date.replace(WEEKDAY, '').match(/\d+|[a-z]{3,}/gi) ?? [];
  if (parts.length !== 3) return undefined;
  const [a, b, c] = parts.map((part) => MONTHS.indexOf(part.slice(0, 3).toLowerCase()) + 1 || Number(part));
  const year = c < 100 ? 2000 + c : c;
  const named = parts.findIndex((part) => /\D/.test(part));
  // Nobody who writes dots puts the month first.
  const isMonthFirst = named < 0 ? first === 'month' && !date.includes('.') : named === 0;
  const yearLast: Day = isMonthFirst ? [year, a, b] : [year, b, a];
  const day: Day = a > 31 ? [a, b, c] : yearLast;
  const exists = new Date(Date.UTC(day[0], day[1] - 1, day[2])).getUTCMonth() === day[1] - 1;
  return exists ? day : undefined;
}

/** Reads the dates and times of day of one text, as loggers and spreadsheets spell them. With no zone, a date is local. */
export class WrittenTimes {
  private previous?: Readings;
  private order?: Order;
  /** What keeps times in step across midnight, and once a date has proved to be the other way round. */
  private offsetS = 0;
  private lastClockS?: number;
  private lacksSeconds = false;

  constructor(private readonly tell?: { assume?(what: string): void; refuse(why: string): void }) {}

  /** From 1970; or, with no date, from the first midnight. NaN if it is no time. */
  seconds(text: string): number {
    const short = MINUTES_AND_SECONDS.exec(text);
    if (short) return this.unwrapped(60 * Number(short[1]) + decimal(short[2]), HOUR_S);
    const found = text.length <= MAX_LENGTH ? (WRITTEN.exec(text) as (string | undefined)[] | null) : null;
    if (!found) return NaN;
    const [, date, hours, minutes, seconds, half, utc, zoneHours, zoneMinutes = '0'] = found;
    const hour = hourOf(Number(hours), half);
    const withinHourS = 60 * Number(minutes) + decimal(seconds);
    if (hour > 23 || withinHourS > HOUR_S) return NaN;
    // 14:15 alone may as well be minutes and seconds.
    if (date === undefined) return seconds ? this.unwrapped(HOUR_S * hour + withinHourS, DAY_S) : NaN;

    if (!seconds && !this.lacksSeconds)
      this.tell?.assume?.(`${text} has no seconds, so all of a minute's reports have one time; save them with seconds`);
    this.lacksSeconds ||= !seconds;
    const zoneS = HOUR_S * Number(zoneHours ?? 0) + 60 * Number(`${zoneHours?.[0] ?? ''}${zoneMinutes}`);
    const readings = new Map<Order, number>();
    for (const order of half ? (['month', 'day'] as const) : (['day', 'month'] as const)) {
      const day = dayIn(date, order);
      if (!day) continue;
      const start = [day[0], day[1] - 1, day[2], hour] as const;
      const startMs = (utc ?? zoneHours) ? Date.UTC(...start) : new Date(...start).getTime();
      readings.set(order, startMs / 1000 - zoneS + withinHourS);
    }
    return readings.size > 0 ? this.chosen(readings, date) : NaN;
  }

  private unwrapped(clockS: number, periodS: number): number {
    if (this.lastClockS !== undefined) this.offsetS += periodS * Math.round((this.lastClockS - clockS) / periodS);
    this.lastClockS = clockS;
    return clockS + this.offsetS;
  }

  /** Within one day, the order of day and month changes no interval. It has to be known when the date changes. */
  private chosen(readings: Readings, date: string): number {
    if (this.order) return (readings.get(this.order) ?? NaN) + this.offsetS;
    const { previous } = this;
    const [[likelier, time]] = readings;
    this.previous = readings;
    if (!previous) {
      if (readings.size === 1) this.order = likelier;
      else if (new Set(readings.values()).size > 1)
        this.tell?.assume?.(`${date} is read as ${new Date(1000 * time).toDateString()}`);
      return time;
    }
    const [lastTime] = previous.values();
    const steps = [...readings].map(([order, each]) => ({ order, stepS: each - (previous.get(order) ?? NaN) }));
    if (steps.length > 1 && Math.abs(steps[0].stepS - steps[1].stepS) < 1) return time;

    const doubt = `the day and the month of ${date} could be either way round`;
    const step = steps.length === 1 ? steps[0] : steps.find(({ stepS }) => Math.abs(stepS) < HOUR_S);
    if (!step) {
      this.tell?.refuse(`${doubt}, and the date changes here; save the dates with the year first, as 2026-11-23`);
      return NaN;
    }
    this.order = step.order;
    this.offsetS = Math.round(lastTime - (previous.get(step.order) ?? NaN));
    if (steps.length > 1) this.tell?.assume?.(`${doubt}; the ${step.order} is taken to be first, as the times run on`);
    if (this.offsetS !== 0)
      this.tell?.assume?.(`the dates have the ${step.order} first, so the first was misread; the intervals are right`);
    return lastTime + step.stepS;
  }
}
