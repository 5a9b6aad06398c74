import { compose, IDENTITY, inverse, rotate, type Quaternion } from '../core/geometry/rotation';
import { add, cross, norm, scale, subtract, ZERO, type Vec3 } from '../core/geometry/vector';
import type { Odometry, OdometryMeasurement } from '../core/measurement';
import { untested, type Status } from '../core/status';
import { TimedBuffer } from '../core/timed-buffer';
import { GATE, ODOMETRY, TIMING } from './constants';
import { Gate } from './gate';

const MAX_SAMPLES = 512;

interface Point {
  readonly time: number;
  readonly positionNed: Vec3;
  readonly velocityNed: Vec3;
  /** How far it has gone in all. */
  readonly travelledM: number;
}

/** The vehicle at one time, by its odometry: in true NED, with no steps. */
export interface OdometryPose extends Point {
  /** Positions can be compared within one leg. A gap begins another. */
  readonly leg: number;
  /** Of the position, from being carried past its sample. */
  readonly sigmaM: number;
  readonly velocitySigma: number;
}

const carried = ({ time, positionNed, velocityNed }: Odometry, to: number): Vec3 =>
  add(positionNed, scale(velocityNed, to - time));

function velocitySigmaOf({ velocityNed, frameFromBody, velocitySigma }: OdometryMeasurement): number {
  const { usual, still, share } = ODOMETRY.drift;
  // Only wheels ever say that a vehicle goes exactly where it points.
  const rolling = frameFromBody && norm(cross(rotate(frameFromBody, [1, 0, 0]), velocityNed)) < 1e-6;
  return velocitySigma ?? (rolling ? Math.min(usual, still + share * norm(velocityNed)) : usual);
}

/** The way that the vehicle has come. A step of the odometry's own frame, as when an estimator resets, is not motion. */
export class Odometer {
  private readonly points = new TimedBuffer<Point>(MAX_SAMPLES);
  private readonly gate = new Gate();
  private last?: OdometryMeasurement;
  private leg = 0;
  /** A leg's first sample has passed no gate, so it counts only once a second has agreed with it. */
  private confirmed = false;
  private steppedAt = -Infinity;

  /** `nedFromBody` turns a sample that has a north of its own. */
  add(sample: OdometryMeasurement, nedFromBody: Quaternion = IDENTITY): Status {
    const { time, frameFromBody } = sample;
    if (!this.points.takes(time)) return untested('unused');
    const { moved, status } = this.moveTo(sample);
    if (status.verdict === 'gated') return status;
    this.confirmed = moved !== undefined;
    if (!moved) {
      this.leg++;
      this.points.clear();
    }
    const turn = frameFromBody ? compose(nedFromBody, inverse(frameFromBody)) : IDENTITY;
    const positionNed = add(this.points.newest?.positionNed ?? ZERO, rotate(turn, moved ?? ZERO));
    const travelledM = (this.points.newest?.travelledM ?? 0) + norm(moved ?? ZERO);
    this.points.add({ time, positionNed, velocityNed: rotate(turn, sample.velocityNed), travelledM });
    this.last = sample;
    return status;
  }

  /** The next sample begins another leg. */
  breakOff(): void {
    this.last = undefined;
  }

  at(time: number): OdometryPose | undefined {
    const point = this.points.before(time) ?? this.points.after(time);
    if (!point || !this.last || !this.confirmed || Math.abs(time - point.time) >= TIMING.freshS.odometry)
      return undefined;
    const { sigmaM, acceleration } = ODOMETRY.carry;
    return {
      time,
      positionNed: carried(point, time),
      velocityNed: point.velocityNed,
      travelledM: point.travelledM,
      leg: this.leg,
      sigmaM: sigmaM + (acceleration * (time - point.time) ** 2) / 2,
      velocitySigma: velocitySigmaOf(this.last),
    };
  }

  /** The vehicle in the odometry's own frame, unless that has just stepped, and may step back. */
  inOwnFrame(time: number): Vec3 | undefined {
    const { last } = this;
    const timeoutS = GATE.timeoutS.odometry;
    if (
      !last ||
      !this.confirmed ||
      Math.abs(time - last.time) > timeoutS ||
      Math.abs(last.time - this.steppedAt) < timeoutS
    )
      return undefined;
    return carried(last, time);
  }

  /** How far the vehicle has moved since the last sample, if that can be known. */
  private moveTo(sample: OdometryMeasurement): { moved?: Vec3; status: Status } {
    const { last } = this;
    const spanS = sample.time - (last?.time ?? -Infinity);
    if (!last || spanS < 0 || spanS > 2 * TIMING.freshS.odometry) {
      this.steppedAt = sample.time;
      return { status: untested('reset') };
    }
    const { change, step } = ODOMETRY;
    const speedChange = norm(subtract(sample.velocityNed, last.velocityNed));
    const most = change.speed + change.acceleration * spanS;
    const status = this.gate.judgeChange(sample.time, speedChange, most, this.confirmed ? GATE.timeoutS.odometry : 0);
    if (status.verdict !== 'fused') return { status };

    const moved = subtract(sample.positionNed, last.positionNed);
    const flown = scale(add(last.velocityNed, sample.velocityNed), spanS / 2);
    if (norm(subtract(moved, flown)) <= step.metres + step.speed * spanS + step.acceleration * spanS ** 2)
      return { moved, status };
    this.steppedAt = sample.time;
    return { moved: flown, status: { ...status, verdict: 'reset' } };
  }
}
