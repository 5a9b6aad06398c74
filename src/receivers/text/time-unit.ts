import { median } from '../../core/statistics';

export const PER_SECOND = { s: 1, ms: 1e3, us: 1e6, ns: 1e9 };
export type TimeUnit = keyof typeof PER_SECOND;

/** Bluetooth's shortest interval. A longer step between times is not so many milliseconds, but microseconds. */
const SHORTEST_INTERVAL_US = 7500;

/** Unix times in milliseconds and finer units are greater than any count of seconds. */
export const unixUnitOf = (time: number): TimeUnit | undefined =>
  (['ns', 'us', 'ms'] as const).find((unit) => time > 1e8 * PER_SECOND[unit]);

/** Of times that name no unit: a count from 1970 shows it by its size, and any other by the step between reports. */
export function timeUnitOf(values: readonly number[]): TimeUnit {
  const steps = values.slice(1).flatMap((value, n) => (value > values[n] ? value - values[n] : []));
  const step = steps.length > 0 ? median(steps) : 0;
  const size = median(values);
  const unix = unixUnitOf(size);
  if (unix === 'ns' || step >= 1e3 * SHORTEST_INTERVAL_US) return 'ns';
  if (unix === 'us' || step >= SHORTEST_INTERVAL_US) return 'us';
  const ticks = values.every(Number.isInteger) && size < 1e9 && (size >= 100 || step >= 5);
  return unix === 'ms' || step >= 20 || ticks ? 'ms' : 's';
}
