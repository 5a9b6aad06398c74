import { UNIX_S } from '../core/clock';
import { isDataflash } from './dataflash';
import { isVehicleTable } from './vehicle-table';

export type LogFormat = 'dataflash' | 'tlog' | 'ulog' | 'table';

export const STAMP_BYTES = 8;
const ULOG_MAGIC = Buffer.from('ULog\x01\x12\x35', 'latin1');
/** By its first byte: the bytes of a MAVLink packet beside its payload. */
const OVERHEAD: Partial<Record<number, number>> = { 0xfe: 8, 0xfd: 12 };
const SIGNATURE_BYTES = 13;
/** The year 2100. */
const LATEST_S = 4.1e9;
/** Some ground stations write a little text first. */
const TLOG_WITHIN_BYTES = 4096;

/** In a telemetry log: that of the packet whose stamp is here; zero if there is none, and undefined if it takes more bytes to tell. */
export function packetLengthAt(bytes: Buffer, at: number): number | undefined {
  const from = at + STAMP_BYTES;
  if (from + 3 > bytes.length) return undefined;
  const overhead = OVERHEAD[bytes[from]];
  if (!overhead || (bytes.readUInt32BE(at) * 2 ** 32) / 1e6 > LATEST_S) return 0;
  return overhead + bytes[from + 1] + (bytes[from] === 0xfd && bytes[from + 2] & 1 ? SIGNATURE_BYTES : 0);
}

function isTlog(start: Buffer): boolean {
  const follows = (at: number, count: number): boolean => {
    const length = packetLengthAt(start, at);
    return count === 0 || (!!length && follows(at + STAMP_BYTES + length, count - 1));
  };
  const isDated = (at: number): boolean => (start.readUInt32BE(at) * 2 ** 32) / 1e6 > UNIX_S;
  for (let at = 0; at < TLOG_WITHIN_BYTES; at++) if (follows(at, 3) && (at === 0 || isDated(at))) return true;
  return false;
}

/** By its content. Undefined for anything that is no vehicle's log. */
export function logFormatOf(start: Buffer): LogFormat | undefined {
  if (isDataflash(start)) return 'dataflash';
  if (start.subarray(0, ULOG_MAGIC.length).equals(ULOG_MAGIC)) return 'ulog';
  if (isVehicleTable(start)) return 'table';
  return isTlog(start) ? 'tlog' : undefined;
}
