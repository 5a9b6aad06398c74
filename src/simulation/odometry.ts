import { add, scale, ZERO, type Vec3 } from '../core/geometry/vector';
import type { Odometry } from '../core/measurement';
import { Random } from './random';

/** Of an autopilot's velocity, as a Gauss-Markov process. */
const ERROR = { sigma: 0.04, seconds: 3 };

/** A vehicle's own navigation: its velocity is a little wrong, and its position drifts by the integral of that. */
export class DriftingOdometry {
  private time?: number;
  private error = ZERO;
  private drift = ZERO;

  constructor(private readonly random: Random) {}

  read(time: number, positionNed: Vec3, velocityNed: Vec3): Odometry {
    const keep = Math.exp(-(time - (this.time ?? -Infinity)) / ERROR.seconds);
    const noise = (): number => this.random.normal(ERROR.sigma * Math.sqrt(1 - keep * keep));
    this.drift = add(this.drift, scale(this.error, time - (this.time ?? time)));
    this.error = add(scale(this.error, keep), [noise(), noise(), noise()]);
    this.time = time;
    return { time, positionNed: add(positionNed, this.drift), velocityNed: add(velocityNed, this.error) };
  }
}
