import { nedOffset } from '../../core/geometry/geodetic';
import { add, levelPart, norm, scale, subtract, ZERO, type Vec3 } from '../../core/geometry/vector';
import type { GnssMeasurement } from '../../core/measurement';
import { FIX_CHECK } from '../constants';

/**
 * What a fix says of its own receiver. It is `displaced` while the steps that its velocity does not explain add up to much,
 * `wild` if no vehicle could have reached its velocity, and `repeated` if it has been the same for a while.
 */
export type Conduct = 'steady' | 'displaced' | 'wild' | 'repeated';

/** Sets each fix against those before it. No fault of the bearings, the compass or the pad can change what it finds. */
export class FixCheck {
  /** The last fix that was not wild. */
  private last?: GnssMeasurement;
  private changedAt = -Infinity;
  private displacedNed = ZERO;
  private forgivenNed = ZERO;

  /** It has stepped back to where it was before it was last forgiven, so it may have been wrong since. */
  get hasReturned(): boolean {
    const { displacedNed, forgivenNed } = this;
    return forgivenNed !== ZERO && norm(add(displacedNed, forgivenNed)) < FIX_CHECK.step.metres;
  }

  /** The receiver is taken to be right where it now is. */
  forgive(): void {
    this.forgivenNed = this.hasReturned ? ZERO : this.displacedNed;
    this.displacedNed = ZERO;
  }

  conductOf(fix: GnssMeasurement): Conduct {
    const { last } = this;
    const seconds = Math.abs(fix.time - (last?.time ?? -Infinity));
    if (isWild(fix, last, seconds)) return 'wild';
    this.last = fix;
    if (!last || fix.position.some((part, n) => part !== last.position[n])) this.changedAt = fix.time;
    else if (Math.abs(fix.time - this.changedAt) > FIX_CHECK.repeatedS) return 'repeated';
    if (last && seconds < FIX_CHECK.comparedWithinS) this.noteStep(fix, last, seconds);
    return this.displacedNed === ZERO ? 'steady' : 'displaced';
  }

  /** A glitch steps out and back again. */
  private noteStep(fix: GnssMeasurement, last: GnssMeasurement, seconds: number): void {
    const { metres, acceleration, unknownSpeed } = FIX_CHECK.step;
    const [now, then] = [fix.velocityNed, last.velocityNed];
    const movedNed: Vec3 = now && then ? scale(add(now, then), seconds / 2) : ZERO;
    const stepNed = levelPart(subtract(nedOffset(last.position, fix.position), movedNed));
    if (norm(stepNed) < metres + acceleration * seconds ** 2 + (now && then ? 0 : unknownSpeed * seconds)) return;
    const displacedNed = add(this.displacedNed, stepNed);
    this.displacedNed = norm(displacedNed) < metres ? ZERO : displacedNed;
  }
}

/** A receiver that owns to a poor fix is given less benefit of the doubt. */
function isWild(
  { velocityNed, sigmaM = 0 }: GnssMeasurement,
  last: GnssMeasurement | undefined,
  seconds: number,
): boolean {
  const { speed, acceleration, mostSpeed, confessedM } = FIX_CHECK.wild;
  if (norm(velocityNed ?? ZERO) > mostSpeed) return true;
  if (!velocityNed || !last?.velocityNed) return false;
  const most = speed + acceleration * (sigmaM > confessedM ? seconds / 4 : seconds);
  return norm(levelPart(subtract(velocityNed, last.velocityNed))) > most;
}
