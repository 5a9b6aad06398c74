import { addMatrices, apply, diagonal, invert, outer, scaleMatrix, type Mat3 } from '../../core/geometry/matrix';
import { add, dot, norm, scale, subtract, ZERO, type Vec3 } from '../../core/geometry/vector';
import { Aperture } from './aperture';
import type { Lobe, Tone } from './cfo';
import { inner } from './wave-model';

/** A tag so near that its wave is curved. */
export interface NearFit {
  /** In the array frame. */
  readonly position: Vec3;
  /** Of the position, for samples with as much noise as signal. */
  readonly covariance: Mat3;
  /** The wave at each element, as Re, Im, Re, Im, ... */
  readonly model: readonly number[];
  /** |aᴴx|². */
  readonly power: number;
}

/** Beyond this a plane wave does as well. */
const MAX_RANGE_M = 0.6;
const MIN_DEPTH_M = 0.005;
const MAX_STEPS = 12;

/** Fits a spherical wave by Gauss-Newton on the elements' phases. Undefined if that leads far away, or nowhere. */
export function fitSphere(aperture: Aperture, tone: Tone, { sums }: Lobe, k: number, start: Vec3): NearFit | undefined {
  const { positions, centre } = aperture;
  const model = Array<number>(sums.length);
  let place = start;
  for (let step = 0; step < MAX_STEPS && norm(place) < MAX_RANGE_M; step++) {
    const rays = positions.map((position) => subtract(place, position));
    let meanRow = ZERO;
    const jacobian = rays.map((ray, n) => {
      const distance = norm(ray);
      model[2 * n] = Math.cos(k * distance);
      model[2 * n + 1] = -Math.sin(k * distance);
      meanRow = add(meanRow, scale(ray, (-k * tone.counts[n]) / (distance * tone.sampleCount)));
      return scale(ray, -k / distance);
    });
    const [re, im] = inner(model, sums);
    const power = re * re + im * im;
    let information = diagonal(0),
      gradient = ZERO;
    for (let n = 0; n < jacobian.length; n++) {
      const x = sums[2 * n] * model[2 * n] + sums[2 * n + 1] * model[2 * n + 1],
        y = sums[2 * n + 1] * model[2 * n] - sums[2 * n] * model[2 * n + 1];
      const row = subtract(jacobian[n], meanRow);
      information = addMatrices(information, outer(scale(row, tone.counts[n]), row));
      gradient = add(gradient, scale(row, ((y * re - x * im) * tone.sampleCount) / power));
    }
    const inverse = invert(information);
    if (!inverse) return undefined;
    const change = apply(inverse, gradient);
    const reach = Math.max(norm(place), 0.05);
    if (norm(change) < 0.003 * reach || step === MAX_STEPS - 1)
      return { position: add(place, centre), covariance: scaleMatrix(inverse, 0.5), model, power };
    const [x, y, z] = add(place, scale(change, Math.min(1, (0.5 * reach) / norm(change))));
    place = [x, y, aperture.flat ? Math.min(z, -MIN_DEPTH_M) : z];
  }
  return undefined;
}

/** The share of a flat wave's phase errors that a slight curve would explain: a quick look, before {@link fitSphere}. */
export function curvedShare({ positions }: Aperture, { sums }: Lobe, flat: readonly number[], los: Vec3): number {
  const [re, im] = inner(flat, sums);
  let curvature = 0,
    curvatureSquared = 0,
    error = 0,
    errorSquared = 0,
    product = 0;
  for (let n = 0; n < positions.length; n++) {
    const x = sums[2 * n] * flat[2 * n] + sums[2 * n + 1] * flat[2 * n + 1],
      y = sums[2 * n + 1] * flat[2 * n] - sums[2 * n] * flat[2 * n + 1];
    const lag = (x * im - y * re) / Math.sqrt(x * x + y * y + 1e-12);
    const outward = dot(positions[n], positions[n]) - dot(positions[n], los) ** 2;
    curvature += outward;
    curvatureSquared += outward * outward;
    error += lag;
    errorSquared += lag * lag;
    product += outward * lag;
  }
  const { length } = positions;
  const together = Math.max(0, product - (curvature * error) / length);
  return together ** 2 / ((curvatureSquared - curvature ** 2 / length) * (errorSquared - error ** 2 / length) + 1e-30);
}
