import { BORESIGHT } from '../../core/angle';
import { UserError } from '../../core/errors';
import { azimuthOf } from '../../core/geometry/frames';
import { across, apply } from '../../core/geometry/matrix';
import { compose, fromEuler, IDENTITY, inverse, rotate, type Quaternion } from '../../core/geometry/rotation';
import {
  add,
  angleBetween,
  degrees,
  dot,
  DOWN,
  norm,
  radians,
  scale,
  subtract,
  unit,
  wrapAngle,
  ZERO,
  type Vec3,
} from '../../core/geometry/vector';
import type { Installation, MountedArray } from '../../core/installation';
import type { Odometry } from '../../core/measurement';
import { groupBy } from '../../core/statistics';
import { DOCK } from '../../fusion/constants';
import { endsOf, lineOf, signOf } from '../../fusion/models/line-of-sight';
import { leastSquares, type Unknown } from './least-squares';
import { decimated, type LoggedBearing } from './samples';

/** Only the last part of the drive is used, since odometry drifts. Bearings within each stretch of it share their error. */
const DRIVE = { mostM: 3, leastM: 0.8, stretchM: 0.15, gapS: 0.5 };
const STANDING_SPEED = 0.03;
const MAX_PER_STRETCH = 8;
const MAX_TAGS = 8;
const FIRST_RANGE_M = 0.7;
/** The floor's reflection pulls on an elevation several times as much as anything does on an azimuth. */
const ELEVATION_WORTH = 0.2;
const MAX_SIGMA_M = 0.15;
const MAX_ERROR = radians(15);
const ADVICE = 'start about 2 m out and well to one side, weave in with the tags in view, and stop on the dock';

const within = (priorSigma: number): Unknown => ({ priorSigma, mostStep: priorSigma });

/**
 * The array's heading; the error of the odometry's yaw for each second, each metre and each radian; that of its
 * distances, as a share; and how far the wheels' slip turned the robot in each stretch of the drive.
 */
const SHARED: readonly Unknown[] = [
  ...[radians(10), radians(0.2), radians(1), 0.03, 0.02].map(within),
  ...Array<Unknown>(Math.ceil(DRIVE.mostM / DRIVE.stretchM)).fill(within(radians(0.5))),
];
const COORDINATE: Unknown = { priorSigma: 3, mostStep: 0.2 };

interface DockFit {
  readonly carrierFromArray: Quaternion;
  /** Forward, right and down from the pad; or from the vehicle, if the array is on the dock. */
  readonly tags: ReadonlyMap<string, { readonly place: Vec3; readonly sigmaM: number }>;
  readonly medianError: number;
}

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
function stepsOf(odometry: readonly Odometry[]): OdometryStep[] {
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
function deadReckon(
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

/** The bearings of the drive, thinned, each with its step and the share of that which came after it. */
function samplesOf(
  heard: readonly LoggedBearing[],
  steps: readonly OdometryStep[],
): (LoggedBearing & { step: number; share: number })[][] {
  let step = 0;
  const placed = heard
    .filter(({ time, losArray }) => time <= steps[0].time && angleBetween(losArray, BORESIGHT) < DOCK.view.angle)
    .toSorted((a, b) => b.time - a.time)
    .flatMap((each) => {
      while (step < steps.length && steps[step].time - steps[step].seconds > each.time) step++;
      return step < steps.length ? { ...each, step, share: (steps[step].time - each.time) / steps[step].seconds } : [];
    });
  const stretches = groupBy(
    placed,
    (each) => `${Math.floor(steps[each.step].leftM / DRIVE.stretchM)} ${each.tag ?? ''}`,
  );
  return [...stretches.values()].map((own) => decimated(own, MAX_PER_STRETCH));
}

function checkDrive(odometry: readonly Odometry[], steps: readonly OdometryStep[]): void {
  if (odometry.length === 0)
    throw new UserError("the recording has no odometry; record with --ros, and remap odom to the robot's own");
  if (norm(odometry[odometry.length - 1].velocityNed) > STANDING_SPEED)
    throw new UserError(
      'the robot is still moving when the recording ends; stop it on the dock, and then stop recording',
    );
  if ((steps.at(-1)?.leftM ?? 0) < DRIVE.leastM) throw new UserError(`the drive is too short; ${ADVICE}`);
}

/** The tags' places, from a drive that ends docked. Where the robot then stands is the pad, and it faces forward. */
export function fitDock(
  heard: readonly LoggedBearing[],
  odometry: readonly Odometry[],
  installation: Installation,
  mounted: MountedArray,
  heightM: number,
): DockFit {
  const steps = stepsOf(odometry);
  checkDrive(odometry, steps);
  const stretches = samplesOf(heard, steps);
  const samples = stretches.flat();
  const byTag = groupBy(samples, ({ tag = '' }) => tag);
  if (byTag.size === 0 || byTag.size > MAX_TAGS || byTag.has(''))
    throw new UserError(
      `expected 1 to ${MAX_TAGS} named tags in the last ${DRIVE.mostM} m of the drive; name them with --tag`,
    );

  // Inside, the pad faces its configured heading. Only tags on the dock turn with that.
  const docked = fromEuler(0, 0, installation.padHeading ?? 0);
  const carrierFromPlace = installation.arrayOn === 'vehicle' ? docked : IDENTITY;
  const placeFromCarrier = installation.arrayOn === 'vehicle' ? IDENTITY : inverse(docked);
  const firsts = [...byTag.values()].map(([{ losArray }]) =>
    rotate(placeFromCarrier, add(mounted.position, rotate(mounted.carrierFromArray, scale(losArray, FIRST_RANGE_M)))),
  );
  const names = [...byTag.keys()];
  const three = (values: readonly number[], n: number): Vec3 => {
    const [x, y, z] = values.slice(SHARED.length + 3 * n);
    return [x, y, z];
  };
  const mountAt = ([heading]: readonly number[]): Quaternion =>
    compose(fromEuler(0, 0, heading), mounted.carrierFromArray);

  const residualsAt = (values: readonly number[]): Vec3[] => {
    const tags = new Map(names.map((name, n) => [name, rotate(carrierFromPlace, add(firsts[n], three(values, n)))]));
    const [tried, array] = [
      { ...installation, tags },
      { ...mounted, carrierFromArray: mountAt(values) },
    ];
    const poses = deadReckon(steps, values.slice(1));
    return samples.map(({ tag, losArray, step, share }) => {
      const { place, yaw } = poses[step];
      const { moved, turned } = steps[step];
      const [north, east] = rotate(docked, subtract(place, rotate(fromEuler(0, 0, yaw), scale(moved, share))));
      const ends = endsOf(tried, array, tag, compose(docked, fromEuler(0, 0, yaw - share * turned)), IDENTITY);
      const expected = unit(scale(lineOf(ends, [north, east, -heightM], 0), signOf(ends)));
      const error = subtract(rotate(ends.nedFromArray, losArray), expected);
      const downward = unit(apply(across(expected), DOWN));
      return subtract(error, scale(downward, (1 - ELEVATION_WORTH) * dot(error, downward)));
    });
  };
  const unknowns = [...SHARED, ...Array<Unknown>(3 * names.length).fill(COORDINATE)];
  const { values, covariance, medianError } = leastSquares(unknowns, residualsAt, stretches.length / samples.length);

  if (!(medianError < MAX_ERROR))
    throw new UserError(
      `no places fit: ${degrees(medianError).toFixed(0)}° of error is left; check --boresight and --array-on`,
    );
  const sigmas = covariance.map((row, at) => Math.sqrt(row[at]));
  const tags = new Map(
    names.map((name, n) => [name, { place: add(firsts[n], three(values, n)), sigmaM: norm(three(sigmas, n)) }]),
  );
  for (const [name, { sigmaM }] of tags)
    if (!(sigmaM < MAX_SIGMA_M))
      throw new UserError(`the drive cannot tell: ${name} is uncertain by ${sigmaM.toFixed(2)} m; ${ADVICE}`);
  return { carrierFromArray: mountAt(values), tags, medianError };
}
