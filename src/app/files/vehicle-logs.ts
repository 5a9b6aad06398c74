import type { Input } from '../../core/input';
import { logFormatOf, type LogFormat } from '../../logs/formats';
import { measurementsBy, type LogUse } from '../../logs/measurements';
import { readLog, type LogFile } from '../../logs/read';
import { ByteSource, statOf } from '../../recording/files';

/** A log that has been put on the radio's clock. */
export interface AlignedLog {
  readonly file: LogFile;
  readonly use: LogUse;
  /** Only what it has between these times of the radio's is of use. */
  readonly from: number;
  readonly to: number;
}

/** Undefined for anything but a file that is a vehicle's log. */
export async function logFormatAt(path: string): Promise<LogFormat | undefined> {
  if (!statOf(path)?.isFile()) return undefined;
  const source = new ByteSource(path);
  // Whoever reads it next says what is wrong with it.
  const start = await source.peek(0).catch(() => undefined);
  await source.close();
  return start && logFormatOf(start);
}

export async function* logInputs({ file, use, from, to }: AlignedLog): AsyncGenerator<Input[]> {
  const measurementsOf = measurementsBy(use);
  for await (const entries of readLog(file)) {
    const measurements = entries.flatMap(measurementsOf);
    if (measurements.length > 0 && measurements.every(({ time }) => time > to)) return;
    yield measurements.filter(({ time }) => time >= from && time <= to);
  }
}
