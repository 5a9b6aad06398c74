import { wavenumber } from '../../core/array/channels';
import { cross, dot, norm, tangents, type Vec3 } from '../../core/geometry/vector';
import { FLAT_SEARCH_RADIUS, type Aperture } from './aperture';
import { phasor, setPhasor } from './phasor';

/** A peak of the spatial spectrum. */
export interface Peak {
  /** A unit vector; for a flat array only its x and y, with z = 0, and possibly a little past the horizon. */
  readonly direction: Vec3;
  /** |aᴴx|², the paper's (14). */
  readonly power: number;
}

/** The least share of a peak's power that the nearest grid point shows. */
const GRID_LOSS = 0.72;
const MAX_PEAKS = 4;
const FLAT_AXES: [Vec3, Vec3] = [
  [1, 0, 0],
  [0, 1, 0],
];

let gridPower = new Float64Array(0);
let sumsCopy = new Float64Array(0);

/** The two ways in which a peak's direction can move. */
export function searchAxes(aperture: Aperture, direction: Vec3): [Vec3, Vec3] {
  if (aperture.line) return [aperture.line, cross(aperture.line, [0, 0, 1])];
  return aperture.flat ? FLAT_AXES : tangents(direction);
}

/** Climbs to the nearest peak by Newton's method. */
export function refinePeak(aperture: Aperture, sums: readonly number[], frequencyMhz: number, start: Vec3): Peak {
  const { positions, flat } = aperture;
  const k = wavenumber(frequencyMhz);
  let direction = start,
    power = 0;
  for (let iteration = 0; iteration < 20; iteration++) {
    const [axisA, axisB] = searchAxes(aperture, direction);
    // The beam's sum and its moments in a and b: the elements' places along the axes, in radians.
    let re = 0,
      im = 0,
      aRe = 0,
      aIm = 0,
      bRe = 0,
      bIm = 0;
    let aaRe = 0,
      aaIm = 0,
      abRe = 0,
      abIm = 0,
      bbRe = 0,
      bbIm = 0;
    let size = 0;
    for (let n = 0; n < positions.length; n++) {
      setPhasor(k * dot(positions[n], direction));
      const cos = phasor[0],
        sin = phasor[1];
      const x = sums[2 * n] * cos + sums[2 * n + 1] * sin;
      const y = sums[2 * n + 1] * cos - sums[2 * n] * sin;
      const a = k * dot(positions[n], axisA),
        b = k * dot(positions[n], axisB);
      re += x;
      im += y;
      aRe += a * x;
      aIm += a * y;
      bRe += b * x;
      bIm += b * y;
      aaRe += a * a * x;
      aaIm += a * a * y;
      abRe += a * b * x;
      abIm += a * b * y;
      bbRe += b * b * x;
      bbIm += b * b * y;
      size += (a * a + b * b) / positions.length;
    }
    power = re * re + im * im;
    const gradientA = re * aIm - im * aRe,
      gradientB = re * bIm - im * bRe;
    // The curvature of log(power), which is nearly constant over the main lobe, so that two steps are enough.
    const aa = re * aaRe + im * aaIm - aRe * aRe - aIm * aIm + (2 * gradientA * gradientA) / power;
    const ab = re * abRe + im * abIm - aRe * bRe - aIm * bIm + (2 * gradientA * gradientB) / power;
    const bb = aperture.line ? aa : re * bbRe + im * bbIm - bRe * bRe - bIm * bIm + (2 * gradientB * gradientB) / power;
    const determinant = aa * bb - ab * ab;
    const concave = aa > 0 && determinant > 0;
    const stepA = concave ? (bb * gradientA - ab * gradientB) / determinant : gradientA / (power * size);
    const stepB = concave ? (aa * gradientB - ab * gradientA) / determinant : gradientB / (power * size);
    const length = Math.sqrt(size * (stepA * stepA + stepB * stepB));
    if (!(length > 0)) break;
    const shorten = Math.min(1, 1 / length);
    const x = direction[0] + shorten * (stepA * axisA[0] + stepB * axisB[0]);
    const y = direction[1] + shorten * (stepA * axisA[1] + stepB * axisB[1]);
    const z = direction[2] + shorten * (stepA * axisA[2] + stepB * axisB[2]);
    const radius = flat ? 1 : Math.sqrt(x * x + y * y + z * z);
    direction = [x / radius, y / radius, z / radius];
    if (length < 3e-3) {
      power += stepA * gradientA + stepB * gradientB;
      break;
    }
    if (norm(direction) > FLAT_SEARCH_RADIUS + 0.1) break;
  }
  return { direction, power };
}

/**
 * The highest peak and any within `margin` of it, leaving out those that cannot reach `minPower`.
 * An array that is not flat is searched from behind too only if asked.
 */
export function findPeaks(
  aperture: Aperture,
  sums: readonly number[],
  frequencyMhz: number,
  { minPower, margin, behind }: { minPower: number; margin: number; behind: boolean },
): Peak[] {
  const { grid, flat } = aperture;
  const table = aperture.steeringTable(frequencyMhz);
  const width = sums.length;
  if (gridPower.length < grid.length) gridPower = new Float64Array(grid.length);
  if (sumsCopy.length < width) sumsCopy = new Float64Array(width);
  const powers = gridPower,
    x = sumsCopy;
  for (let n = 0; n < width; n++) x[n] = sums[n];

  // A flat grid is symmetric, and opposite points share their products.
  const last = grid.length - 1;
  const end = flat ? last >> 1 : last;
  for (let point = 0, at = 0; point <= end; point++) {
    let reCos = 0,
      imSin = 0,
      imCos = 0,
      reSin = 0;
    for (let n = 0; n < width; n += 2, at += 2) {
      reCos += x[n] * table[at];
      imSin += x[n + 1] * table[at + 1];
      imCos += x[n + 1] * table[at];
      reSin += x[n] * table[at + 1];
    }
    powers[point] = flat || behind || grid[point][2] <= 0 ? (reCos + imSin) ** 2 + (imCos - reSin) ** 2 : 0;
    if (flat) powers[last - point] = (reCos - imSin) ** 2 + (imCos + reSin) ** 2;
  }

  const k = wavenumber(frequencyMhz);
  const peaks: Peak[] = [];
  let wanted = minPower;
  for (let tries = 0; tries < MAX_PEAKS; tries++) {
    let top = -1;
    let highest = Math.max(0, GRID_LOSS * wanted);
    for (let point = 0; point <= last; point++) {
      if (!(powers[point] > highest)) continue;
      top = point;
      highest = powers[point];
    }
    if (top < 0) break;
    const peak = refinePeak(aperture, sums, frequencyMhz, grid[top]);
    peaks.push(peak);
    wanted = Math.max(wanted, peak.power - margin);
    powers[top] = 0;
    for (let point = 0; point <= last; point++) {
      if (powers[point] > GRID_LOSS * wanted && aperture.sameLobe(grid[point], peak.direction, k)) powers[point] = 0;
    }
  }
  return peaks;
}

/** A peak's direction as a unit vector. A flat array cannot tell front from back, so the tag is taken to be in front. */
export function unitDirection({ flat }: Aperture, { direction }: Peak): Vec3 {
  if (!flat) return direction;
  const [x, y] = direction;
  const radius = Math.max(1, Math.sqrt(x * x + y * y));
  return [x / radius, y / radius, -Math.sqrt(Math.max(0, 1 - x * x - y * y))];
}
