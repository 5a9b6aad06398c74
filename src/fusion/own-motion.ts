import { nedOffset, type Geodetic } from '../core/geometry/geodetic';
import { add, DOWN, levelPart, norm, scale, subtract, turnAbout, ZERO, type Vec3 } from '../core/geometry/vector';
import type { GnssMeasurement } from '../core/measurement';
import type { Survey } from '../core/survey';
import { DRAG, GNSS, ODOMETRY, OWN_MOTION, TIMING } from './constants';
import type { OdometryPose } from './odometer';
import type { Records } from './records';
import type { Vehicle } from './vehicle';

/** What is known of where the vehicle has gone, from anything but the bearings. */
export interface Way {
  /** Odometry and GNSS measure the motion. A copter's `lean` shows only its swerves, unless it `knowsWind`. */
  readonly by: 'odometry' | 'gnss' | 'lean' | 'nothing';
  readonly knowsWind?: boolean;
  /** Positions can be compared while this and `by` stay the same. */
  readonly leg: number;
  readonly positionNed: Vec3;
  /** Where a dock is sought by odometry. */
  readonly yaw?: number;
  /** The position's white error, and the variance that it gains each second. */
  readonly sigmaM: number;
  readonly wander: number;
  /** The sigma of the velocity that it leaves out, on the level and vertically; and how that changes, in m/s in √s. */
  readonly speed: number;
  readonly climb: number;
  readonly agility: number;
  readonly lift: number;
}

export const isMeasured = ({ by }: Way): boolean => by === 'odometry' || by === 'gnss';

interface Reckoned {
  readonly time: number;
  readonly leg: number;
  readonly positionNed: Vec3;
  readonly velocityNed: Vec3;
}

const NO_VELOCITY = { speed: 0, climb: 0, agility: 0, lift: 0 };

export const UNKNOWN_WAY: Way = { by: 'nothing', leg: 0, positionNed: ZERO, sigmaM: 0, wander: 0, ...NO_VELOCITY };

export function wayBy({ leg, positionNed, sigmaM, velocitySigma }: OdometryPose): Way {
  const wander = 2 * ODOMETRY.drift.correlationS * velocitySigma ** 2;
  return { by: 'odometry', leg, positionNed, sigmaM, wander, ...NO_VELOCITY };
}

const ifFresh = (last: Reckoned | undefined, time: number): Reckoned | undefined =>
  last && Math.abs(time - last.time) < TIMING.freshS.gnss ? last : undefined;

/** The vehicle's own motion, by the best that there is. The monitor sets the bearings against it. */
export class OwnMotion {
  private gnss?: Reckoned & { readonly place: Geodetic; readonly hasVelocity: boolean; readonly acceleration: number };
  private lean?: Reckoned;
  private knowsWind = false;
  private legs = 0;
  private heightM = 0;

  constructor(
    private readonly vehicle: Vehicle,
    private readonly records: Records,
  ) {}

  /** A receiver's own fix, which owes nothing to our output. Its velocity is far smoother than its position. */
  noteGnss({ time, position: place, velocityNed: given }: GnssMeasurement): void {
    const velocityNed = levelPart(given ?? ZERO);
    const { gnss } = this;
    const last = ifFresh(gnss, time) && gnss;
    const moved =
      last &&
      (given ? scale(add(last.velocityNed, velocityNed), (time - last.time) / 2) : nedOffset(last.place, place));
    this.gnss = {
      time,
      leg: last?.leg ?? this.legs++,
      positionNed: last && moved ? add(last.positionNed, levelPart(moved)) : ZERO,
      velocityNed,
      place,
      acceleration: last && time > last.time ? norm(subtract(velocityNed, last.velocityNed)) / (time - last.time) : 0,
      hasVelocity: given !== undefined,
    };
  }

  /** GNSS has failed, so what it last said is no longer fresh. */
  forgetGnss(): void {
    this.gnss = undefined;
  }

  /** With no survey it is a usual copter in still air, and the wind is a velocity that is left out. */
  noteAttitude(time: number, { compassError = 0, windNed, drag }: Partial<Survey> = {}): void {
    const last = ifFresh(this.lean, time);
    const seconds = time - (last?.time ?? time);
    const { pushNed: byCompass, dragged } = this.vehicle.processModelAt(time, seconds);
    if (!byCompass || !dragged || seconds < 0) return;
    const pushNed = turnAbout(DOWN, compassError, byCompass);
    const airNed = subtract(last?.velocityNed ?? ZERO, windNed ?? ZERO);
    const rate = drag ? drag[0] + drag[1] * norm(airNed) : DRAG.linear + DRAG.square * OWN_MOTION.lean.airspeed;
    const before = last?.velocityNed ?? add(scale(pushNed, 1 / rate), windNed ?? ZERO);
    const velocityNed = add(before, scale(subtract(pushNed, scale(subtract(before, windNed ?? ZERO), rate)), seconds));
    this.knowsWind = windNed !== undefined;
    const positionNed = add(last?.positionNed ?? ZERO, scale(velocityNed, seconds));
    this.lean = { time, leg: last?.leg ?? this.legs++, positionNed, velocityNed };
  }

  at(time: number): Way {
    const odometry = this.vehicle.odometryAt(time);
    if (odometry) return wayBy(odometry);
    const { speed, climb, agility, lift } = this.vehicle.processModelAt(time);
    const unknown = { ...UNKNOWN_WAY, speed, climb, agility, lift };
    const gnss = this.vehicle.isModelled ? ifFresh(this.gnss, time) : undefined;
    const known = gnss ?? ifFresh(this.lean, time);
    if (!known) return unknown;
    const [north, east] = add(known.positionNed, scale(known.velocityNed, time - known.time));
    const height = this.records.altitudeAt(time) ?? this.records.heightAt(time);
    this.heightM = height?.heightM ?? this.heightM;
    const positionNed: Vec3 = [north, east, -this.heightM];
    const reckoned = { ...unknown, leg: known.leg, positionNed, ...(height && OWN_MOTION.byHeight) };
    const { errors, surveyedSpeed } = OWN_MOTION.lean;
    if (!gnss) {
      const way: Way = { ...reckoned, by: 'lean', ...errors };
      return this.knowsWind ? { knowsWind: true, ...way, speed: surveyedSpeed } : way;
    }
    const { sigmaM, wander } = OWN_MOTION[this.gnss?.hasVelocity ? 'gnssVelocity' : 'gnssPosition'];
    // A lag that is not known shifts the whole way alike, until the velocity changes.
    const jitterM = OWN_MOTION.gnssJitterS * norm(gnss.velocityNed);
    const byLag = OWN_MOTION.swerveS * (GNSS.lagSigmaS * (this.gnss?.acceleration ?? 0)) ** 2;
    return {
      ...reckoned,
      by: 'gnss',
      sigmaM: Math.hypot(sigmaM, jitterM),
      wander: wander + byLag,
      speed: 0,
      agility: 0,
    };
  }
}
