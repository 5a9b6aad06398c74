import type { Observable } from 'rxjs';
import { fault } from '../core/faults/fault';
import { degrees, radians } from '../core/geometry/vector';
import { partOf } from '../core/health-part';
import { frameName, gapBetween, transformOf, type StampedTransform, type TfMessage } from '../core/messages/tf-tree';
import type { Output } from '../core/output';

/** Less than this is rounding, as of a right angle written 1.57 in a URDF. */
const SAME = { angle: radians(0.1), metres: 0.002 };

/** How another's transform of one of our frames differs from ours, if it does. */
function difference(ours: StampedTransform, theirs: StampedTransform): string | undefined {
  const parent = frameName(theirs.header.frame_id);
  if (parent !== ours.header.frame_id) return `under ${parent}, and ours is under ${ours.header.frame_id}`;
  const own = transformOf(ours);
  const other = transformOf(theirs);
  if (!own || !other) return undefined;
  const { angle, metres } = gapBetween(own, other);
  if (angle <= SAME.angle && metres <= SAME.metres) return undefined;
  return `${metres.toFixed(3)} m and ${degrees(angle).toFixed(1)}° from ours`;
}

/**
 * Warns when another node gives one of our static frames another value. Each tf listener keeps whichever it heard last,
 * even when its publisher has gone, so the warning stands for as long as we run.
 */
export function frameClashes(ours: TfMessage, heard: Observable<TfMessage>): Output {
  const byFrame = new Map<string, string>();
  heard.subscribe(({ transforms }) => {
    for (const theirs of transforms) {
      const frame = frameName(theirs.child_frame_id);
      const own = ours.transforms.find(({ child_frame_id }) => child_frame_id === frame);
      const how = own && difference(own, theirs);
      if (how) byFrame.set(frame, `${frame}, ${how}`);
    }
  });
  return {
    name: 'tf',
    health() {
      if (byFrame.size === 0) return undefined;
      const clash = fault('tf/clash', { frames: [...byFrame.values()].join('; and ') });
      return partOf(this.name, [clash], { frames: [...byFrame.keys()].join(', ') });
    },
  };
}
