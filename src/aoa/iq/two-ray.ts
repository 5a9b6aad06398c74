import { wavenumber } from '../../core/array/channels';
import { spanned, type Mat3 } from '../../core/geometry/matrix';
import { add, cross, dot, norm, perpendicularPart, radians, scale, unit, type Vec3 } from '../../core/geometry/vector';
import { clamp } from '../../core/statistics';
import { unitDirection } from './beamformer';
import type { Inspection, Wave } from './inspection';
import { phasor, setPhasor } from './phasor';
import { steeringVector } from './wave-model';

/** The prior on the reflection's amplitude, as a share of the direct ray's. It keeps the fit stable near the horizon. */
const REFLECTION_SIGMA = 0.35;
const SCAN_STEP = radians(1);
const SCAN_STEPS = 12;
/** Values of 2h/d to try, where it is not known. */
const RIVAL_DROPS = [0.12, 0.25, 0.45, 0.7, 1.1];
const PROBE = radians(0.05);

export interface TwoRayFit {
  readonly los: Vec3;
  readonly covariance: Mat3;
  /** The two rays' sum at each element, as Re, Im, Re, Im, ... */
  readonly model: readonly number[];
  /** The energy that the image explains, over the noise or over what is still unexplained for each element. */
  readonly gain: number;
  /** Where the geometry is not known: the same for images that lie lower, as they do for a nearby tag. */
  readonly rivalGains: readonly number[];
}

export interface Ground {
  /** In the array frame. */
  readonly down: Vec3;
  /** The array above the ground, and the tag from the array. */
  readonly geometry?: { readonly heightM: number; readonly rangeM: number };
}

/**
 * Fits the direct ray together with its image in level ground: one more complex amplitude, and no more angles.
 * With the array h above the ground and the tag d away, tan(image) = −(tan(elevation) + 2h/d); with no geometry, the
 * tag is taken to be far. Undefined where the model does not apply: overhead, or not above the ground.
 */
export function fitTwoRays(
  { frame, tone, lobe: { sums, energy }, noise }: Inspection,
  { aperture, peak }: Wave,
  { down, geometry }: Ground,
): TwoRayFit | undefined {
  const k = wavenumber(frame.frequencyMhz);
  const start = unitDirection(aperture, peak);
  const level = perpendicularPart(start, down);
  if (norm(level) < 0.1) return undefined;
  const ahead = unit(level);
  const right = cross(down, ahead);
  const toward = (azimuth: number, elevation: number): Vec3 =>
    add(
      scale(add(scale(ahead, Math.cos(azimuth)), scale(right, Math.sin(azimuth))), Math.cos(elevation)),
      scale(down, -Math.sin(elevation)),
    );
  // The phase that each element has from a wave along each of the three axes.
  const [byAhead, byRight, byDown] = [ahead, right, down].map((axis) =>
    aperture.positions.map((p) => k * dot(p, axis)),
  );
  const count = tone.sampleCount;
  const drop = geometry ? (2 * geometry.heightM) / (geometry.rangeM * norm(level)) : 0;
  let ridge = (noise * count) / (energy * REFLECTION_SIGMA ** 2);

  /** The two rays' amplitudes, as Re, Im, Re, Im, in the last solution. */
  const amplitudes = [0, 0, 0, 0];

  /** Least squares for both amplitudes. It gives the negative log-likelihood. */
  const solve = (azimuth: number, elevation: number, lower = drop): number => {
    setPhasor(azimuth);
    const forward = phasor[0],
      aside = phasor[1];
    setPhasor(elevation);
    const cos = phasor[0],
      sin = phasor[1];
    const imageSlope = sin / cos + lower;
    const imageCos = 1 / Math.sqrt(1 + imageSlope * imageSlope);
    // The sums' products with the direct ray and with the image, and the product of those two.
    let dRe = 0,
      dIm = 0,
      iRe = 0,
      iIm = 0,
      cRe = 0,
      cIm = 0;
    for (let n = 0; n < byDown.length; n++) {
      const onLevel = forward * byAhead[n] + aside * byRight[n];
      const re = sums[2 * n],
        im = sums[2 * n + 1];
      setPhasor(cos * onLevel - sin * byDown[n]);
      const x = phasor[0],
        y = phasor[1];
      setPhasor(imageCos * (onLevel + imageSlope * byDown[n]));
      const u = phasor[0],
        v = phasor[1];
      dRe += x * re + y * im;
      dIm += x * im - y * re;
      iRe += u * re + v * im;
      iIm += u * im - v * re;
      cRe += tone.counts[n] * (x * u + y * v);
      cIm += tone.counts[n] * (x * v - y * u);
    }
    cRe /= count;
    cIm /= count;
    // What the image explains beyond its overlap with the direct ray.
    const leftRe = iRe - (cRe * dRe + cIm * dIm),
      leftIm = iIm - (cRe * dIm - cIm * dRe);
    const room = count * (1 - cRe * cRe - cIm * cIm) + ridge;
    amplitudes[0] = dRe / count - (cRe * leftRe - cIm * leftIm) / room;
    amplitudes[1] = dIm / count - (cRe * leftIm + cIm * leftRe) / room;
    amplitudes[2] = leftRe / room;
    amplitudes[3] = leftIm / room;
    return -((dRe * dRe + dIm * dIm) / count + (leftRe * leftRe + leftIm * leftIm) / room) / noise;
  };

  const modelAt = (azimuth: number, elevation: number): number[] => {
    solve(azimuth, elevation);
    const [aRe, aIm, bRe, bIm] = amplitudes;
    const direct = steeringVector(aperture, k, toward(azimuth, elevation));
    const image = steeringVector(aperture, k, toward(azimuth, -Math.atan(Math.tan(elevation) + drop)));
    return direct.map((_, n) =>
      n % 2 === 0
        ? aRe * direct[n] - aIm * direct[n + 1] + bRe * image[n] - bIm * image[n + 1]
        : aRe * direct[n] + aIm * direct[n - 1] + bRe * image[n] + bIm * image[n - 1],
    );
  };

  const firstElevation = -Math.asin(dot(start, down));
  const scan = (lower: number, steps: number): { elevation: number; cost: number } => {
    const at = (n: number): number => firstElevation + (n - steps) * SCAN_STEP;
    const costs: number[] = [];
    for (let n = 0; n <= 2 * steps; n++) costs.push(solve(0, at(n), lower));
    const n = clamp(costs.indexOf(Math.min(...costs)), 1, 2 * steps - 1);
    const slope = (costs[n + 1] - costs[n - 1]) / 2;
    const curve = costs[n + 1] + costs[n - 1] - 2 * costs[n];
    const shift = curve > 0 ? clamp(-slope / curve, -1, 1) : 0;
    return { elevation: at(n + shift), cost: costs[n] + slope * shift + (curve * shift * shift) / 2 };
  };
  const scanned = scan(drop, SCAN_STEPS);
  const unexplained = Math.max(1, (energy / noise + scanned.cost) / Math.max(1, tone.ids.length - 3));
  const gainOf = ({ cost }: { cost: number }): number => (-cost - peak.power / count / noise) / unexplained;
  const rivalGains = geometry ? [] : RIVAL_DROPS.map((lower) => gainOf(scan(lower, SCAN_STEPS / 3)));
  // The elements' own errors act as noise does, and the prior must hold against them too.
  ridge *= unexplained;
  let azimuth = 0;
  let elevation = unexplained > 2 ? scan(drop, SCAN_STEPS).elevation : scanned.elevation;

  for (let iteration = 0; iteration < 12; iteration++) {
    const at = (a: number, e: number): number => solve(azimuth + a * PROBE, elevation + e * PROBE);
    const middle = at(0, 0);
    const left = at(-1, 0);
    const rightward = at(1, 0);
    const below = at(0, -1);
    const above = at(0, 1);
    const aa = left + rightward - 2 * middle,
      ee = below + above - 2 * middle;
    const ae = (at(1, 1) + at(-1, -1) - 2 * middle - aa - ee) / 2;
    const determinant = aa * ee - ae * ae;
    if (!(aa > 0 && determinant > 0)) return undefined;
    const gradientA = (rightward - left) / 2,
      gradientE = (above - below) / 2;
    const stepA = (PROBE * (ae * gradientE - ee * gradientA)) / determinant;
    const stepE = (PROBE * (ae * gradientA - aa * gradientE)) / determinant;
    const length = Math.hypot(stepA, stepE);
    azimuth += stepA * Math.min(1, SCAN_STEP / length);
    elevation += stepE * Math.min(1, SCAN_STEP / length);
    if (length > PROBE / 10) continue;
    if (Math.tan(elevation) + drop / 2 <= 0) return undefined;
    const variance = PROBE ** 2 / determinant;
    const sideways = scale(toward(azimuth + Math.PI / 2, 0), Math.cos(elevation));
    const upward = toward(azimuth, elevation + Math.PI / 2);
    return {
      los: toward(azimuth, elevation),
      covariance: spanned(sideways, upward, ee * variance, -ae * variance, aa * variance),
      model: modelAt(azimuth, elevation),
      gain: gainOf(scanned),
      rivalGains,
    };
  }
  return undefined;
}
