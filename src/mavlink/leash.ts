import {
  add,
  DOWN,
  levelPart,
  norm,
  scale,
  subtract,
  turnAbout,
  unit,
  within,
  ZERO,
  type Vec3,
} from '../core/geometry/vector';
import type { Estimate } from '../core/position';
import { TimedBuffer } from '../core/timed-buffer';
import type { OdometryPose } from '../fusion/odometer';

/** The longest step, and how far all of them may lead the vehicle. With what it overshoots, that stays under 4 m. */
export const STEP_M = 1;
export const BUDGET_M = 2.5;
/** A pad that is this little outside the circle may be reached. The vehicle comes to rest there, and does not overshoot. */
const SLACK_M = 0.5;
/** A proof that has not lasted so long may be luck. What was known so long ago is not yet spoilt by whatever ends one. */
const TRUSTED_S = 3;
/** A vehicle that is further outside was not carried there by a step. */
const OUTSIDE_M = 1.5;
/**
 * Straight toward the pad, a descent keeps the bearing still, and a line shows no mirror. So a vehicle that the circle holds
 * back by this much goes round a small loop, just inside it. The loop has an end, since a copter does not descend meanwhile.
 */
const LOOP = { heldM: 0.6, radiusM: 1.1, periodS: 7, longestS: 30 };
/** The distance from the pad is the same at any heading. A vehicle that has come this much nearer has a new budget. */
const PROGRESS_M = 1;

/** A place in the autopilot's odometry, which may be moving. */
interface Place {
  readonly time: number;
  readonly leg: number;
  readonly positionNed: Vec3;
  readonly velocityNed: Vec3;
}

/**
 * Keeps a vehicle inside a circle while its bearings are not proven. The circle is about where that began; or, after a
 * proof, about where the pad then was, and just wide enough to hold the vehicle.
 */
export class Leash {
  private centre?: Place;
  private radiusM = BUDGET_M;
  private readonly pads = new TimedBuffer<Place>(1024);
  private isAboutPad = false;
  /** How far aside the pad was when the circle was last drawn about the vehicle. */
  private centredAsideM = 0;
  private heldAt?: number;

  /** The vehicle has been given another task, which brings a new budget unless the pad's place is known. */
  renew(): void {
    if (!this.isAboutPad) this.centre = undefined;
    else this.radiusM = Infinity;
  }

  /** Call it with each proven position. */
  prove({ time, positionNed, padVelocityNed }: Estimate, here: OdometryPose): void {
    const { leg } = here;
    this.pads.add({ time, leg, positionNed: subtract(here.positionNed, positionNed), velocityNed: padVelocityNed });
    const pad = this.pads.before(time - TRUSTED_S);
    if (pad?.leg !== leg) return;
    this.centre = pad;
    this.radiusM = Infinity;
    this.centredAsideM = norm(levelPart(positionNed)) + PROGRESS_M;
    this.isAboutPad = true;
    this.heldAt = undefined;
  }

  /**
   * How far the vehicle is outside the circle. Call it with each position that is pending, before {@link stepToward}. One that
   * `drivesStraight` proves little until it is near. Its progress is what the bearings show beyond its odometry, which stuck
   * ones never do.
   */
  doubt({ positionNed, integrity }: Estimate, here: OdometryPose, drivesStraight: boolean): number {
    this.pads.clear();
    const asideM = norm(levelPart(positionNed));
    const leftM = asideM + (drivesStraight ? norm(this.fromCentre(here)) : 0);
    const counts = drivesStraight || Number.isFinite(integrity.protectionLevelM);
    if (drivesStraight) this.centredAsideM = Math.max(this.centredAsideM, leftM);
    if (this.centre?.leg !== here.leg || (counts && leftM < this.centredAsideM - PROGRESS_M)) {
      this.centre = { ...here, velocityNed: ZERO };
      this.centredAsideM = asideM;
      this.radiusM = BUDGET_M;
      this.isAboutPad = false;
      this.heldAt = undefined;
    }
    const outM = norm(this.fromCentre(here));
    this.radiusM = Math.max(BUDGET_M, Math.min(this.radiusM, outM));
    return outM - this.radiusM;
  }

  /** A level step toward where the pad seems to be. Undefined once the budget is spent. */
  stepToward(toPadNed: Vec3, here: OdometryPose): Vec3 | undefined {
    const { radiusM } = this;
    const out = this.fromCentre(here);
    if (norm(out) > radiusM + OUTSIDE_M) return undefined;
    const pad = add(out, levelPart(toPadNed));
    const straight = within(levelPart(toPadNed), STEP_M);
    const wanted = add(out, straight);
    if (norm(wanted) > radiusM + LOOP.heldM) this.heldAt ??= here.time;
    if (norm(pad) < radiusM + SLACK_M) {
      this.heldAt = undefined;
      return straight;
    }
    if (this.heldAt === undefined) return within(subtract(within(wanted, radiusM), out), STEP_M);
    if (here.time - this.heldAt > LOOP.longestS) return undefined;

    const round = turnAbout(DOWN, (2 * Math.PI * (here.time - this.heldAt)) / LOOP.periodS, unit(pad));
    const aim = add(scale(unit(pad), radiusM - LOOP.radiusM), scale(round, LOOP.radiusM));
    return within(subtract(aim, out), STEP_M);
  }

  private fromCentre({ time, positionNed }: OdometryPose): Vec3 {
    const { centre } = this;
    if (!centre) return ZERO;
    return levelPart(subtract(positionNed, add(centre.positionNed, scale(centre.velocityNed, time - centre.time))));
  }
}
