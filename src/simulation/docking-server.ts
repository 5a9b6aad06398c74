import { projected, twistToward } from './control-law';
import type { Nav2Parameters } from './nav2-parameters';
import { into, outOf, STOP, type Placed, type Twist } from './wheeled-robot';

// A model of Nav2's docking server with its SimpleNonChargingDock. Like that, it knows nothing of the dock's guides: a robot
// that passes the pad too far aside drives on.

/** It aims this far past the dock, where the law would otherwise become singular. */
const BEYOND_M = 0.25;

const ENDS = ['docked', 'not-detected', 'timed-out', 'obstructed'] as const;
type End = (typeof ENDS)[number];
export type DockingState = 'waiting' | 'approaching' | 'backing-off' | End;

/** What the rest of Nav2 knows of the robot. */
export interface Whereabouts {
  /** In the odometry's frame. */
  readonly reckoned: Placed;
  /** On the map, whose origin is the dock as it is stored, pointing into it. */
  readonly located: Placed;
  /** Whether the costmap has an obstacle under the robot at this pose, which is in its present axes. */
  isBlocked(pose: Placed): boolean;
}

interface Detection {
  readonly time: number;
  readonly dock: Placed;
}

export class DockingServer {
  state: DockingState = 'waiting';
  retries = 0;
  /** In the odometry's frame. */
  private detected?: Detection;
  private filtered?: Detection;

  constructor(
    private since: number,
    private readonly given: Nav2Parameters,
  ) {}

  get hasEnded(): boolean {
    return ENDS.some((end) => end === this.state);
  }

  /** Takes the dock in the robot's axes, and the odometry of that moment. */
  detect(time: number, dock: Placed, reckoned: Placed): void {
    this.detected = { time, dock: outOf(reckoned, dock) };
  }

  /** Call it 50 times a second. */
  control(time: number, robot: Whereabouts): Twist {
    if (this.state === 'waiting' && this.refine(time)) this.enter('approaching', time);
    if (this.state === 'waiting' && time - this.since > this.given.initial_perception_timeout)
      this.state = 'not-detected';
    if (this.state === 'approaching') return this.approach(time, robot);
    return this.state === 'backing-off' ? this.backOff(time, robot) : STOP;
  }

  private get isBackward(): boolean {
    return this.given.dock_direction === 'backward';
  }

  private enter(state: DockingState, time: number): Twist {
    this.state = state;
    this.since = time;
    return STOP;
  }

  /** Undefined unless there is a pose that is new enough. The filter steps with the controller, and begins anew after a gap. */
  private refine(time: number): Placed | undefined {
    const { detected, filtered, given } = this;
    if (!detected || time - detected.time > given.external_detection_timeout) return undefined;
    const share = given.filter_coef;
    const goesOn = share > 0 && filtered && detected.time - filtered.time <= given.external_detection_timeout;
    const before = goesOn ? filtered.dock : detected.dock;
    const { x, y, yaw } = into(before, detected.dock);
    this.filtered = { time: detected.time, dock: outOf(before, { x: share * x, y: share * y, yaw: share * yaw }) };
    return outOf(this.filtered.dock, { x: 0, y: 0, yaw: given.external_detection_rotation_yaw });
  }

  private approach(time: number, robot: Whereabouts): Twist {
    const { filtered, given, isBackward } = this;
    const left = filtered && into(robot.reckoned, filtered.dock);
    if (left && Math.hypot(left.x, left.y) < given.docking_threshold) return this.enter('docked', time);
    const dock = this.refine(time);
    if (!dock) return this.fail('not-detected', time);
    const target = into(robot.reckoned, outOf(dock, { x: BEYOND_M, y: 0, yaw: isBackward ? Math.PI : 0 }));
    if (this.collides(robot, target, isBackward, target)) return this.fail('obstructed', time);
    if (time - this.since > given.dock_approach_timeout) return this.fail('timed-out', time);
    return twistToward(target, isBackward, given);
  }

  private fail(why: End, time: number): Twist {
    return this.enter(this.retries++ < this.given.max_retries ? 'backing-off' : why, time);
  }

  /** Blind, to the staging pose on the map. The next approach needs a fresh pose at once. */
  private backOff(time: number, robot: Whereabouts): Twist {
    const { given } = this;
    const target = into(robot.located, { x: given.staging_x_offset, y: 0, yaw: -given.staging_yaw_offset });
    const isNear = Math.hypot(target.x, target.y) < given.undock_linear_tolerance;
    if (isNear && Math.abs(target.yaw) < given.undock_angular_tolerance) return this.enter('approaching', time);
    if (this.collides(robot, target, !this.isBackward, { x: 0, y: 0, yaw: 0 })) return this.enter('obstructed', time);
    if (time - this.since > given.dock_approach_timeout) return this.enter('timed-out', time);
    return twistToward(target, !this.isBackward, given);
  }

  /** The part of the way that is near the place `spared` is not checked. */
  private collides(robot: Whereabouts, target: Placed, backward: boolean, spared: Placed): boolean {
    const { given } = this;
    if (!given.use_collision_detection) return false;
    for (const pose of projected(target, backward, given)) {
      const isChecked = Math.hypot(pose.x - spared.x, pose.y - spared.y) > given.dock_collision_threshold;
      if (isChecked && robot.isBlocked(pose)) return true;
    }
    return false;
  }
}
