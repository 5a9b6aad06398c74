import { dot, norm, subtract, wrapAngle, type Vec3 } from '../../core/geometry/vector';
import { DOCK, DYNAMICS, ODOMETRY } from '../constants';
import type { Ends } from '../models/line-of-sight';
import type { Keyframe } from '../monitor/keyframe';
import type { Pose } from '../pose';
import { POSITION, TURN, VELOCITY, type Block, type Jacobian, type State } from '../state';

// How the vehicle and the dock's yaw get from one keyframe to the next: by odometry that has errors of its own, or by a
// velocity that is to be found.

/** How quickly a vehicle with no odometry may change its velocity, in m/s in √s, and its rate of turn, in rad/s in √s. */
export interface Agility {
  readonly speed: number;
  readonly rate: number;
}

const constant = (name: string, sigma: number): Block => ({ name, size: 1, sigma, correlationS: Infinity });

const { steady } = DOCK.drift;
const SCALE = constant('scale', steady.scale);
const PER_SECOND = constant('yaw per second', steady.perSecond);
const PER_METRE = constant('yaw per metre', steady.perMetre);
const PER_RADIAN = constant('yaw per radian', steady.perRadian);
const RATE = constant('rate of turn', DOCK.rateSigma);

const hasOdometry = ({ last }: Keyframe): boolean => last.way.by === 'odometry';

/** Adds the states that the motion needs. */
export function prepareMotion(state: State, keyframe: Keyframe): void {
  if (hasOdometry(keyframe)) return state.useAll([SCALE, PER_SECOND, PER_METRE, PER_RADIAN]);
  for (let n = 0; n < 2; n++) state.addVariance(VELOCITY + n, DYNAMICS.surface.speed ** 2);
  if (keyframe.last.ends.turning === 'vehicle') state.use(RATE);
}

/** What an error in the vehicle's yaw does. Its north turns with it, and so the whole dock seems to turn about the vehicle. */
export function swingOf({ turning }: Ends, [north, east]: Vec3): Jacobian {
  if (turning === 'vehicle') return [[TURN, 1]];
  return [
    [POSITION, -east],
    [POSITION + 1, north],
    [TURN, 1],
  ];
}

/** `pose` is where the vehicle is taken to have been at the first of the two. */
export function advance(state: State, from: Keyframe, to: Keyframe, pose: Pose, agility: Agility): void {
  const seconds = to.means.time - from.means.time;
  const swing = swingOf(to.last.ends, pose.positionNed);
  state.addVarianceAlong(swing, DOCK.drift.perSecond * Math.abs(seconds));
  if (hasOdometry(to)) reckon(state, from, to, swing);
  else coast(state, seconds, agility);
}

function reckon(state: State, from: Keyframe, to: Keyframe, swing: Jacobian): void {
  const seconds = to.means.time - from.means.time;
  const moved = subtract(to.means.wayNed, from.means.wayNed);
  const { yaw = 0, wander } = to.last.way;
  const turned = wrapAngle(yaw - (from.last.way.yaw ?? 0));
  for (let n = 0; n < 3; n++) {
    state.x[POSITION + n] += moved[n];
    if (n < 2) state.integrate(POSITION + n, state.use(SCALE), moved[n]);
    state.addVariance(POSITION + n, ODOMETRY.wander.perMetre * norm(moved) + wander * Math.abs(seconds));
  }
  const causes = [
    [PER_SECOND, seconds],
    [PER_METRE, dot(moved, [Math.cos(yaw), Math.sin(yaw), 0])],
    [PER_RADIAN, turned],
  ] as const;
  for (const [block, amount] of causes)
    for (const [at, factor] of swing) state.integrate(at, state.use(block), factor * amount);
  state.addVarianceAlong(swing, DOCK.drift.perMetre * norm(moved) + DOCK.drift.perRadian * Math.abs(turned));
}

function coast(state: State, seconds: number, agility: Agility): void {
  const carry = (value: number, rate: number, density: number): void => {
    const variance = density ** 2 * Math.abs(seconds);
    state.integrate(value, rate, seconds);
    state.addVariance(value, (variance * seconds ** 2) / 12);
    state.addVarianceAlong(
      [
        [value, seconds / 2],
        [rate, 1],
      ],
      variance,
    );
  };
  for (let n = 0; n < 2; n++) carry(POSITION + n, VELOCITY + n, agility.speed);
  state.addVariance(POSITION + 2, DOCK.heave ** 2 * Math.abs(seconds));
  const rate = state.find(RATE.name);
  if (rate) carry(TURN, rate, agility.rate);
}
