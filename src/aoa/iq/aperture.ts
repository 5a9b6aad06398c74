import type { AntennaArray } from '../../core/array/antenna-array';
import { wavenumber } from '../../core/array/channels';
import { BoundedMap } from '../../core/bounded-map';
import { addMatrices, diagonal, multiply, outer, quadratic, trace, type Mat3 } from '../../core/geometry/matrix';
import { add, dot, norm, scale, subtract, unit, ZERO, type Vec3 } from '../../core/geometry/vector';
import type { Tone } from './cfo';
import { steeringVector } from './wave-model';

/** The RMS phase change across the array, in radians, between neighbours on the coarse grid. */
const GRID_STEP_PHASE = 0.65;
/** The same, from the top of the main lobe to its foot. */
const MAIN_LOBE_PHASE = 1.5;
/** In the sine of the angle. */
const SAME_CONE = 0.02;
/** Bounds the grid, for arrays of very many wavelengths. */
const MIN_GRID_STEP = 0.02;
/** A flat array is searched a little past its horizon, where a rival peak may lie. */
export const FLAT_SEARCH_RADIUS = 1.1;

/** The elements that one report used: their geometry, and a coarse grid sized from their main lobe. */
export class Aperture {
  /** From the phase centre. */
  readonly positions: readonly Vec3[];
  readonly centre: Vec3;
  /** The mean square of the positions, one vote an element. */
  readonly extent: Mat3;
  /** All elements share one z: the search is then in x and y of the direction, and the tag is taken to be in front. */
  readonly flat: boolean;
  /** Whether the elements span a plane, as two angles need. */
  readonly spansPlane: boolean;
  /** The axis of elements that lie in a line, which measure only the angle from it. */
  readonly line?: Vec3;
  readonly grid: readonly Vec3[];
  private readonly spread: Mat3;
  private readonly weights: readonly number[];
  private readonly steering = new BoundedMap<number, Float64Array>(80);
  private knownSideLobe?: number;

  private static readonly known = new WeakMap<AntennaArray, WeakMap<readonly number[], Aperture>>();

  /** Undefined if the tone names an antenna that the array lacks. */
  static of(array: AntennaArray, { ids, counts }: Pick<Tone, 'ids' | 'counts'>): Aperture | undefined {
    const byIds = Aperture.known.get(array) ?? new WeakMap<readonly number[], Aperture>();
    let aperture = byIds.get(ids);
    if (aperture) return aperture;
    const positions = ids.map((id) => array.get(id));
    if (!positions.every((position) => position !== undefined)) return undefined;
    aperture = new Aperture(positions, counts);
    Aperture.known.set(array, byIds.set(ids, aperture));
    return aperture;
  }

  private constructor(positions: readonly Vec3[], counts: readonly number[]) {
    const total = counts.reduce((a, b) => a + b, 1e-9);
    this.weights = counts.map((count) => count / total);
    this.centre = positions.reduce((sum, p, k) => add(sum, scale(p, this.weights[k])), ZERO);
    this.positions = positions.map((position) => subtract(position, this.centre));
    const middle = scale(positions.reduce(add), 1 / positions.length);
    const fromMiddle = positions.map((position) => subtract(position, middle));
    this.extent = secondMoment(fromMiddle, () => 1 / positions.length);
    this.flat = positions.every((position) => Math.abs(position[2] - positions[0][2]) < 1e-6);
    this.spread = secondMoment(this.positions, (k) => this.weights[k]);

    // The two largest eigenvalues of the spread, exact for a flat array.
    const size = trace(this.spread);
    const widest = (size + Math.sqrt(Math.max(0, 2 * trace(multiply(this.spread, this.spread)) - size ** 2))) / 2;
    this.spansPlane = size - widest > 1e-6;
    const ends = positions.map((position) => subtract(position, positions[0])).sort((a, b) => norm(b) - norm(a));
    const line = (this.line = !this.spansPlane && this.flat && size > 1e-6 ? unit(ends[0]) : undefined);
    const step = Math.max(MIN_GRID_STEP, Math.min(0.4, GRID_STEP_PHASE / (wavenumber(2480) * Math.sqrt(widest))));
    const grid = this.flat ? discGrid(step, FLAT_SEARCH_RADIUS) : sphereGrid(step);
    this.grid = line ? grid.filter(([, y]) => y === 0).map(([x]) => scale(line, x)) : grid;
  }

  /** Whether it measures any angle. */
  get usable(): boolean {
    return this.spansPlane || this.line !== undefined;
  }

  /** cos and sin of the steering vector (paper, 4) for each grid point and element. */
  steeringTable(frequencyMhz: number): Float64Array {
    // A megahertz turns no phase by a hundredth of a grid step.
    return this.steering.obtain(Math.round(frequencyMhz), () => {
      const k = wavenumber(Math.round(frequencyMhz));
      const width = 2 * this.positions.length;
      const table = new Float64Array(width * this.grid.length);
      for (const [n, direction] of this.grid.entries()) table.set(steeringVector(this, k, direction), n * width);
      return table;
    });
  }

  /** Whether two directions lie on one lobe. */
  sameLobe(a: Vec3, b: Vec3, k: number): boolean {
    return this.phaseBetween(a, b, k) < MAIN_LOBE_PHASE;
  }

  /** The RMS difference, in radians, between the phases that two directions give. */
  phaseBetween(a: Vec3, b: Vec3, k: number): number {
    return k * Math.sqrt(Math.max(0, quadratic(this.spread, subtract(a, b))));
  }

  /**
   * For rows of antennas too far apart: their axis, if these differences between directions all lie across it, and
   * give every antenna the same phase.
   */
  lineAcross(differences: readonly Vec3[], k: number): Vec3 | undefined {
    const { positions } = this;
    const across = (line: Vec3): number => Math.max(...differences.map((each) => Math.abs(dot(each, line))));
    const alike = differences.every((each) =>
      positions.every((p) => Math.cos(k * dot(subtract(p, positions[0]), each)) > 0.9),
    );
    const [line] = positions
      .flatMap((a, n) => positions.slice(0, n).map((b) => unit(subtract(a, b))))
      .sort((a, b) => across(a) - across(b));
    return alike && across(line) < SAME_CONE ? line : undefined;
  }

  /** Whether there are two directions that give the same phases. */
  get ambiguous(): boolean {
    return this.flat && this.sideLobe >= 1;
  }

  /** The most alike, from 0 to 1, that the steering vectors of two directions on different lobes can be. */
  get sideLobe(): number {
    const k = wavenumber(2480);
    const step = Math.max(MIN_GRID_STEP, GRID_STEP_PHASE / (2 * k * Math.sqrt(trace(this.spread))));
    return (this.knownSideLobe ??= !this.flat
      ? 1
      : discGrid(step, 2 * FLAT_SEARCH_RADIUS)
          .filter((offset) => !this.sameLobe(offset, ZERO, k))
          .reduce((highest, offset) => {
            const part = (wave: (phase: number) => number): number =>
              this.positions.reduce((sum, p, n) => sum + this.weights[n] * wave(k * dot(p, offset)), 0);
            return Math.min(1, Math.max(highest, 1.05 * Math.hypot(part(Math.cos), part(Math.sin))));
          }, 0));
  }
}

const secondMoment = (points: readonly Vec3[], weightOf: (n: number) => number): Mat3 =>
  points.reduce((sum, p, n) => addMatrices(sum, outer(scale(p, weightOf(n)), p)), diagonal(0));

function discGrid(step: number, radius: number): Vec3[] {
  const reach = Math.ceil(radius / step);
  const grid: Vec3[] = [];
  for (let row = -reach; row <= reach; row++) {
    for (let column = -reach; column <= reach; column++) {
      if (Math.hypot(row, column) * step <= radius + step / 4) grid.push([row * step, column * step, 0]);
    }
  }
  return grid;
}

/** A Fibonacci spiral. */
function sphereGrid(step: number): Vec3[] {
  const length = Math.ceil((4 * Math.PI) / step ** 2);
  return Array.from({ length }, (_, n) => {
    const z = (2 * n + 1) / length - 1;
    const angle = n * Math.PI * (3 - Math.sqrt(5));
    return [Math.sqrt(1 - z * z) * Math.cos(angle), Math.sqrt(1 - z * z) * Math.sin(angle), z];
  });
}
