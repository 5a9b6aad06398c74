import { BORESIGHT } from '../../core/angle';
import { UserError } from '../../core/errors';
import { azimuthOf } from '../../core/geometry/frames';
import { fromEuler, IDENTITY, rotate } from '../../core/geometry/rotation';
import { angleBetween, norm, scale, subtract, wrapAngle, ZERO, type Vec3 } from '../../core/geometry/vector';
import type { Odometry } from '../../core/measurement';
import { groupBy } from '../../core/statistics';
import { DOCK } from '../../fusion/constants';
import { decimated, type LoggedBearing } from './samples';

// A drive that ends on the dock, by its odometry.

/** Only the last part of the drive is used, since odometry drifts. Bearings within each stretch of it share their error. */
export const DRIVE = { mostM: 3, leastM: 0.8, stretchM: 0.15, gapS: 0.5 };
export const ADVICE = 'start about 2 m out and well to one side, weave in with the tags in view, and stop on the dock';
const STANDING_SPEED = 0.03;
/** The first of these is the dock itself. */
const FINER_M = [0.01, 0.075];
const MAX_PER_STRETCH = 100;

/** A bearing, its step, and the share of that which came after it. */
export type DriveSample = LoggedBearing & { readonly step: number; readonly share: number };

/** One step of the odometry, in the robot's own axes at its end. */
interface OdometryStep {
  readonly time: number;
  readonly seconds: number;
  readonly moved: Vec3;
  readonly turned: number;
  /** How far it had still to go. */
  readonly leftM: number;
}

/** The last one first. */
export function stepsOf(odometry: readonly Odometry[]): OdometryStep[] {
  const steps: OdometryStep[] = [];
  const yawOf = ({ frameFromBody = IDENTITY }: Odometry): number => azimuthOf(rotate(frameFromBody, [1, 0, 0]));
  for (let n = odometry.length - 1, leftM = 0; n > 0 && leftM < DRIVE.mostM; n--) {
    const [from, to] = [odometry[n - 1], odometry[n]];
    const seconds = to.time - from.time;
    if (seconds < 0 || seconds > DRIVE.gapS) break;
    const moved = rotate(fromEuler(0, 0, -yawOf(to)), subtract(to.positionNed, from.positionNed));
    if (seconds > 0) steps.push({ time: to.time, seconds, moved, turned: wrapAngle(yawOf(to) - yawOf(from)), leftM });
    leftM += norm(moved);
  }
  return steps;
}

/** Where the robot was at the end of each step, from where it ended. */
export function deadReckon(
  steps: readonly OdometryStep[],
  [perSecond, perMetre, perRadian, stretched, ...slips]: readonly number[],
): { place: Vec3; yaw: number }[] {
  let [place, yaw] = [ZERO, 0];
  return steps.map(({ seconds, moved, turned, leftM }) => {
    const end = { place, yaw };
    place = subtract(place, rotate(fromEuler(0, 0, yaw), scale(moved, 1 + stretched)));
    const slipped = (slips[Math.floor(leftM / DRIVE.stretchM)] * norm(moved)) / DRIVE.stretchM;
    yaw -= turned * (1 + perRadian) + perSecond * seconds + perMetre * moved[0] + slipped;
    return end;
  });
}

/** The bearings of the drive, thinned, by stretch and tag, from the dock outward. */
export function samplesOf(heard: readonly LoggedBearing[], steps: readonly OdometryStep[]): DriveSample[][] {
  let step = 0;
  const placed = heard
    .filter(({ time, losArray }) => time <= steps[0].time && angleBetween(losArray, BORESIGHT) < DOCK.view.angle)
    .toSorted((a, b) => b.time - a.time)
    .flatMap((each) => {
      while (step < steps.length && steps[step].time - steps[step].seconds > each.time) step++;
      return step < steps.length ? { ...each, step, share: (steps[step].time - each.time) / steps[step].seconds } : [];
    });
  const stretches = groupBy(placed, (each) => {
    const { leftM } = steps[each.step];
    return `${FINER_M.findIndex((withinM) => leftM < withinM)} ${Math.floor(leftM / DRIVE.stretchM)} ${each.tag ?? ''}`;
  });
  return [...stretches.values()].map((own) => decimated(own, MAX_PER_STRETCH));
}

export function checkDrive(odometry: readonly Odometry[], steps: readonly OdometryStep[]): void {
  if (odometry.length === 0)
    throw new UserError("the recording has no odometry; record with --ros, and remap odom to the robot's own");
  if (norm(odometry[odometry.length - 1].velocityNed) > STANDING_SPEED)
    throw new UserError(
      'the robot is still moving when the recording ends; stop it on the dock, and then stop recording',
    );
  if ((steps.at(-1)?.leftM ?? 0) < DRIVE.leastM) throw new UserError(`the drive is too short; ${ADVICE}`);
}
