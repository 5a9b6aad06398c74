import { dot, type Vec3 } from '../../core/geometry/vector';
import type { Lobe, Tone } from './cfo';
import { phasor, setPhasor } from './phasor';

/** The steering vector (paper, 4), as Re, Im, Re, Im, ... */
export function steeringVector({ positions }: { positions: readonly Vec3[] }, k: number, direction: Vec3): number[] {
  const vector: number[] = [];
  for (let n = 0; n < positions.length; n++) {
    setPhasor(k * dot(positions[n], direction));
    vector.push(phasor[0], phasor[1]);
  }
  return vector;
}

export interface PhaseFit {
  /** |Σ sums turned by the model's phases| / Σ |sums|: 1 when every element's phase is as modelled. */
  readonly coherence: number;
  /** The noise variance of a sample that would explain the phase errors. */
  readonly equivalentNoise: number;
  /** How many independent phase errors that rests on. */
  readonly freedom: number;
}

/** How well the elements' phases follow a model. Gains differ between real patches and are left out of it. */
export function phaseFit(tone: Tone, { sums }: Lobe, model: readonly number[], fittedParameters: number): PhaseFit {
  let re = 0,
    im = 0,
    magnitude = 0;
  for (let n = 0; n < sums.length; n += 2) {
    const size = Math.sqrt(model[n] ** 2 + model[n + 1] ** 2) || 1;
    re += (sums[n] * model[n] + sums[n + 1] * model[n + 1]) / size;
    im += (sums[n + 1] * model[n] - sums[n] * model[n + 1]) / size;
    magnitude += Math.sqrt(sums[n] ** 2 + sums[n + 1] ** 2);
  }
  const aligned = Math.sqrt(re * re + im * im);
  const freedom = Math.max(1, tone.ids.length - fittedParameters);
  return {
    coherence: Math.min(1, aligned / magnitude),
    equivalentNoise: (4 * Math.max(0, magnitude - aligned) * aligned) / (tone.sampleCount * freedom),
    freedom,
  };
}

/** aᴴb, for interleaved complex vectors. */
export function inner(a: readonly number[], b: readonly number[]): [number, number] {
  let re = 0,
    im = 0;
  for (let n = 0; n < a.length; n += 2) {
    re += a[n] * b[n] + a[n + 1] * b[n + 1];
    im += a[n] * b[n + 1] - a[n + 1] * b[n];
  }
  return [re, im];
}
