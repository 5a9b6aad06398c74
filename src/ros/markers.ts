import { IDENTITY } from '../core/geometry/rotation';
import { scale, ZERO, type Vec3 } from '../core/geometry/vector';
import { header, xyz } from '../core/messages/common';
import { arrayFrame, type Layout } from '../core/messages/outputs';
import { fixOf } from '../core/update';
import type { Step } from '../core/update';

const [ARROW, CUBE, SPHERE] = [0, 1, 2];
const UNRANGED_ARROW_M = 2;

/** For RViz: the board, an arrow from it toward the tag, and a ball on the tag when there is a range. They fade in a second. */
export function markers(step: Step, time: number, layout: Layout): object | undefined {
  if (step.status !== 'ok') return undefined;
  const frameId = arrayFrame(layout, step.frame);
  const rangeM = fixOf(step)?.rangeM;
  const tip = scale(step.losArray, rangeM ?? UNRANGED_ARROW_M);
  const marker = (type: number, position: Vec3, size: Vec3, points: Vec3[]): object => ({
    header: header(time, frameId),
    ns: `${frameId}/${step.frame.tag ?? 'tag'}`,
    id: type,
    type,
    pose: { position: xyz(position), orientation: IDENTITY },
    scale: xyz(size),
    color: { r: 0.1, g: 0.45, b: 1, a: 1 },
    lifetime: { sec: 1, nanosec: 0 },
    points: points.map(xyz),
  });
  const arrow = marker(ARROW, ZERO, [0.03, 0.08, 0.15], [ZERO, tip]);
  const ball = rangeM === undefined ? [] : [marker(SPHERE, tip, [0.2, 0.2, 0.2], [])];
  return { markers: [arrow, ...ball, marker(CUBE, ZERO, [0.2, 0.2, 0.01], [])] };
}
