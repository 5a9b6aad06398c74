import { UserError } from '../../core/errors';
import type { Notify } from '../../core/notice';
import type { LogFile } from '../../logs/read';
import type { Settings } from '../config/schema';
import { logFormatAt } from '../files/vehicle-logs';
import { entriesOf } from '../plan/sources';
import type { Prepared } from './prepared';

/** If a vehicle's log is among the sources, or there is a truth, everything is read once to put them together. */
export async function prepare(given: Settings, notify: Notify, truth?: string): Promise<Prepared> {
  const entries = entriesOf(given);
  const formats = await Promise.all(entries.map(({ source }) => logFormatAt(source)));
  const files = entries.flatMap(({ source: path }, n): LogFile[] => {
    const format = formats[n];
    return format ? [{ path, format, system: given.mavlink_system }] : [];
  });
  if (files.length === 0 && given.clock_offset_s !== undefined && truth === undefined)
    throw new UserError("--clock-offset-s does nothing without a vehicle's log; name one, or leave it out");
  if (files.length === 0 && truth === undefined) return { settings: given, logs: [], fitted: [] };

  const sources = entries.filter((_, n) => !formats[n]);
  if (sources.length === 0 && files.length > 0)
    throw new UserError(`${files[0].path} is a vehicle's log, with no Bluetooth in it; give the radio's log beside it`);
  if (files.length > 1)
    throw new UserError(`${files[0].path} and ${files[1].path} are both a vehicle's logs; give one of them`);
  const { joined } = await import('./join.js');
  return joined({ ...given, source: undefined, sources }, files.at(0), truth, notify);
}
