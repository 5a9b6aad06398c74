import { UserError } from '../../core/errors';
import { across, apply } from '../../core/geometry/matrix';
import { compose, fromEuler, IDENTITY, inverse, rotate, type Quaternion } from '../../core/geometry/rotation';
import {
  add,
  degrees,
  dot,
  DOWN,
  norm,
  radians,
  scale,
  subtract,
  unit,
  ZERO,
  type Vec3,
} from '../../core/geometry/vector';
import type { Installation, MountedArray, TaughtBearing } from '../../core/installation';
import type { Odometry } from '../../core/measurement';
import { groupBy, mean, median } from '../../core/statistics';
import { DOCK } from '../../fusion/constants';
import { endsOf, lineOf, signOf } from '../../fusion/models/line-of-sight';
import { ADVICE, checkDrive, deadReckon, DRIVE, samplesOf, stepsOf, type DriveSample } from './drive';
import { leastSquares, type Unknown } from './least-squares';
import { decimated, type LoggedBearing } from './samples';

const MAX_TAGS = 8;
const FITTED_PER_STRETCH = 5;
const FIRST_RANGE_M = 0.7;
/** The floor's reflection pulls on an elevation several times as much as anything does on an azimuth. */
const ELEVATION_WORTH = 0.2;
/** A stretch shares its errors with its neighbours. With the layout known, the odometry need not be bent to fit them at all. */
const STRETCH_WORTH = { free: 0.2, listed: 0.15 };
const MAX_SIGMA_M = 0.15;
const MAX_ERROR = radians(15);
/** Places that are listed give way if they leave more than this error, and so many times what free ones do. */
const CONTRADICTED = { above: radians(3), factor: 1.5 };
/** A bearing is wild if it is further from the median of its stretch than so many times most are. */
const WILD = 4;

const within = (priorSigma: number): Unknown => ({ priorSigma, mostStep: priorSigma });

/** How the tags lie as a whole: forward, right and turned. Where the robot stops need not be where they were measured from. */
const LAYOUT = [0.1, 0.1, radians(6)].map(within);
/**
 * The array's heading; the error of the odometry's yaw for each second, each metre and each radian; that of its
 * distances, as a share; and how far the wheels' slip turned the robot in each stretch of the drive.
 */
const DRIVING: readonly Unknown[] = [
  ...[radians(10), radians(0.2), radians(1), 0.03, 0.02].map(within),
  ...Array<Unknown>(Math.ceil(DRIVE.mostM / DRIVE.stretchM)).fill(within(radians(0.5))),
];
const HELD = within(1e-6);
const COORDINATE = { free: { priorSigma: 3, mostStep: 0.2 }, listed: within(0.01) };
const STEPS = { free: 30, listed: 6 };

interface DockFit {
  readonly carrierFromArray: Quaternion;
  /** Forward, right and down from the pad; or from the vehicle, if the array is on the dock. */
  readonly tags: ReadonlyMap<string, { readonly place: Vec3; readonly sigmaM: number }>;
  readonly taught: ReadonlyMap<string, readonly TaughtBearing[]>;
  readonly medianError: number;
  /** The tags keep the distances between them that the settings give. */
  readonly keepsLayout: boolean;
}

/** A drive, and what the settings say of it. */
interface Lesson {
  readonly stretches: readonly (readonly DriveSample[])[];
  readonly steps: ReturnType<typeof stepsOf>;
  readonly installation: Installation;
  readonly mounted: MountedArray;
  readonly heightM: number;
}

/** What one stretch's bearings were out by. `lines` has where each one's tag was, in the array frame. */
function taughtOf(stretch: readonly DriveSample[], lines: readonly Vec3[]): TaughtBearing {
  const errors = stretch.map(({ losArray }, n) => subtract(losArray, unit(lines[n])));
  const [x, y] = [0, 1].map((axis) => median(errors.map((error) => error[axis])));
  const offs = errors.map((error) => Math.hypot(error[0] - x, error[1] - y));
  const kept = errors.filter((_, n) => offs[n] <= WILD * median(offs));
  return {
    lineArray: scale(lines.reduce(add, ZERO), 1 / lines.length),
    error: [mean(kept.map((error) => error[0])), mean(kept.map((error) => error[1]))],
    count: kept.length,
  };
}

/** From these places of the tags, which are either `listed` or only guessed. */
function fitFrom(firsts: ReadonlyMap<string, Vec3>, kind: keyof typeof COORDINATE, lesson: Lesson): DockFit {
  const { stretches, steps, installation, mounted, heightM } = lesson;
  const samples = stretches.flatMap((own) => decimated(own, FITTED_PER_STRETCH));
  // Inside, the pad faces its configured heading. Only tags on the dock turn with that.
  const docked = fromEuler(0, 0, installation.padHeading ?? 0);
  const carrierFromPlace = installation.arrayOn === 'vehicle' ? docked : IDENTITY;
  const ownOf = (values: readonly number[], n: number): Vec3 => {
    const [x, y, z] = values.slice(LAYOUT.length + DRIVING.length + 3 * n);
    return [x, y, z];
  };
  const placesAt = (values: readonly number[]): [string, Vec3][] => {
    const [forwardM, rightM, turn] = values;
    const moved = (place: Vec3): Vec3 => add(rotate(fromEuler(0, 0, turn), place), [forwardM, rightM, 0]);
    return [...firsts].map(([name, first], n) => [name, add(moved(first), ownOf(values, n))]);
  };
  const mountAt = (values: readonly number[]): Quaternion =>
    compose(fromEuler(0, 0, values[LAYOUT.length]), mounted.carrierFromArray);

  const linesAt = (values: readonly number[], some = samples): Vec3[] => {
    const tags = new Map(placesAt(values).map(([name, place]) => [name, rotate(carrierFromPlace, place)]));
    const tried = { ...installation, tags };
    const array = { ...mounted, carrierFromArray: mountAt(values) };
    const poses = deadReckon(steps, values.slice(LAYOUT.length + 1));
    return some.map(({ tag, step, share }) => {
      const { place, yaw } = poses[step];
      const { moved, turned } = steps[step];
      const [north, east] = rotate(docked, subtract(place, rotate(fromEuler(0, 0, yaw), scale(moved, share))));
      const ends = endsOf(tried, array, tag, compose(docked, fromEuler(0, 0, yaw - share * turned)), IDENTITY);
      return rotate(inverse(ends.nedFromArray), scale(lineOf(ends, [north, east, -heightM], 0), signOf(ends)));
    });
  };
  const downArray = rotate(inverse(mounted.carrierFromArray), DOWN);
  const residualsAt = (values: readonly number[]): Vec3[] =>
    linesAt(values).map((line, n) => {
      const error = subtract(samples[n].losArray, unit(line));
      const downward = unit(apply(across(unit(line)), downArray));
      return subtract(error, scale(downward, (1 - ELEVATION_WORTH) * dot(error, downward)));
    });
  const unknowns = [
    ...(kind === 'listed' ? LAYOUT : LAYOUT.map(() => HELD)),
    ...DRIVING,
    ...Array<Unknown>(3 * firsts.size).fill(COORDINATE[kind]),
  ];
  const worth = (STRETCH_WORTH[kind] * stretches.length) / samples.length;
  const { values, covariance, medianError } = leastSquares(unknowns, residualsAt, worth, STEPS[kind]);

  const sigmas = covariance.map((row, at) => Math.sqrt(row[at]));
  const lines = linesAt(values, stretches.flat());
  const taught = stretches
    .map((stretch) => ({ tag: stretch[0].tag ?? '', ...taughtOf(stretch, lines.splice(0, stretch.length)) }))
    .filter(({ lineArray }) => norm(lineArray) >= DOCK.view.nearestM / 2);
  return {
    carrierFromArray: mountAt(values),
    tags: new Map(placesAt(values).map(([name, place], n) => [name, { place, sigmaM: norm(ownOf(sigmas, n)) }])),
    taught: groupBy(taught, ({ tag }) => tag),
    medianError,
    keepsLayout: kind === 'listed',
  };
}

/**
 * The tags' places and how they looked, from a drive that ends docked. Where the robot then stands is the pad, and it faces
 * forward. A ruler gives the distances between tags far better than a drive does, so any that are listed are kept.
 */
export function fitDock(
  heard: readonly LoggedBearing[],
  odometry: readonly Odometry[],
  installation: Installation,
  mounted: MountedArray,
  heightM: number,
): DockFit {
  const steps = stepsOf(odometry);
  checkDrive(odometry, steps);
  const lesson = { stretches: samplesOf(heard, steps), steps, installation, mounted, heightM };
  const byTag = [...groupBy(lesson.stretches.flat(), ({ tag = '' }) => tag)];
  if (byTag.length === 0 || byTag.length > MAX_TAGS || byTag.some(([name]) => name === ''))
    throw new UserError(
      `expected 1 to ${MAX_TAGS} named tags in the last ${DRIVE.mostM} m of the drive; name them with --tag`,
    );

  const fromDocked = fromEuler(0, 0, -(installation.padHeading ?? 0));
  const [ofArray, ofTag] = installation.arrayOn === 'vehicle' ? [IDENTITY, fromDocked] : [fromDocked, IDENTITY];
  const guessed = byTag.map(([name, [{ losArray }]]) => {
    const seen = add(mounted.position, rotate(mounted.carrierFromArray, scale(losArray, FIRST_RANGE_M)));
    return [name, rotate(ofArray, seen)] as const;
  });
  const listed = byTag.flatMap(([name]) => {
    const place = installation.tags.get(name);
    return place ? [[name, rotate(ofTag, place)] as const] : [];
  });
  const kept = listed.length === guessed.length ? fitFrom(new Map(listed), 'listed', lesson) : undefined;
  const free = kept && kept.medianError < CONTRADICTED.above ? kept : fitFrom(new Map(guessed), 'free', lesson);
  const fit = kept && kept.medianError < CONTRADICTED.factor * free.medianError ? kept : free;

  if (!(fit.medianError < MAX_ERROR))
    throw new UserError(
      `no places fit: ${degrees(fit.medianError).toFixed(0)}° of error is left; check --boresight and --array-on`,
    );
  for (const [name, { sigmaM }] of fit.tags)
    if (!(sigmaM < MAX_SIGMA_M))
      throw new UserError(
        `the drive cannot tell: ${name} is uncertain by ${sigmaM.toFixed(2)} m; list the tags' places as a ruler gives them, or ${ADVICE}`,
      );
  return fit;
}
