import type { Geodetic } from '../core/geometry/geodetic';
import type { Quaternion } from '../core/geometry/rotation';
import type { Vec3 } from '../core/geometry/vector';

/** What a vehicle's log says at one time. That is in seconds on the log's own clock, which usually began at its boot. */
export type Entry = { readonly time: number } & (
  | { readonly kind: 'attitude'; readonly nedFromBody: Quaternion }
  | { readonly kind: 'odometry'; readonly positionNed: Vec3; readonly velocityNed: Vec3 }
  /** Above home: by the autopilot's estimator, and by the barometer alone. */
  | { readonly kind: 'altitude' | 'barometer'; readonly heightM: number }
  /** Of a rangefinder that faces down. */
  | { readonly kind: 'distance'; readonly distanceM: number }
  /** The receiver's own, at the time at which the autopilot got it. */
  | { readonly kind: 'fix'; readonly position: Geodetic; readonly velocityNed?: Vec3 }
  | { readonly kind: 'airspeed'; readonly speed: number }
  /** Unix time: by the vehicle's receiver; or by a ground station, as the message reached it. */
  | { readonly kind: 'utc' | 'received'; readonly unixS: number }
  /** The autopilot has started again, and its clock with it. The log's goes on, to within a second or two. */
  | { readonly kind: 'reboot' }
);

/** Bytes to entries, with no I/O. What follows the last whole record is left. */
export interface Decoder {
  push(chunk: Buffer): Entry[];
  /** For a format whose last record needs no ending. */
  end?(): Entry[];
}

/** A little under the intervals at which the node asks an autopilot for each. */
const INTERVAL_S = { attitude: 0.018, utc: 0.9, received: 0.45, other: 0.09 };

/** Logs hold some things hundreds of times a second. A decoder asks this before it spends time on a record. */
export class Thinning {
  private readonly last = new Map<Entry['kind'], number>();

  takes(kind: Entry['kind'], time: number): boolean {
    const intervalS = kind in INTERVAL_S ? INTERVAL_S[kind as keyof typeof INTERVAL_S] : INTERVAL_S.other;
    const elapsedS = time - (this.last.get(kind) ?? -Infinity);
    // A damaged time must not shut out all that follows.
    if (!(elapsedS >= intervalS || elapsedS < -10)) return false;
    this.last.set(kind, time);
    return true;
  }
}

export const joined = (pending: Buffer, chunk: Buffer): Buffer =>
  pending.length > 0 ? Buffer.concat([pending, chunk]) : chunk;

export const courseVelocity = (speed: number, course: number, down = 0): Vec3 => [
  speed * Math.cos(course),
  speed * Math.sin(course),
  down,
];
