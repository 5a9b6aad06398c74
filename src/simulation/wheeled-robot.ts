import { fromEuler } from '../core/geometry/rotation';
import { wrapAngle } from '../core/geometry/vector';
import type { Odometry } from '../core/measurement';
import { clamp } from '../core/statistics';
import type { Random } from './random';

/** On a floor: x and y as north and east are, and a yaw that is clockwise from x. */
export interface Placed {
  readonly x: number;
  readonly y: number;
  readonly yaw: number;
}

/** Forward in m/s, and clockwise in rad/s. */
export interface Twist {
  readonly speed: number;
  readonly rate: number;
}

export const STOP: Twist = { speed: 0, rate: 0 };

/** A place that is given in the axes of `frame`, in the axes that `frame` is given in. */
export function outOf(frame: Placed, { x, y, yaw }: Placed): Placed {
  const [cosine, sine] = [Math.cos(frame.yaw), Math.sin(frame.yaw)];
  return { x: frame.x + cosine * x - sine * y, y: frame.y + sine * x + cosine * y, yaw: wrapAngle(frame.yaw + yaw) };
}

/** The reverse of {@link outOf}. */
export function into(frame: Placed, { x, y, yaw }: Placed): Placed {
  return outOf({ x: 0, y: 0, yaw: -frame.yaw }, { x: x - frame.x, y: y - frame.y, yaw });
}

const TRACK_M = 0.35;
const ACCELERATION = { speed: 1, rate: 3 };
/** RMS shares: of both wheels' size, of the difference between them, and of the track. */
const WRONG_SIZE = { both: 0.02, apart: 0.004, track: 0.03 };
/** The variance of a wheel's creep for each metre (m²/m); and how often a metre it spins, and by how much. */
const SLIP = { creep: 0.003 ** 2, perMetre: 0.1, metres: 0.015 };
/** Of the yaw, as a gyroscope's bias would give it, in rad/s. */
const YAW_DRIFT = 0.002;

const moved = (from: Placed, distanceM: number, turn: number): Placed =>
  outOf(from, { x: distanceM * Math.cos(turn / 2), y: distanceM * Math.sin(turn / 2), yaw: turn });

/** A differential-drive robot whose wheels are not the size that it thinks, and slip. Its odometry starts anywhere. */
export class WheeledRobot {
  /** Where its odometry has it. */
  reckoned: Placed;
  private twist = STOP;
  private readonly sizes: readonly [left: number, right: number];
  private readonly trackM: number;
  private readonly drift: number;

  constructor(
    public truth: Placed,
    private readonly random: Random,
  ) {
    const [both, apart] = [1 + random.normal(WRONG_SIZE.both), random.normal(WRONG_SIZE.apart)];
    this.sizes = [both + apart / 2, both - apart / 2];
    this.trackM = TRACK_M * (1 + random.normal(WRONG_SIZE.track));
    this.drift = random.normal(YAW_DRIFT);
    this.reckoned = { x: random.uniform(-20, 20), y: random.uniform(-20, 20), yaw: random.uniform(-Math.PI, Math.PI) };
  }

  drive(wanted: Twist, seconds: number): void {
    const toward = (key: keyof Twist): number =>
      this.twist[key] + clamp(wanted[key] - this.twist[key], -ACCELERATION[key] * seconds, ACCELERATION[key] * seconds);
    this.twist = { speed: toward('speed'), rate: toward('rate') };
    const { speed, rate } = this.twist;
    this.reckoned = moved(this.reckoned, speed * seconds, (rate + this.drift) * seconds);

    const [left, right] = [1, -1].map((side, n) => this.rolled((speed + (side * rate * TRACK_M) / 2) * seconds, n));
    this.truth = moved(this.truth, (left + right) / 2, (left - right) / this.trackM);
  }

  odometryAt(time: number): Odometry {
    const { x, y, yaw } = this.reckoned;
    const { speed } = this.twist;
    return {
      time,
      positionNed: [x, y, 0],
      velocityNed: [speed * Math.cos(yaw), speed * Math.sin(yaw), 0],
      frameFromBody: fromEuler(0, 0, yaw),
    };
  }

  /** How far a wheel truly goes over the floor. */
  private rolled(countedM: number, wheel: number): number {
    const { random } = this;
    const spins = random.uniform() < SLIP.perMetre * Math.abs(countedM);
    const lostM = spins ? Math.sign(countedM) * SLIP.metres : 0;
    return countedM * this.sizes[wheel] - lostM + random.normal(Math.sqrt(SLIP.creep * Math.abs(countedM)));
  }
}
