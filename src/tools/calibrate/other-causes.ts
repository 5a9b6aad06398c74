import { compose, inverse, rotate, type Quaternion } from '../../core/geometry/rotation';
import { add, norm, scale, subtract, unit, ZERO, type Vec3 } from '../../core/geometry/vector';
import { clamp, mean, rms } from '../../core/statistics';
import { leastSquares, type Unknown } from './least-squares';
import { LATENCY, type Model, type MountFit } from './mount-fit';
import { MAX_LATENCY_S, type Sample } from './samples';

// Before a mount is blamed, all else is: the reports may be late, the pad may be elsewhere or moving, GNSS may drift,
// and the tag may be behind the array.

const SHIFT: Unknown = { priorSigma: 100, mostStep: 5 };
const SPEED: Unknown = { priorSigma: 10, mostStep: 0.5 };
const UNKNOWNS = {
  still: [LATENCY, SHIFT, SHIFT, SHIFT],
  moving: [LATENCY, SHIFT, SHIFT, SHIFT, SPEED, SPEED],
};
/** Of the error that the mount in use leaves, the share that a better one leaves, and a far better one. */
const BETTER = { somewhat: 0.9, far: 0.4 };
/** GNSS may drift this far in the course of a flight. On a small flight, that looks like a turn or a tilt. */
const DRIFT_M = 2;

export type Pad = keyof typeof UNKNOWNS;

/** The mean error that a mount leaves, once the latency and the pad are fitted from this guess at the pad's place. */
function errorLeft(samples: readonly Sample[], mount: Quaternion, pad: Pad, guess: Vec3): number {
  const arrayFromCarrier = inverse(mount);
  const residualsAt = ([latencyS, north, east, down, northSpeed = 0, eastSpeed = 0]: readonly number[]): Vec3[] =>
    samples.map((sample) => {
      const travel = scale([northSpeed, eastSpeed, 0], sample.time - samples[0].time);
      const padShift = add(add(guess, [north, east, down]), travel);
      const line = sample.truth(clamp(latencyS, -MAX_LATENCY_S, MAX_LATENCY_S), padShift);
      const [x, y, z] = rotate(arrayFromCarrier, unit(line));
      // A flat array takes a tag behind it for its mirror image in front.
      return subtract(sample.losArray, [x, y, -Math.abs(z)]);
    });
  const { values } = leastSquares(UNKNOWNS[pad], residualsAt, 1);
  return mean(residualsAt(values).map(norm));
}

/** How far apart two mounts put the points of the path, RMS, beyond what a shift of the whole path would do. */
function bendM(samples: readonly Sample[], fit: Model, believed: Quaternion): number {
  const difference = compose(fit.carrierFromArray, inverse(believed));
  const lines = samples.map((sample) => sample.truth(fit.latencyS, fit.padShift));
  const moves = lines.map((line) => subtract(rotate(difference, line), line));
  const shift = scale(moves.reduce(add), 1 / moves.length);
  return rms(moves.map((move) => norm(subtract(move, shift))));
}

/** Whether the mount that is believed explains the samples nearly as well as the fit does. */
export function isExplainedOtherwise(
  samples: readonly Sample[],
  believed: Quaternion,
  fit: MountFit,
  pad: Pad,
): boolean {
  const least = Math.min(...[ZERO, fit.padShift].map((guess) => errorLeft(samples, believed, pad, guess)));
  const limit = bendM(samples, fit, believed) > DRIFT_M ? BETTER.somewhat : BETTER.far;
  return fit.meanError > limit * least;
}
