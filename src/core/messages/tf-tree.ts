import { AttitudeHistory } from '../attitude';
import { BoundedMap } from '../bounded-map';
import {
  compose,
  IDENTITY,
  inverse,
  normalised,
  rotate,
  toRotationVector,
  type Quaternion,
} from '../geometry/rotation';
import { add, norm, scale, subtract, ZERO, type Vec3 } from '../geometry/vector';
import { vectorOf, type Header, type Xyz } from './common';

const MAX_FRAMES = 512;
const MAX_DEPTH = 64;
const MAX_SAMPLES = 1024;
const MAX_AGE_S = 0.5;

/** geometry_msgs/TransformStamped. */
export interface StampedTransform {
  readonly header: Header;
  readonly child_frame_id: string;
  readonly transform: { readonly translation: Xyz; readonly rotation: Quaternion };
}

/** tf2_msgs/TFMessage. */
export interface TfMessage {
  readonly transforms: readonly StampedTransform[];
}

/** Takes a point in one frame into another. */
export interface Transform {
  readonly rotation: Quaternion;
  readonly translation: Vec3;
}

interface Edge extends Transform {
  readonly parent: string;
  /** Of one that moves. */
  readonly history?: AttitudeHistory;
}

/** tf2 ignores a leading slash. */
export const frameName = (name: string): string => name.replace(/^\//, '');

/** Undefined if its quaternion is no rotation. */
export function transformOf({ transform }: StampedTransform): Transform | undefined {
  const rotation = normalised(transform.rotation);
  return rotation && { rotation, translation: vectorOf(transform.translation) };
}

export const gapBetween = (a: Transform, b: Transform): { angle: number; metres: number } => ({
  angle: norm(toRotationVector(compose(a.rotation, inverse(b.rotation)))),
  metres: norm(subtract(a.translation, b.translation)),
});

const chain = (a: Transform, b: Transform): Transform => ({
  rotation: compose(a.rotation, b.rotation),
  translation: add(a.translation, rotate(a.rotation, b.translation)),
});

/** As much of tf2 as we need. A moving joint's rotation is interpolated; its translation is the latest. */
export class TfTree {
  private readonly edges = new BoundedMap<string, Edge>(MAX_FRAMES);

  /** `timeOf` is undefined for static transforms. */
  add({ transforms }: TfMessage, timeOf?: (header: Header) => number): void {
    for (const stamped of transforms) {
      const { header } = stamped;
      const child = frameName(stamped.child_frame_id);
      const transform = transformOf(stamped);
      if (!transform) continue;
      const history = timeOf && (this.edges.get(child)?.history ?? new AttitudeHistory(MAX_AGE_S, MAX_SAMPLES));
      history?.add({ time: timeOf?.(header) ?? 0, nedFromBody: transform.rotation });
      this.edges.set(child, { ...transform, parent: frameName(header.frame_id), history });
    }
  }

  /** Undefined if the two are not joined. */
  lookup(target: string, source: string, time: number): Transform | 'stale' | undefined {
    const up = this.ancestry(source);
    const down = this.ancestry(target);
    const common = up.find((frame) => down.includes(frame));
    if (common === undefined) return undefined;
    const [fromSource, fromTarget] = [up, down].map((frames) =>
      this.along(frames.slice(0, frames.indexOf(common)), time),
    );
    if (!fromSource || !fromTarget) return 'stale';
    const rotation = inverse(fromTarget.rotation);
    return chain({ rotation, translation: scale(rotate(rotation, fromTarget.translation), -1) }, fromSource);
  }

  private ancestry(frame: string): string[] {
    const frames = [frameName(frame)];
    for (let edge = this.edges.get(frames[0]); edge && frames.length < MAX_DEPTH; edge = this.edges.get(edge.parent))
      frames.push(edge.parent);
    return frames;
  }

  private along(frames: readonly string[], time: number): Transform | undefined {
    let whole: Transform = { rotation: IDENTITY, translation: ZERO };
    for (const { rotation, translation, history } of frames.flatMap((frame) => this.edges.get(frame) ?? [])) {
      const then = history?.at(time) ?? { nedFromBody: rotation };
      if (typeof then === 'string') return undefined;
      whole = chain({ rotation: then.nedFromBody, translation }, whole);
    }
    return whole;
  }
}
