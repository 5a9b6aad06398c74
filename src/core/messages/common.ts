import type { Quaternion } from '../geometry/rotation';
import type { Vec3 } from '../geometry/vector';

export interface Stamp {
  readonly sec: number;
  readonly nanosec: number;
}

export interface Header {
  readonly stamp: Stamp;
  readonly frame_id: string;
}

export interface Xyz {
  readonly x: number;
  readonly y: number;
  readonly z: number;
}

export interface Pose {
  readonly position: Xyz;
  readonly orientation: Quaternion;
}

export const UNKNOWN = { channel: 255, rssi: 127 };

export function stampOf(time: number): Stamp {
  const sec = Math.floor(time);
  return { sec, nanosec: Math.min(999_999_999, Math.round((time - sec) * 1e9)) };
}

export const secondsOf = ({ sec, nanosec }: Stamp): number => sec + nanosec / 1e9;
export const header = (time: number, frameId: string): Header => ({ stamp: stampOf(time), frame_id: frameId });
export const xyz = ([x, y, z]: Vec3): Xyz => ({ x, y, z });
export const vectorOf = ({ x, y, z }: Xyz): Vec3 => [x, y, z];
