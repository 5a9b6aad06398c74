import { nedOffset, type Geodetic } from '../../core/geometry/geodetic';
import { normalised, type Quaternion } from '../../core/geometry/rotation';
import { levelPart, norm, subtract, type Vec3 } from '../../core/geometry/vector';
import { mean, median, sum } from '../../core/statistics';
import type { Entry } from '../../logs/entry';
import { Series } from './series';

/** Nothing is known of the vehicle in a longer gap. */
const GAP_S = 2.5;
/** A receiver's lag is tried up to so much, in such steps, on so many stretches of this length in which the velocity changes. */
const LAG = { mostS: 0.4, stepS: 0.01, stretches: 1500, stretchS: 1, leastChange: 0.3, leastCount: 20 };
/** An airspeed that is within this of the speed over the ground is no more than that. */
const GROUND_SPEED_WITHIN = 0.3;

const asVector = (values?: readonly number[]): Vec3 | undefined => values && [values[0], values[1], values[2]];

/** What a whole log says of the vehicle's motion, thinned. */
export class Motion {
  /** The first fix. */
  origin?: Geodetic;
  /** From there, in NED. */
  readonly fixes = new Series(3, 0.09);
  readonly odometry = new Series(3, 0.09);
  readonly attitudes = new Series(4, 0.045);
  readonly altitude = new Series(1, 0.9);
  readonly barometer = new Series(1, 0.9);
  private lastAttitude?: Quaternion;
  private groundSpeed = 0;
  private readonly airspeeds = { count: 0, apart: 0 };

  /** The fixes; or with none, the odometry. */
  get track(): Series {
    return this.origin ? this.fixes : this.odometry;
  }

  /** A vehicle with no pitot tube reports its speed over the ground. */
  get hasAirspeed(): boolean {
    return this.airspeeds.apart > GROUND_SPEED_WITHIN * this.airspeeds.count;
  }

  get all(): Series[] {
    return [this.fixes, this.odometry, this.attitudes, this.altitude, this.barometer];
  }

  take(entry: Entry): void {
    const { kind, time } = entry;
    if (kind === 'fix' && entry.position.every(Number.isFinite)) {
      this.fixes.add(time, nedOffset((this.origin ??= entry.position), entry.position));
      this.groundSpeed = entry.velocityNed ? norm(levelPart(entry.velocityNed)) : 0;
    } else if (kind === 'odometry') this.odometry.add(time, entry.positionNed);
    else if (kind === 'attitude') this.takeAttitude(time, entry.nedFromBody);
    else if (kind === 'altitude' || kind === 'barometer') this[kind].add(time, [entry.heightM]);
    else if (kind === 'airspeed') {
      this.airspeeds.count++;
      this.airspeeds.apart += Math.abs(entry.speed - this.groundSpeed);
    }
  }

  placeAt(time: number): Vec3 | undefined {
    return asVector(this.track.at(time, GAP_S));
  }

  /** The autopilot's own estimate, moved to lie on the fixes at these times. Undefined if the log lacks either. */
  estimateOn(times: readonly number[]): ((time: number) => Vec3 | undefined) | undefined {
    const ownAt = (time: number): Vec3 | undefined => asVector(this.odometry.at(time, GAP_S));
    const aparts = times.flatMap((time) => {
      const [fix, own] = [asVector(this.fixes.at(time, GAP_S)), ownAt(time)];
      return fix && own ? [subtract(own, fix)] : [];
    });
    const apart = aparts.length > 0 && asVector([0, 1, 2].map((axis) => median(aparts.map((each) => each[axis]))));
    if (!apart) return undefined;
    return (time) => {
      const own = ownAt(time);
      return own && subtract(own, apart);
    };
  }

  attitudeAt(time: number): Quaternion | undefined {
    const [w, x, y, z] = this.attitudes.at(time, GAP_S) ?? [0, 0, 0, 0];
    return normalised({ w, x, y, z });
  }

  /** By how much the fixes trail the autopilot's own estimate, which has no lag. Undefined if the log does not show that. */
  fixLagS(): number | undefined {
    const { fixes, odometry } = this;
    const stepOf = (series: Series, time: number): Vec3 | undefined => {
      const [from, to] = [time, time + LAG.stretchS].map((at) => asVector(series.at(at, GAP_S)));
      return from && to && levelPart(subtract(to, from));
    };
    const lags = Array.from({ length: LAG.mostS / LAG.stepS + 1 }, (_, n) => n * LAG.stepS);
    const everyS = Math.max(LAG.stretchS / 2, (fixes.to - fixes.from) / LAG.stretches);
    const misfits: number[][] = [];
    for (let time = fixes.from; time < fixes.to; time += everyS) {
      const [own, before, after] = [stepOf(fixes, time), stepOf(odometry, time - LAG.mostS), stepOf(odometry, time)];
      if (!own || !before || !after || norm(subtract(after, before)) < LAG.leastChange * LAG.mostS) continue;
      misfits.push(lags.map((lagS) => norm(subtract(own, stepOf(odometry, time - lagS) ?? after))));
    }
    if (misfits.length < LAG.leastCount) return undefined;
    const totals = lags.map((_, n) => sum(misfits.map((own) => own[n])));
    return lags[totals.indexOf(Math.min(...totals))];
  }

  /** How far down the track has the zero of these heights. */
  zeroOf(heights: Series): number | undefined {
    const downs = Array.from({ length: heights.length }, (_, row) => {
      const place = this.placeAt(heights.timeAt(row));
      return place ? [place[2] + mean(heights.valuesAt(row))] : [];
    }).flat();
    return downs.length > 0 ? median(downs) : undefined;
  }

  /** A quaternion and its negative are one attitude, but only the nearer of them can be interpolated to. */
  private takeAttitude(time: number, { w, x, y, z }: Quaternion): void {
    const last = this.lastAttitude;
    const sign = last && last.w * w + last.x * x + last.y * y + last.z * z < 0 ? -1 : 1;
    this.lastAttitude = { w: sign * w, x: sign * x, y: sign * y, z: sign * z };
    this.attitudes.add(time, [sign * w, sign * x, sign * y, sign * z]);
  }
}
