import { inverse, rotate } from '../../core/geometry/rotation';
import { levelPart, norm } from '../../core/geometry/vector';
import type { DockPose, Halt } from '../../core/position';
import { DOCK } from '../constants';

/** What a controller goes by when it is handed a pose. */
export interface Arrival {
  readonly clearanceM: number;
  readonly protectionLevelM: number;
  /** The level by the fit alone, which is finite while proof is pending. */
  readonly ownLevelM: number;
  readonly speed: number;
  /** It cannot move sideways. */
  readonly hasWheels: boolean;
}

/**
 * Why a robot must not be led any nearer, if it must not. Nav2 drives on until its last pose has timed out, so that is judged
 * from where it could just still stop.
 */
export function haltOf({ positionBody, bodyFromDock }: DockPose, arrival: Arrival): Halt | undefined {
  const { clearanceM, protectionLevelM, ownLevelM, speed, hasWheels } = arrival;
  const { timeoutS, deceleration, leastSpeed, credibleM, aside } = DOCK.stopping;
  const rangeM = norm(levelPart(positionBody));
  // An error of range grows with the range, so a level of metres does not put a far dock at the robot's nose.
  const nearestM = rangeM - Math.min(ownLevelM, Math.max(credibleM, rangeM / 2));
  const stoppingM = Math.max(speed, leastSpeed) * timeoutS + speed ** 2 / (2 * deceleration);
  if (nearestM < stoppingM && protectionLevelM > clearanceM)
    return Number.isFinite(protectionLevelM) ? 'unsure' : 'unproven';
  // Nav2 has docked only once it is near enough to the pad, and otherwise drives on past it.
  const [, asideM] = rotate(inverse(bodyFromDock), positionBody);
  const willMiss = Math.abs(asideM) > aside.metres + aside.share * rangeM;
  return hasWheels && willMiss && rangeM < stoppingM + aside.withinM ? 'aside' : undefined;
}
