import { spanned, type Mat3 } from '../geometry/matrix';
import { dot, tangents, type Vec3 } from '../geometry/vector';
import type { Aperture } from './aperture';
import { searchAxes } from './beamformer';
import type { Tone } from './cfo';
import type { PhaseFit } from './wave-model';

/** The part of the phase misfit that noise does not explain, even `sigmas` standard deviations above its mean. */
export function excessNoise(fit: PhaseFit, noise: number, sigmas: number): number {
  return Math.max(0, fit.equivalentNoise - noise * (1 + sigmas * Math.sqrt(2 / fit.freedom)));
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
  bb -= (b * b) / sampleCount;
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

/** Systematic error of the given size at boresight, growing toward a flat array's plane as noise does. */
export function systematicCovariance(los: Vec3, sigma: number, flat: boolean): Mat3 {
  const [a, b] = flat ? [onSphere([1, 0, 0], los), onSphere([0, 1, 0], los)] : tangents(los);
  return spanned(a, b, sigma ** 2, 0, sigma ** 2);
}
