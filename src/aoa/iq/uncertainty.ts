import { apply, quadratic, spanned, type Mat3 } from '../../core/geometry/matrix';
import { dot, type Vec3 } from '../../core/geometry/vector';
import type { Aperture } from './aperture';
import { searchAxes } from './beamformer';
import type { Tone } from './cfo';
import type { PhaseFit } from './wave-model';

/** The part of the phase misfit that noise does not explain, even `sigmas` standard deviations above its mean. */
export function excessNoise(fit: PhaseFit, noise: number, sigmas: number): number {
  return Math.max(0, fit.equivalentNoise - noise * (1 + sigmas * Math.sqrt(2 / fit.freedom)));
}

/** The RMS error of the elements' phases, in radians, beyond what noise explains. */
export function phaseError({ ids, sampleCount }: Tone, fit: PhaseFit, noise: number, signal: number): number {
  return Math.sqrt((excessNoise(fit, noise, 3) * ids.length) / (2 * signal * sampleCount));
}

/** A flat array measures x and y of the direction; z follows, ever more steeply toward the array's plane. */
function onSphere(axis: Vec3, los: Vec3): Vec3 {
  return [axis[0], axis[1], dot(axis, los) / Math.max(-los[2], 0.02)];
}

/**
 * The covariance of the unit vector: the inverse Fisher information, plus what the CFO's own error turns it by.
 * `counts` says how many samples of the given signal-to-noise ratio each element is worth.
 */
export function directionCovariance(
  aperture: Aperture,
  tone: Tone,
  k: number,
  los: Vec3,
  snr: number,
  counts = tone.counts,
): Mat3 {
  const { meanTimesUs } = tone;
  const [axisA, axisB] = searchAxes(aperture, los);
  let sampleCount = 0,
    a = 0,
    b = 0,
    t = 0,
    aa = 0,
    ab = 0,
    bb = 0,
    at = 0,
    bt = 0;
  for (let n = 0; n < counts.length; n++) {
    const x = k * dot(aperture.positions[n], axisA),
      y = k * dot(aperture.positions[n], axisB);
    sampleCount += counts[n];
    a += counts[n] * x;
    b += counts[n] * y;
    t += counts[n] * meanTimesUs[n];
    aa += counts[n] * x * x;
    ab += counts[n] * x * y;
    bb += counts[n] * y * y;
    at += counts[n] * x * meanTimesUs[n];
    bt += counts[n] * y * meanTimesUs[n];
  }
  aa -= (a * a) / sampleCount;
  ab -= (a * b) / sampleCount;
  // Across a line there is nothing to invert, and its user takes only the part along it.
  bb = aperture.line ? aa : bb - (b * b) / sampleCount;
  at -= (a * t) / sampleCount;
  bt -= (b * t) / sampleCount;
  const determinant = aa * bb - ab * ab;
  const driftA = (bb * at - ab * bt) / determinant,
    driftB = (aa * bt - ab * at) / determinant;
  const variance = (geometric: number, drift: number): number =>
    (geometric / determinant + drift / tone.timeSpreadUs2) / (2 * snr);
  return spanned(
    aperture.flat ? onSphere(axisA, los) : axisA,
    aperture.flat ? onSphere(axisB, los) : axisB,
    variance(bb, driftA * driftA),
    variance(-ab, driftA * driftB),
    variance(aa, driftB * driftB),
  );
}

/** The mean square of an element's x or y on Nordic's board, for which the error floor is stated. */
const FULL_EXTENT_M2 = 0.003958;

/** Systematic error of the given size at boresight. As noise does, it grows along a narrow aperture, and toward a flat one's plane. */
export function systematicCovariance(aperture: Aperture, los: Vec3, sigma: number): Mat3 {
  const [a, b] = searchAxes(aperture, los);
  const { extent, flat } = aperture;
  const aa = quadratic(extent, a);
  const ab = dot(a, apply(extent, b));
  const bb = quadratic(extent, b);
  const half = Math.max(Math.sqrt((aa - bb) ** 2 / 4 + ab * ab), 1e-12);
  const variance = (width: number): number => sigma ** 2 * Math.max(1, FULL_EXTENT_M2 / Math.max(width, 1e-7));
  const wide = variance((aa + bb) / 2 + half);
  const narrow = variance((aa + bb) / 2 - half);
  const mean = (wide + narrow) / 2;
  const slope = (wide - narrow) / (2 * half);
  const lean = (slope * (aa - bb)) / 2;
  return spanned(flat ? onSphere(a, los) : a, flat ? onSphere(b, los) : b, mean + lean, slope * ab, mean - lean);
}
