import { wrapAngle } from '../core/geometry/vector';
import { clamp } from '../core/statistics';
import type { Nav2Parameters } from './nav2-parameters';
import { into, outOf, type Placed, type Twist } from './wheeled-robot';

// Park and Kuipers, "A Smooth Control Law for Graceful Motion of Differential Wheeled Mobile Robots", ICRA 2011, with the
// limits that Nav2 puts on it. Targets are in the robot's own axes.

const ARRIVED_M = 0.01;

export function twistToward({ x, y, yaw }: Placed, backward: boolean, given: Nav2Parameters): Twist {
  const side = backward ? -1 : 1;
  const sight = Math.atan2(side * y, side * x);
  const [rangeM, phi, delta] = [Math.hypot(x, y), wrapAngle(yaw - sight), -sight];
  const steering = given.k_delta * (delta - Math.atan(-given.k_phi * phi));
  const curvature = -(steering + (1 + given.k_phi / (1 + (given.k_phi * phi) ** 2)) * Math.sin(delta)) / rangeM;
  const share = Math.min(1 / (1 + given.beta * Math.abs(curvature) ** given.lambda), rangeM / given.slowdown_radius);
  const wanted = clamp(share * given.v_linear_max, given.v_linear_min, given.v_linear_max);
  const speed = Math.min(wanted, given.v_angular_max / Math.abs(curvature));
  return { speed: side * speed, rate: speed * curvature };
}

/** Where the law will take the robot in the next few seconds. */
export function* projected(target: Placed, backward: boolean, given: Nav2Parameters): Generator<Placed> {
  const stepS = given.simulation_time_step;
  let robot = { x: 0, y: 0, yaw: 0 };
  for (let seconds = stepS; seconds < given.projection_time; seconds += stepS) {
    const { speed, rate } = twistToward(into(robot, target), backward, given);
    robot = outOf(robot, { x: speed * stepS, y: 0, yaw: rate * stepS });
    yield robot;
    if (Math.hypot(target.x - robot.x, target.y - robot.y) < ARRIVED_M) return;
  }
}
