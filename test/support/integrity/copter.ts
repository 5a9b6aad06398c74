// A copter in LAND, which follows landing targets as ArduCopter 4.6 does with our parameter file.
// It shares no code with the product.
import { DEG, level, minus, plus, size, times, toward } from '../geometry';

const GRAVITY = 9.81;
/** It takes a target up after so long with no gap, and keeps it for so long after the last. */
const TARGET = { settlingS: 2, gapS: 0.5, keptS: 2, pausesBeyondM: 0.8 };
/** Its filter of the target's place and velocity: m²/s³; the noise that it assumes; and how many outliers it passes over. */
const FILTER = { processNoise: 0.0156, share: 0.01, leastM: 0.02, gate: 3, outliers: 3 };
const limited = (vector, most) => times(vector, Math.min(1, most / (size(vector) || 1)));

export class Copter {
  velocity = [0, 0, 0];
  angles = [0, 0, 0];
  push = [0, 0, 0];
  trim = [0, 0, 0];
  wanted = [0, 0, 0];
  gust = [0, 0, 0];
  target = undefined;

  /** It hovers 8 to 20 m up and 2 to 8 m aside, in up to 6 m/s of wind. */
  constructor(random) {
    const anyWay = () => random.uniform(-Math.PI, Math.PI);
    this.random = random;
    this.position = plus(toward(anyWay(), random.uniform(2, 8)), [0, 0, -random.uniform(8, 20)]);
    this.held = level(this.position);
    this.yaw = anyWay();
    this.wind = toward(anyWay(), random.uniform(0, 6));
    this.trim = this.push = times(this.wind, -0.3);
  }

  /** `offsetNed` is from the vehicle to where it is told that the pad is. */
  hear(time, offsetNed) {
    const seen = level(plus(this.position, offsetNed));
    const noise = Math.max(FILTER.leastM, FILTER.share * size(offsetNed)) ** 2;
    const { target } = this;
    if (!target || time - target.at >= (this.follows(time) ? TARGET.keptS : TARGET.gapS)) {
      this.target = { since: time, at: time, place: seen, velocity: [0, 0, 0], outliers: 0, spread: [noise, 0, 4] };
      return;
    }
    const [pp, pv, vv] = target.spread;
    const miss = minus(seen, target.place);
    const isOutlier = Math.max(miss[0] ** 2, miss[1] ** 2) > FILTER.gate * (pp + noise);
    if (isOutlier && target.outliers++ < FILTER.outliers) return;
    const [near, fast] = [pp / (pp + noise), pv / (pp + noise)];
    target.outliers = 0;
    target.at = time;
    target.place = plus(target.place, times(miss, near));
    target.velocity = plus(target.velocity, times(miss, fast));
    target.spread = [pp * (1 - near), pv * (1 - near), vv - fast * pv];
  }

  /** The target goes on at the velocity that it was seen to have. */
  coast(seconds) {
    const { target } = this;
    if (!target) return;
    const [pp, pv, vv] = target.spread;
    target.place = plus(target.place, times(target.velocity, seconds));
    target.spread = [pp + 2 * seconds * pv + seconds ** 2 * vv, pv + seconds * vv, vv + FILTER.processNoise * seconds];
  }

  follows(time) {
    const { target } = this;
    return target !== undefined && target.at - target.since >= TARGET.settlingS && time - target.at < TARGET.keptS;
  }

  step(time, seconds, isLanding) {
    const { random, position, velocity, yaw } = this;
    this.coast(seconds);
    const isGuided = isLanding && this.follows(time);
    // When it loses the target, it stops where it can.
    if (isGuided) this.held = level(plus(position, times(velocity, size(level(velocity)) / 5)));
    const off = minus(isGuided ? this.target.place : this.held, level(position));
    const speed = Math.min(10, Math.sqrt(3 * size(off)));
    this.wanted = plus(this.wanted, limited(minus(limited(off, speed), this.wanted), 2.5 * seconds));
    const lag = minus(this.wanted, level(velocity));
    this.trim = limited(plus(this.trim, times(lag, seconds)), 6);
    const demand = limited(plus(times(lag, 2), this.trim), GRAVITY * Math.tan(30 * DEG));
    this.push = plus(this.push, times(minus(demand, this.push), seconds / 0.15));

    const keep = Math.exp(-seconds / 4);
    const fresh = () => random.normal(Math.sqrt(1 - keep ** 2));
    this.gust = plus(times(this.gust, keep), [fresh(), fresh(), 0]);
    const drag = times(minus(level(velocity), plus(this.wind, this.gust)), 0.3);
    const sink = isLanding ? this.sinkFor(isGuided && size(off)) : 0;
    const acceleration = plus(minus(this.push, drag), [0, 0, 3 * (sink - velocity[2])]);
    this.velocity = plus(velocity, times(acceleration, seconds));
    this.position = plus(position, times(this.velocity, seconds));
    const forward = this.push[0] * Math.cos(yaw) + this.push[1] * Math.sin(yaw);
    const right = this.push[1] * Math.cos(yaw) - this.push[0] * Math.sin(yaw);
    this.angles = times([Math.atan2(right, Math.hypot(forward, GRAVITY)), Math.atan2(-forward, GRAVITY), yaw], 1 / DEG);
  }

  /** `offM` is false while it is not guided. */
  sinkFor(offM) {
    if (offM > TARGET.pausesBeyondM) return 0;
    return -this.position[2] > 10 ? 1.5 : 0.5;
  }
}
