import FFT from 'fft.js';
import type { ExplicitSampling } from '../../core/array/frame';
import { BoundedMap } from '../../core/bounded-map';
import { clamp, sum } from '../../core/statistics';

/** The search runs this far each side of the nominal tone: past what is allowed, to notice a tone that is out there. */
const SEARCH_HZ = 300e3;
/**
 * Grid points for each half-width of the periodogram's main lobe, so that every lobe's height can be read to 3%.
 * With few visits to each element, lobes crowd together and are less like Gaussians.
 */
const oversampling = (visits: number): number => clamp(16 / visits, 2.5, 4.5);
const LAG_STEP_US = 0.25;
const REFERENCE_US = 8;
/** The greatest common divisor. */
const divisorOf = (a: number, b: number): number => (b === 0 ? a : divisorOf(b, a % b));
/** No antenna's ID. */
const APART = -1;

/**
 * What the CFO search needs of a schedule, worked out once. The periodogram (paper, 21) depends on the samples only
 * through products of two samples from one element, summed by their distance in time: a few dozen lags.
 */
export class Timing {
  /** From the first sample. */
  readonly timesUs: Float64Array;
  /** The antenna IDs in order of first use, and each sample's index among them. */
  readonly ids: readonly number[];
  readonly elementOf: Int32Array;
  /** The samples in order of element, and where each element's run of them ends. */
  readonly byElement: Int32Array;
  readonly ends: Int32Array;
  /** How many samples lie in the reference period, or before the first switch if that is sooner. */
  readonly referenceCount: number;
  /** Triples of later sample, earlier sample, and their lag's place in the transform's input. */
  readonly pairs: Uint16Array;
  /** The grid, in radians a microsecond, is `step` × (−`reach` ... `reach`). */
  readonly step: number;
  readonly reach: number;
  /** From the lags to the grid. */
  readonly transform: FFT;
  /** The height of the periodogram's next best lobe, for a clean tone, as a share of the best. */
  readonly sideLobe: number;

  private knownApart?: Timing['apart'];

  private static readonly known = new BoundedMap<ExplicitSampling, Timing>(32);

  static of(schedule: ExplicitSampling): Timing {
    return Timing.known.obtain(schedule, () => new Timing(schedule));
  }

  /** The same, with the reference period as an element of its own, and the IDs that follow it. */
  get apart(): { timing: Timing; ids: readonly number[] } {
    if (this.knownApart) return this.knownApart;
    const elements = Array.from(this.elementOf, (k, n) => (n < this.referenceCount ? APART : this.ids[k]));
    const timing = new Timing({ timesUs: [...this.timesUs], elements });
    return (this.knownApart = { timing, ids: timing.ids.slice(1) });
  }

  private constructor({ timesUs, elements }: ExplicitSampling) {
    this.timesUs = Float64Array.from(timesUs, (timeUs) => timeUs - timesUs[0]);
    this.ids = [...new Set(elements)];
    this.elementOf = Int32Array.from(elements, (id) => this.ids.indexOf(id));
    const switched = this.timesUs.findIndex((timeUs, n) => timeUs >= REFERENCE_US || this.elementOf[n] !== 0);
    this.referenceCount = switched < 0 ? elements.length : switched;

    const counts = this.ids.map((id) => elements.filter((other) => other === id).length);
    this.byElement = Int32Array.from(elements.keys()).sort((a, b) => this.elementOf[a] - this.elementOf[b] || a - b);
    this.ends = Int32Array.from(counts, (_, k) => sum(counts.slice(0, k + 1)));
    const weights = new Map<number, number>();
    const pairs: number[] = [];
    for (let later = 1; later < elements.length; later++) {
      for (let earlier = 0; earlier < later; earlier++) {
        if (elements[later] !== elements[earlier]) continue;
        const lagUs = Math.round((timesUs[later] - timesUs[earlier]) / LAG_STEP_US) * LAG_STEP_US;
        weights.set(lagUs, (weights.get(lagUs) ?? 0) + 2 / counts[this.elementOf[later]]);
        pairs.push(later, earlier, lagUs);
      }
    }
    const lagsUs = [...weights.keys()];
    const lagWeights = [...weights.values()];
    // At most 1 µs, so that the transform's band holds the whole search.
    const unitUs = lagsUs.reduce(divisorOf, 1);
    this.pairs = Uint16Array.from(pairs, (value, n) => (n % 3 === 2 ? value / unitUs : value));
    const longestUs = Math.max(16, ...lagsUs);
    const halfWidth = (2 * Math.PI) / longestUs;
    const size = 2 ** Math.ceil(Math.log2((longestUs / unitUs) * oversampling(elements.length / this.ids.length)));
    this.transform = new FFT(size);
    this.step = (2 * Math.PI) / (size * unitUs);
    this.reach = Math.ceil((2 * Math.PI * SEARCH_HZ * 1e-6) / this.step);

    let sideLobe = 0;
    for (let omega = halfWidth; omega < 2 * this.reach * this.step; omega += halfWidth / 8) {
      const power = lagsUs.reduce(
        (total, lagUs, n) => total + lagWeights[n] * Math.cos(omega * lagUs),
        this.ids.length,
      );
      sideLobe = Math.max(sideLobe, power / elements.length);
    }
    this.sideLobe = sideLobe;
  }
}
