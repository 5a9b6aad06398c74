import { fromEuler } from '../core/geometry/rotation';
import { scale, subtract, ZERO, type Vec3 } from '../core/geometry/vector';
import { decoderFor } from '../core/text';
import { Thinning, type Decoder, type Entry } from './entry';
import { headerOf, isBlank, isTitle, MAX_TITLE_LINES, quantityOf, TableReader, type TableRow } from './table';

const HEADER_WITHIN_BYTES = 4096;
/** Only a receiver's table has these. */
const OF_RADIO = /azimuth|elevation|angle|rssi|sample|antenna|channel|range|^[iq]\d*$|^iq/;

const known = (...values: number[]): boolean => values.every(Number.isFinite);

/** Whether it begins with the header of a table of a vehicle's motion. */
export function isVehicleTable(start: Buffer): boolean {
  const lines = decoderFor(start)
    .decode(start.subarray(0, HEADER_WITHIN_BYTES))
    .split(/\r\n?|\n/);
  const { names } = headerOf(lines.find((line, n) => !isBlank(line) && (n >= MAX_TITLE_LINES || !isTitle(line))) ?? '');
  const isOfMotion = (name: string): boolean =>
    ['latitude', 'north', 'height', 'yaw', 'qw', 'airspeed'].includes(quantityOf(name) ?? name);
  return names.length > 1 && names.some(isOfMotion) && !names.some((name) => OF_RADIO.test(name));
}

/** Its times are taken as they stand, and a fix's as its own moment. */
export class VehicleTableDecoder implements Decoder {
  private readonly table = new TableReader();
  private readonly thinning = new Thinning();
  private last?: { readonly time: number; readonly positionNed: Vec3 };

  push(chunk: Buffer): Entry[] {
    return this.table.push(chunk).flatMap((row) => this.entriesOf(row));
  }

  end(): Entry[] {
    return this.table.end().flatMap((row) => this.entriesOf(row));
  }

  private entriesOf(row: TableRow): Entry[] {
    const { time, latitude, longitude, altitude, height, yaw, qw, qx, qy, qz, airspeed } = row;
    const entries: Entry[] = [];
    const takes = (kind: Entry['kind'], ...values: number[]): boolean =>
      known(...values) && this.thinning.takes(kind, time);
    if (takes('attitude', qw, qx, qy, qz))
      entries.push({ kind: 'attitude', time, nedFromBody: { w: qw, x: qx, y: qy, z: qz } });
    if (takes('attitude', yaw))
      entries.push({ kind: 'attitude', time, nedFromBody: fromEuler(row.roll || 0, row.pitch || 0, yaw) });
    if (takes('odometry', row.north, row.east)) entries.push(this.odometryOf(row));
    if (takes('altitude', height)) entries.push({ kind: 'altitude', time, heightM: height });
    if ((latitude !== 0 || longitude !== 0) && takes('fix', latitude, longitude))
      entries.push({ kind: 'fix', time, position: [latitude, longitude, altitude || height || 0] });
    if (takes('airspeed', airspeed)) entries.push({ kind: 'airspeed', time, speed: airspeed });
    return entries;
  }

  private odometryOf({ time, north, east, down, height, northward, eastward, downward }: TableRow): Entry {
    const { last } = this;
    const positionNed: Vec3 = [north, east, down || -height || 0];
    this.last = { time, positionNed };
    const moved = last ? scale(subtract(positionNed, last.positionNed), 1 / (time - last.time)) : ZERO;
    const velocityNed: Vec3 = known(northward, eastward) ? [northward, eastward, downward || 0] : moved;
    return { kind: 'odometry', time, positionNed, velocityNed };
  }
}
