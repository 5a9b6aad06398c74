import { BORESIGHT } from '../../core/angle';
import { rotate } from '../../core/geometry/rotation';
import { angleBetween, DOWN, norm, scale, subtract, turnAbout, unit } from '../../core/geometry/vector';
import { facingOf, type Installation } from '../../core/installation';
import { sum } from '../../core/statistics';
import { DOCK, GATE, RANGE } from '../constants';
import { lineOf, signOf, withArray, type Ends } from '../models/line-of-sight';
import type { Pose } from '../pose';
import { jacobianOf, POSITION, TURN } from '../state';
import type { Solved } from './fit';
import { middleOfTags } from './layout';

/** Why a fit gives no pose. */
export type Doubt = 'weak-geometry' | 'dock-yaw-unclear' | 'dock-misfit' | 'dock-moved' | 'bad-tag';

/** In the last centimetres, a tag that is very near or far aside gives bearings that are worse than none. */
export function isOutOfView(ends: Ends, { positionNed, turn }: Pose): boolean {
  const toTag = scale(lineOf(ends, positionNed, turn), signOf(ends));
  const boresight = withArray(ends, turn, rotate(ends.nedFromArray, BORESIGHT));
  return norm(toTag) < DOCK.view.nearestM || angleBetween(toTag, boresight) > DOCK.view.angle;
}

/** The angle between the robot's way to the tags and the way that its array faces when docked. */
function offAxisOf({ positionNed, turn }: Pose, installation: Installation): number {
  const facing = facingOf(installation);
  if (!facing || installation.arrayOn !== 'vehicle') return 0;
  const [north, east] = subtract(middleOfTags(installation), turnAbout(DOWN, -turn, positionNed));
  return angleBetween([north, east, 0], turnAbout(DOWN, installation.padHeading ?? 0, facing));
}

export const isInFront = (pose: Pose, installation: Installation): boolean =>
  offAxisOf(pose, installation) <= DOCK.offAxis.widest;

export function doubtOf(
  { state, terms, pose, hasSettled }: Pick<Solved, 'state' | 'terms' | 'pose' | 'hasSettled'>,
  ends: Ends,
  installation: Installation,
  pathCount: number,
): Doubt | undefined {
  const misfit = sum(terms.map(({ nis }) => nis));
  if (!(misfit < GATE.nis + DOCK.nisPerKeyframe * terms.length)) return 'dock-misfit';
  // Tags that are swapped often fit perfectly, from behind the dock or beside it.
  const offAxis = offAxisOf(pose, installation);
  if (offAxis > DOCK.offAxis.behind && pathCount > 1) return 'dock-misfit';
  const line = lineOf(ends, pose.positionNed, pose.turn);
  const isYawClear = state.variance(TURN) < DOCK.vaguestSigma ** 2;
  if (!isYawClear && (ends.turning === 'dock' || (ends.turning === 'pad' && norm(ends.vehicleArm) > 0)))
    return 'dock-yaw-unclear';
  const rangeVariance = state.covariance(jacobianOf(POSITION, unit(line)));
  if (!(rangeVariance < (RANGE.maxShare * Math.max(DOCK.view.nearbyM, norm(line))) ** 2)) return 'weak-geometry';
  if (!hasSettled && ends.turning === 'vehicle') return 'weak-geometry';
  if (!isYawClear || !hasSettled) return 'dock-yaw-unclear';
  return offAxis > DOCK.offAxis.widest ? 'dock-misfit' : undefined;
}
