import { UNIX_S } from '../../core/clock';
import { USUAL_LAG_S } from '../../core/autopilot-sensors';
import { UserError } from '../../core/errors';
import { readLog, type LogFile } from '../../logs/read';
import { LogClock } from '../../tools/align/log-clock';
import { Motion } from '../../tools/align/motion';

/** What a first reading of a vehicle's log shows. */
export interface VehicleSide {
  /** On the clock that `timeOf` gives, with each fix at its own moment. */
  readonly motion: Motion;
  /** From an entry's time: UTC, if that is wanted and the log has it; otherwise the time since it first booted. */
  readonly timeOf: (logS: number) => number;
  readonly isUtc: boolean;
  readonly fixLagS: number;
  readonly from: number;
  readonly to: number;
}

export async function surveyLog(file: LogFile, wantsUtc: boolean): Promise<VehicleSide> {
  const [motion, clock] = [new Motion(), new LogClock()];
  for await (const entries of readLog(file))
    for (const entry of entries) {
      motion.take(entry);
      clock.take(entry);
    }
  const filled = motion.all.filter(({ length }) => length > 0);
  if (filled.length === 0) throw new UserError(`${file.path}: it holds no attitude, height or position of a vehicle`);

  const fixLagS = file.format === 'table' ? 0 : (motion.fixLagS() ?? USUAL_LAG_S);
  const toUnix = clock.toUnix(fixLagS);
  const firstS = Math.min(...filled.map(({ from }) => from));
  // UTC still joins the boots, and steadies the crystal.
  const zeroS = toUnix && !wantsUtc ? toUnix(firstS) - firstS : 0;
  const timeOf = toUnix ? (logS: number): number => toUnix(logS) - zeroS : (logS: number): number => logS;
  for (const series of filled) series.retime((logS) => timeOf(logS) - (series === motion.fixes ? fixLagS : 0));
  const from = timeOf(firstS);
  return { motion, timeOf, isUtc: from > UNIX_S, fixLagS, from, to: Math.max(...filled.map(({ to }) => to)) };
}
