import { FACING_DOWN, FIX_3D } from '../core/autopilot-sensors';
import { fromEuler } from '../core/geometry/rotation';
import { radians } from '../core/geometry/vector';
import { courseVelocity, joined, Thinning, type Decoder, type Entry } from './entry';

// ArduPilot's DataFlash log, from 3.3 on. Each type of record is described by an earlier one: libraries/AP_Logger/README.md.

const HEAD = [0xa3, 0x95];
const HEADER_BYTES = 3;
const FORMAT = { type: 0x80, bytes: 89 };
const GOOD_RANGE = 4;
const GPS_EPOCH_S = 315_964_800;
const WEEK_S = 604_800;
/** The Unix times of the latest leap seconds, before which GPS time was 16 s ahead. */
const LEAPS_S = [1_435_708_800, 1_483_228_800];

type Read = (bytes: Buffer, at: number) => number;

const int16: Read = (bytes, at) => bytes.readInt16LE(at);
const uint16: Read = (bytes, at) => bytes.readUInt16LE(at);
const int32: Read = (bytes, at) => bytes.readInt32LE(at);
const uint32: Read = (bytes, at) => bytes.readUInt32LE(at);
const over =
  (read: Read, divisor: number): Read =>
  (bytes, at) =>
    read(bytes, at) / divisor;

/** By its letter: the size of a field, and how a number is read from it. */
const FIELDS: Partial<Record<string, readonly [bytes: number, read?: Read]>> = {
  b: [1, (bytes, at) => bytes.readInt8(at)],
  B: [1, (bytes, at) => bytes[at]],
  M: [1],
  h: [2, int16],
  H: [2, uint16],
  c: [2, over(int16, 100)],
  C: [2, over(uint16, 100)],
  g: [2],
  i: [4, int32],
  I: [4, uint32],
  e: [4, over(int32, 100)],
  E: [4, over(uint32, 100)],
  L: [4, over(int32, 1e7)],
  f: [4, (bytes, at) => bytes.readFloatLE(at)],
  d: [8, (bytes, at) => bytes.readDoubleLE(at)],
  q: [8],
  Q: [8, (bytes, at) => uint32(bytes, at) + 2 ** 32 * uint32(bytes, at + 4)],
  n: [4],
  N: [16],
  Z: [64],
  a: [64],
};

interface Format {
  readonly name: string;
  readonly bytes: number;
  readonly fields: ReadonlyMap<string, { readonly at: number; readonly read: Read }>;
}

/** The first of these fields that the record has. NaN if it has none. */
type Field = (...names: string[]) => number;

const WANTED = new Set(['ATT', 'GPS', 'XKF1', 'NKF1', 'EKF1', 'POS', 'BARO', 'ARSP', 'RFND']);

export const isDataflash = (start: Buffer): boolean =>
  start[0] === HEAD[0] && start[1] === HEAD[1] && start[2] === FORMAT.type;

function formatOf(record: Buffer): Format {
  const text = (from: number, to: number): string => record.toString('latin1', from, to).split('\0')[0];
  const names = text(25, FORMAT.bytes).split(',');
  const fields = new Map<string, { at: number; read: Read }>();
  let at = HEADER_BYTES;
  for (const [n, letter] of text(9, 25).split('').entries()) {
    const [bytes = Infinity, read] = FIELDS[letter] ?? [];
    if (read && at + bytes <= record[4]) fields.set(names[n], { at, read });
    at += bytes;
  }
  return { name: text(5, 9), bytes: record[4], fields };
}

function unixOf(week: number, weekMs: number): number {
  const gpsS = GPS_EPOCH_S + week * WEEK_S + weekMs / 1000;
  return gpsS - 16 - LEAPS_S.filter((leapS) => gpsS > leapS).length;
}

export class DataflashDecoder implements Decoder {
  private readonly formats: (Format | undefined)[] = [];
  private readonly thinning = new Thinning();
  private pending: Buffer = Buffer.alloc(0);
  /** Of several estimators, the first that is logged. */
  private estimator?: string;
  private hasHome = false;

  push(chunk: Buffer): Entry[] {
    const bytes = joined(this.pending, chunk);
    const entries: Entry[] = [];
    let at = 0;
    while (at + HEADER_BYTES <= bytes.length) {
      const type = bytes[at + 2];
      const format = this.formats[type];
      const length = type === FORMAT.type ? FORMAT.bytes : (format?.bytes ?? 0);
      if (bytes[at] !== HEAD[0] || bytes[at + 1] !== HEAD[1] || length < HEADER_BYTES) {
        at++;
        continue;
      }
      if (at + length > bytes.length) break;
      if (type === FORMAT.type) this.formats[bytes[at + 3]] = formatOf(bytes.subarray(at, at + length));
      else if (format && WANTED.has(format.name)) this.read(format, bytes, at, entries);
      at += length;
    }
    this.pending = bytes.subarray(at);
    return entries;
  }

  private read({ name, fields }: Format, bytes: Buffer, start: number, entries: Entry[]): void {
    const field: Field = (...names) => {
      for (const each of names) {
        const found = fields.get(each);
        if (found) return found.read(bytes, start + found.at);
      }
      return NaN;
    };
    // The first of each sensor, and the estimator's first core.
    if (field('I', 'C', 'Instance') > 0 && name !== 'RFND') return;
    // In 3.3, a fix's TimeMS is the time of the week.
    const time = fields.has('TimeUS') ? field('TimeUS') / 1e6 : field('T', 'TimeMS') / 1000;
    const takes = (kind: Entry['kind']): boolean => this.thinning.takes(kind, time);

    if (name === 'ATT') {
      if (!takes('attitude')) return;
      const nedFromBody = fromEuler(radians(field('Roll')), radians(field('Pitch')), radians(field('Yaw')));
      entries.push({ kind: 'attitude', time, nedFromBody });
    } else if (name === 'GPS') {
      if (field('Status') >= FIX_3D && takes('fix')) entries.push(...fixIn(field, time, takes('utc')));
    } else if (name === 'POS') {
      const heightM = field('RelHomeAlt', 'RelAlt');
      this.hasHome = true;
      if (takes('altitude')) entries.push({ kind: 'altitude', time, heightM });
    } else if (name === 'BARO') {
      if (takes('barometer')) entries.push({ kind: 'barometer', time, heightM: field('Alt') });
    } else if (name === 'ARSP') {
      if (takes('airspeed')) entries.push({ kind: 'airspeed', time, speed: field('Airspeed') });
    } else if (name === 'RFND') {
      const isGood = field('Stat') === GOOD_RANGE && field('Orient') === FACING_DOWN;
      if (isGood && takes('distance')) entries.push({ kind: 'distance', time, distanceM: field('Dist') });
    } else if ((this.estimator ??= name) === name && takes('odometry')) {
      const positionNed = [field('PN'), field('PE'), field('PD')] as const;
      entries.push({ kind: 'odometry', time, positionNed, velocityNed: [field('VN'), field('VE'), field('VD')] });
      if (!this.hasHome) entries.push({ kind: 'altitude', time, heightM: -positionNed[2] });
    }
  }
}

function fixIn(field: Field, time: number, wantsUtc: boolean): Entry[] {
  const position = [field('Lat'), field('Lng'), field('Alt')] as const;
  const velocityNed = courseVelocity(field('Spd'), radians(field('GCrs')), field('VZ'));
  const fix: Entry = { kind: 'fix', time, position, velocityNed };
  const week = field('GWk', 'Week');
  return wantsUtc && week > 0 ? [fix, { kind: 'utc', time, unixS: unixOf(week, field('GMS', 'TimeMS')) }] : [fix];
}
