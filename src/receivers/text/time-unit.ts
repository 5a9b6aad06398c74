import { median } from '../../core/statistics';
import type { TimeUnit } from './facts';

/** Bluetooth's shortest interval. A longer step between times is not so many milliseconds, but microseconds. */
const SHORTEST_INTERVAL_US = 7500;

/** Of times that name no unit: a count from 1970 shows it by its size, and any other by the step between reports. */
export function timeUnitOf(values: readonly number[]): TimeUnit {
  const steps = values.slice(1).flatMap((value, n) => (value > values[n] ? value - values[n] : []));
  const step = steps.length > 0 ? median(steps) : 0;
  const size = median(values);
  if (size > 1e17 || step >= 1e3 * SHORTEST_INTERVAL_US) return 'ns';
  if (size > 1e14 || step >= SHORTEST_INTERVAL_US) return 'us';
  const ticks = values.every(Number.isInteger) && size < 1e9 && (size >= 100 || step >= 5);
  return size > 1e11 || step >= 20 || ticks ? 'ms' : 's';
}
