import { mirroredVector } from '../../core/geometry/mirror';
import { compose, fromRotationVector, IDENTITY, rotate, type Quaternion } from '../../core/geometry/rotation';
import { add, angleBetween, norm, radians, subtract, unit, ZERO, type Vec3 } from '../../core/geometry/vector';
import type { Installation, MountedArray } from '../../core/installation';
import { mean, median } from '../../core/statistics';
import { leastSquares, type Unknown } from '../calibrate/least-squares';
import { carrierLineOf, decimated, type LoggedBearing } from '../calibrate/samples';
import { guessAt, guessPad } from './first-pad';
import type { Motion } from './motion';
import { extentOf, sightAt } from './sight';
import { logTimeOf, type Timing } from './timing';

export interface Alignment extends Timing {
  /** From the start of the track. */
  readonly padNed: Vec3;
  readonly carrierFromArray: Quaternion;
  readonly mirrored: boolean;
}

export interface AlignmentFit extends Alignment {
  readonly medianError: number;
  /** The median angle of the bearings from their own mean, which a fit must do far better than. */
  readonly spread: number;
  /** Of the bearings that the log covers. */
  readonly count: number;
  readonly sigma: { readonly offsetS: number; readonly drift: number; readonly padM: number; readonly turn: number };
}

/** Which of its parts may change. */
export interface Freedom {
  readonly clock: boolean;
  readonly pad: boolean;
  readonly mount: boolean;
}

/** The radio's side and the vehicle's. */
export interface Sides {
  readonly heard: readonly LoggedBearing[];
  readonly motion: Motion;
  readonly installation: Installation;
  readonly mounted: MountedArray;
  /** In place of the motion's own track. */
  readonly placeAt?: (logS: number) => Vec3 | undefined;
}

const GUESSED_FROM = 100;
/** Nearer than this, the error of GNSS swamps the bearing's. */
const MIN_RANGE_M = 3;
const MIN_COUNT = 20;
/** The log must reach so far either side of a bearing, for the offset to move in. */
const MARGIN_S = 1;
/** Bearings share their slow error, and that of GNSS, for about so long; but a change within it shows the clock. */
const GROUP_S = 2;
const PPM = 1e-6;
const HELD: Unknown = { priorSigma: 1e-9, mostStep: 1 };

/** A start for a fit, with any handedness, and with the pad anywhere unless it is given. */
export function guessAlignment(
  { heard, motion, installation }: Sides,
  timing: Timing,
  padNed?: Vec3,
): Alignment | undefined {
  const covered = heard.flatMap(({ time, losArray }) => {
    const sight = sightAt(motion, logTimeOf(timing, time), installation.arrayOn === 'vehicle');
    return sight ? { losArray, sight } : [];
  });
  if (covered.length < MIN_COUNT) return undefined;
  const pairs = decimated(covered, GUESSED_FROM);
  const [plain, mirrored] = [pairs, pairs.map((pair) => ({ ...pair, losArray: mirroredVector(pair.losArray) }))].map(
    (own) => (padNed ? guessAt(padNed, own) : guessPad(own, extentOf(motion))),
  );
  // A level flight seen from the side looks the same to an array that is mirrored and upside down.
  const isMirrored = 1 - mirrored.agreement < (1 - plain.agreement) / 3;
  return { ...timing, ...(isMirrored ? mirrored : plain), mirrored: isMirrored };
}

function moved(start: Alignment, [later, ppm, north, east, down, x, y, z]: readonly number[]): Alignment {
  return {
    ...start,
    offsetS: start.offsetS + later,
    drift: start.drift + PPM * ppm,
    padNed: add(start.padNed, [north, east, down]),
    carrierFromArray: compose(fromRotationVector([x, y, z]), start.carrierFromArray),
  };
}

/** The best alignment near `start`, from at most so many bearings. Undefined if the log covers too few. */
export function fitAlignment(sides: Sides, start: Alignment, free: Freedom, most: number): AlignmentFit | undefined {
  const { heard, motion, installation, mounted, placeAt } = sides;
  const needsAttitude = motion.attitudes.length > 0;
  const lineOf = ({ time, tag }: LoggedBearing, model: Alignment, laterS = 0): Vec3 | undefined => {
    const logS = logTimeOf(model, time) + laterS;
    const place = placeAt ? placeAt(logS) : motion.placeAt(logS);
    const attitude = needsAttitude ? motion.attitudeAt(logS) : IDENTITY;
    return place && attitude && carrierLineOf(installation, mounted, tag, attitude, subtract(place, model.padNed));
  };
  const usable = heard.filter((each) =>
    [-MARGIN_S, 0, MARGIN_S].every((laterS) => norm(lineOf(each, start, laterS) ?? ZERO) > MIN_RANGE_M),
  );
  if (usable.length < MIN_COUNT) return undefined;
  const samples = decimated(usable, most);
  const seen = samples.map(({ losArray }) => (start.mirrored ? mirroredVector(losArray) : losArray));
  const residualsAt = (values: readonly number[]): Vec3[] => {
    const model = moved(start, values);
    return samples.map((sample, n) => {
      const line = lineOf(sample, model) ?? lineOf(sample, start) ?? ZERO;
      return subtract(rotate(model.carrierFromArray, seen[n]), unit(line));
    });
  };
  const { reachM, start: takeOff } = extentOf(motion);
  const freely = (isFree: boolean, ...unknowns: Unknown[]): Unknown[] => unknowns.map((each) => (isFree ? each : HELD));
  const level = { priorSigma: 3 * reachM, mostStep: reachM / 4 };
  const unknowns = [
    ...freely(
      free.clock,
      { priorSigma: 3, mostStep: 0.3 },
      { prior: -start.drift / PPM, priorSigma: 100, mostStep: 100 },
    ),
    // A pad is seldom far above or below the place of the take-off.
    ...freely(free.pad, level, level, { prior: takeOff[2] - start.padNed[2], priorSigma: 5, mostStep: 2 }),
    ...freely(free.mount, ...Array<Unknown>(3).fill({ priorSigma: 1, mostStep: radians(15) })),
  ];
  const groups = new Set(samples.map(({ time }) => Math.floor(time / GROUP_S))).size;
  const { values, covariance, medianError } = leastSquares(unknowns, residualsAt, groups / samples.length, 15);
  const sigmaOf = (...some: number[]): number => Math.sqrt(Math.max(...some.map((n) => covariance[n][n])));
  const usual = [0, 1, 2].map((axis) => mean(seen.map((each) => each[axis]))) as [number, number, number];
  return {
    ...moved(start, values),
    medianError,
    spread: median(seen.map((each) => angleBetween(each, usual))),
    count: usable.length,
    sigma: { offsetS: sigmaOf(0), drift: PPM * sigmaOf(1), padM: sigmaOf(2, 3, 4), turn: sigmaOf(5, 6, 7) },
  };
}
