import type { Observable } from 'rxjs';
import { degrees, radians } from '../core/geometry/vector';
import type { HealthPart } from '../core/health-part';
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
export class ClashWatch implements Output {
  readonly name = 'tf';
  /** By frame. */
  private readonly clashes = new Map<string, string>();

  constructor(ours: TfMessage, heard: Observable<TfMessage>) {
    heard.subscribe(({ transforms }) => {
      for (const theirs of transforms) {
        const frame = frameName(theirs.child_frame_id);
        const own = ours.transforms.find(({ child_frame_id }) => child_frame_id === frame);
        const how = own && difference(own, theirs);
        if (how) this.clashes.set(frame, how);
      }
    });
  }

  health(): HealthPart | undefined {
    if (this.clashes.size === 0) return undefined;
    const frames = [...this.clashes].map(([frame, how]) => `${frame}, ${how}`).join('; and ');
    return {
      name: this.name,
      level: 'warn',
      state: 'clash',
      message: `another node publishes the frame ${frames}. Give each node its own frame_prefix; or, if the robot's description has the array, set mount_frame`,
      values: { frames: [...this.clashes.keys()].join(', ') },
    };
  }
}
