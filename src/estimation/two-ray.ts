import { spanned, type Mat3 } from '../geometry/matrix';
import { add, cross, dot, norm, radians, scale, subtract, unit, type Vec3 } from '../geometry/vector';
import type { Aperture } from './aperture';
import type { Lobe, Tone } from './cfo';
import { steeringVector } from './wave-model';

/** The prior on the reflection's amplitude, as a share of the direct ray's. It keeps the fit stable near the horizon. */
const REFLECTION_SIGMA = 0.35;
const SCAN_STEP = radians(1);
const SCAN_STEPS = 12;
const PROBE = radians(0.05);

export interface TwoRayFit {
  readonly los: Vec3;
  readonly covariance: Mat3;
  /** The two rays' sum at each element, as Re, Im, Re, Im, ... */
  readonly model: readonly number[];
}

/**
 * Fits the direct ray together with its image in level ground, which comes from the same azimuth at minus the
 * elevation. That is one more complex amplitude and no more angles, and needs no array height.
 * `down` is in the array frame. Undefined where the model does not apply: at or below the horizon, or overhead.
 */
export function fitTwoRays(
  aperture: Aperture,
  tone: Tone,
  { sums, energy }: Lobe,
  { k, start, down, noise }: { k: number; start: Vec3; down: Vec3; noise: number },
): TwoRayFit | undefined {
  const level = subtract(start, scale(down, dot(start, down)));
  if (norm(level) < 0.1) return undefined;
  const ahead = unit(level);
  const right = cross(down, ahead);
  const toward = (azimuth: number, elevation: number): Vec3 =>
    add(
      scale(add(scale(ahead, Math.cos(azimuth)), scale(right, Math.sin(azimuth))), Math.cos(elevation)),
      scale(down, -Math.sin(elevation)),
    );
  const count = tone.sampleCount;
  const ridge = (noise * count) / (energy * REFLECTION_SIGMA ** 2);

  /** Least squares for both amplitudes; `cost` is the negative log-likelihood. */
  const solve = (azimuth: number, elevation: number): { cost: number; model: () => number[] } => {
    const direct = steeringVector(aperture, k, toward(azimuth, elevation));
    const image = steeringVector(aperture, k, toward(azimuth, -elevation));
    const [dRe, dIm] = inner(direct, sums);
    const [iRe, iIm] = inner(image, sums);
    const [cRe, cIm] = inner(direct, image, tone.counts).map((part) => part / count);
    // What the image explains beyond its overlap with the direct ray.
    const leftRe = iRe - (cRe * dRe + cIm * dIm),
      leftIm = iIm - (cRe * dIm - cIm * dRe);
    const room = count * (1 - cRe * cRe - cIm * cIm) + ridge;
    const explained = (dRe * dRe + dIm * dIm) / count + (leftRe * leftRe + leftIm * leftIm) / room;
    const model = (): number[] => {
      const bRe = leftRe / room,
        bIm = leftIm / room;
      const aRe = dRe / count - (cRe * bRe - cIm * bIm),
        aIm = dIm / count - (cRe * bIm + cIm * bRe);
      return direct.map((_, n) =>
        n % 2 === 0
          ? aRe * direct[n] - aIm * direct[n + 1] + bRe * image[n] - bIm * image[n + 1]
          : aRe * direct[n] + aIm * direct[n - 1] + bRe * image[n] + bIm * image[n - 1],
      );
    };
    return { cost: -explained / noise, model };
  };

  let azimuth = 0,
    elevation = -Math.asin(dot(start, down)),
    lowest = Infinity;
  for (let n = -SCAN_STEPS, centre = elevation; n <= SCAN_STEPS; n++) {
    const { cost } = solve(0, centre + n * SCAN_STEP);
    if (cost < lowest) [lowest, elevation] = [cost, centre + n * SCAN_STEP];
  }

  for (let iteration = 0; iteration < 12; iteration++) {
    const at = (a: number, e: number): number => solve(azimuth + a * PROBE, elevation + e * PROBE).cost;
    const [middle, left, rightward, below, above] = [at(0, 0), at(-1, 0), at(1, 0), at(0, -1), at(0, 1)];
    const aa = left + rightward - 2 * middle,
      ee = below + above - 2 * middle;
    const ae = (at(1, 1) + at(-1, -1) - 2 * middle - aa - ee) / 2;
    const determinant = aa * ee - ae * ae;
    if (!(aa > 0 && determinant > 0)) return undefined;
    const slopeA = (rightward - left) / 2,
      slopeE = (above - below) / 2;
    const stepA = (PROBE * (ae * slopeE - ee * slopeA)) / determinant;
    const stepE = (PROBE * (ae * slopeA - aa * slopeE)) / determinant;
    const length = Math.hypot(stepA, stepE);
    azimuth += stepA * Math.min(1, SCAN_STEP / length);
    elevation += stepE * Math.min(1, SCAN_STEP / length);
    if (length > PROBE / 10) continue;
    if (elevation <= 0) return undefined;
    const variance = PROBE ** 2 / determinant;
    const sideways = scale(toward(azimuth + Math.PI / 2, 0), Math.cos(elevation));
    const upward = toward(azimuth, elevation + Math.PI / 2);
    return {
      los: toward(azimuth, elevation),
      covariance: spanned(sideways, upward, ee * variance, -ae * variance, aa * variance),
      model: solve(azimuth, elevation).model(),
    };
  }
  return undefined;
}

/** aᴴb, for interleaved complex vectors. */
function inner(a: readonly number[], b: readonly number[], weights?: readonly number[]): [number, number] {
  let re = 0,
    im = 0;
  for (let n = 0; n < a.length; n += 2) {
    const weight = weights?.[n / 2] ?? 1;
    re += weight * (a[n] * b[n] + a[n + 1] * b[n + 1]);
    im += weight * (a[n] * b[n + 1] - a[n + 1] * b[n]);
  }
  return [re, im];
}
