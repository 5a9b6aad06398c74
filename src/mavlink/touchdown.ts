import { common, type MavLinkData } from 'node-mavlink';
import { steadyClock } from '../core/clock';
import { rotate } from '../core/geometry/rotation';
import { add, levelPart, scale, within, type Vec3 } from '../core/geometry/vector';

/** Of ATTITUDE_TARGET. */
export const DEMAND_HZ = 4;
const FRESH_S = 0.6;
/** No copter flies on so small a share of its thrust. */
const STANDING_THRUST = 0.05;
/** Metres for each unit of the lean's sine; and the most, which is well inside where ArduCopter stops descending. */
const ASIDE = { perSine: 2, mostM: 0.5 };
const BELOW: Vec3 = [0, 0, 0.3];

/**
 * ArduCopter does not see that it has landed while it asks to lean by 15°. On the ground it cannot move, so it keeps the
 * lean that held it against the wind, and adds to it for as long as the pad seems aside. A target on the far side undoes that.
 */
export class Touchdown {
  private standing?: { readonly at: number; readonly toPadNed: Vec3 };

  /** What to give in place of the pad. Undefined while it may be flying. */
  get toPadNed(): Vec3 | undefined {
    const { standing } = this;
    return standing && steadyClock() - standing.at < FRESH_S ? standing.toPadNed : undefined;
  }

  hear(message: MavLinkData): void {
    if (!(message instanceof common.AttitudeTarget)) return;
    const [w, x, y, z] = message.q;
    const away = within(scale(levelPart(rotate({ w, x, y, z }, [0, 0, 1])), ASIDE.perSine), ASIDE.mostM);
    const isStanding = message.thrust < STANDING_THRUST && away.every(Number.isFinite);
    this.standing = isStanding ? { at: steadyClock(), toPadNed: add(away, BELOW) } : undefined;
  }
}
