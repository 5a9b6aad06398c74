import { fileError } from '../core/errors';
import { ByteSource } from '../recording/files';
import { DataflashDecoder } from './dataflash';
import type { Decoder, Entry } from './entry';
import type { LogFormat } from './formats';
import { VehicleTableDecoder } from './vehicle-table';

/** A vehicle's log. */
export interface LogFile {
  readonly path: string;
  readonly format: LogFormat;
  /** In a telemetry log of several vehicles. */
  readonly system?: number;
}

/** A library is loaded only for the format that needs it. */
async function decoderOf({ format, system }: LogFile): Promise<Decoder> {
  if (format === 'tlog') return new (await import('./tlog.js')).TlogDecoder(system);
  if (format === 'ulog') return new (await import('./ulog.js')).UlogDecoder();
  return format === 'table' ? new VehicleTableDecoder() : new DataflashDecoder();
}

/** A batch at a time, read only as fast as they are taken. */
export async function* readLog(file: LogFile): AsyncGenerator<Entry[]> {
  const decoder = await decoderOf(file);
  try {
    for await (const chunk of new ByteSource(file.path)) yield decoder.push(chunk);
    yield decoder.end?.() ?? [];
  } catch (error) {
    throw fileError('read', file.path, error);
  }
}
