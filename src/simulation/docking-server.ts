import { wrapAngle } from '../core/geometry/vector';
import { clamp } from '../core/statistics';
import { into, outOf, STOP, type Placed, type Twist } from './wheeled-robot';

// A controller that takes the dock's pose as Nav2's docking server does, with the same time-outs, filter and retries.

const TIMEOUT_S = { first: 5, stale: 1, approach: 30 };
const MAX_RETRIES = 3;
/** The share of each new pose, at each step of control. */
const FILTER = 0.1;
const DOCKED_M = 0.05;
const STAGING_M = 0.7;
/** It aims this far past the dock, where the law would otherwise become singular. */
const BEYOND_M = 0.25;
const SPEED = { least: 0.1, most: 0.25, mostRate: 0.75, slowing: 0.4 };
/** A careful robot slows within the first distance, and straightens. At the second, it tries again if it is this far aside. */
const CARE = { withinM: 0.4, judgedAtM: 0.15, asideM: 0.015 };

/** The gains of Park and Kuipers, "A Smooth Control Law for Graceful Motion of Differential Wheeled Mobile Robots", ICRA 2011. */
export interface Law {
  readonly phi: number;
  readonly delta: number;
  readonly isCareful: boolean;
}

/** Nav2's own has a `delta` of 2 and takes no care. From 45° aside it ends up to 13° askew, even on perfect poses. */
const LAW: Law = { phi: 3, delta: 8, isCareful: true };

export type DockingState = 'waiting' | 'approaching' | 'backing-off' | 'docked' | 'not-detected' | 'missed';

/** For a target in the robot's own axes. */
function twistToward({ x, y, yaw }: Placed, law: Law, mostSpeed: number): Twist {
  const sight = Math.atan2(y, x);
  const [phi, delta] = [wrapAngle(yaw - sight), -sight];
  const steering = law.delta * (delta - Math.atan(-law.phi * phi));
  const curvature = -(steering + (1 + law.phi / (1 + (law.phi * phi) ** 2)) * Math.sin(delta)) / Math.hypot(x, y);
  const smooth = Math.max(SPEED.least, mostSpeed / (1 + SPEED.slowing * curvature ** 2));
  const speed = Math.min(smooth, SPEED.mostRate / Math.abs(curvature));
  return { speed, rate: speed * curvature };
}

export class DockingServer {
  state: DockingState = 'waiting';
  retries = 0;
  /** In the odometry's frame. */
  private detected?: { readonly time: number; readonly dock: Placed };
  private filtered?: Placed;

  /** `side` is −1 for a robot that backs in. */
  constructor(
    private since: number,
    private readonly side = 1,
    private readonly law = LAW,
  ) {}

  get hasEnded(): boolean {
    return this.state === 'docked' || this.state === 'not-detected' || this.state === 'missed';
  }

  /** Takes the dock in the robot's axes, and the odometry of that moment. */
  detect(time: number, dock: Placed, reckoned: Placed): void {
    this.detected = { time, dock: outOf(reckoned, dock) };
  }

  /** Call it 50 times a second. */
  control(time: number, reckoned: Placed): Twist {
    if (this.hasEnded) return STOP;
    const isFresh = this.refine(time);
    if (this.state === 'waiting' && isFresh) this.state = 'approaching';
    if (this.state === 'waiting' && time - this.since > TIMEOUT_S.first) this.state = 'not-detected';
    if (!this.filtered || this.state === 'waiting' || this.state === 'not-detected') return STOP;

    // A robot that backs in is the same robot turned about.
    const seen = into(reckoned, this.filtered);
    const dock = { ...seen, x: this.side * seen.x, y: this.side * seen.y };
    const twist = this.state === 'backing-off' ? this.backOff(time, dock) : this.approach(time, dock, isFresh);
    return { ...twist, speed: this.side * twist.speed };
  }

  /** Says whether there is a pose that is new enough. */
  private refine(time: number): boolean {
    const { detected } = this;
    if (!detected || time - detected.time > TIMEOUT_S.stale) return false;
    const before = this.filtered ?? detected.dock;
    const { x, y, yaw } = into(before, detected.dock);
    this.filtered = outOf(before, { x: FILTER * x, y: FILTER * y, yaw: FILTER * yaw });
    return true;
  }

  private approach(time: number, dock: Placed, isFresh: boolean): Twist {
    const robot = into(dock, { x: 0, y: 0, yaw: 0 });
    const { isCareful } = this.law;
    if (Math.hypot(robot.x, robot.y) < DOCKED_M) {
      this.state = 'docked';
      return STOP;
    }
    if (!isFresh) return this.fail('not-detected');
    const wouldMiss = isCareful && -robot.x < CARE.judgedAtM && Math.abs(robot.y) > CARE.asideM;
    if (wouldMiss || time - this.since > TIMEOUT_S.approach) return this.fail('missed');

    const far = isCareful ? clamp(-robot.x / CARE.withinM, 0, 1) : 1;
    const target = outOf(dock, { x: BEYOND_M, y: (1 - far ** 2) * robot.y, yaw: 0 });
    return twistToward(target, this.law, far * SPEED.most);
  }

  private fail(why: DockingState): Twist {
    this.state = this.retries++ < MAX_RETRIES ? 'backing-off' : why;
    return STOP;
  }

  /** Straight back, to as far out as the staging pose. */
  private backOff(time: number, dock: Placed): Twist {
    if (Math.hypot(dock.x, dock.y) < STAGING_M)
      return { speed: -SPEED.most, rate: clamp(dock.yaw, -SPEED.mostRate, SPEED.mostRate) };
    this.state = 'waiting';
    this.since = time;
    return STOP;
  }
}
