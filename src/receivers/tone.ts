import type { Phy } from '../core/array/frame';
import { fullSampleCount, REFERENCE_SAMPLES } from '../core/array/schedule';

/** Of a whole tone, with either slot. */
export const FULL_COUNTS = [1, 2].map(fullSampleCount);
/** Fewer samples than this give no bearing. */
export const MIN_SAMPLES = REFERENCE_SAMPLES + 1;
export const STEADY_RESIDUAL = 0.2;
/** In radians a sample. Constants and counters turn by less than the least; an oversampled tone turns by more. */
const MIN_PHASE_STEP = 0.25;
const NOMINAL_PHASE_STEP = { '1M': Math.PI / 2, '2M': Math.PI };
const PHASE_STEP_TOLERANCE = 0.6;
/** A start is doubted if another fits better by this factor, and by more than noise would explain. */
const CLEARLY_BETTER = 2;
const RESIDUAL_NOISE = 0.01;

/** How far the phase turns from one of these samples to the next, on average. */
function phaseStepOf(iq: readonly number[]): number {
  let re = 0;
  let im = 0;
  for (let n = 2; n < iq.length; n += 2) {
    re += iq[n] * iq[n - 2] + iq[n + 1] * iq[n - 1];
    im += iq[n + 1] * iq[n - 2] - iq[n] * iq[n - 1];
  }
  return Math.atan2(im, re);
}

/** For input that does not say: the tone turns a quarter of a cycle between reference samples on 1M, and half on 2M. */
export const guessPhy = (iq: readonly number[]): Phy =>
  Math.abs(phaseStepOf(iq.slice(0, 2 * (REFERENCE_SAMPLES - 1)))) > 0.75 * Math.PI ? '2M' : '1M';

/** The share of the reference period, taken to start at sample `from`, that a steady tone does not explain. */
export function residualAt(iq: readonly number[], from: number, phy?: Phy): number {
  const part = iq.slice(2 * from, 2 * (from + REFERENCE_SAMPLES));
  const phaseStep = phaseStepOf(part);
  const turn = Math.abs(phaseStep);
  if (phy ? Math.abs(turn - NOMINAL_PHASE_STEP[phy]) > PHASE_STEP_TOLERANCE : turn < MIN_PHASE_STEP) return 1;
  const sum = { re: 0, im: 0, energy: 0 };
  for (let n = 0; n < part.length; n += 2) {
    const cos = Math.cos((phaseStep * n) / 2);
    const sin = Math.sin((phaseStep * n) / 2);
    sum.re += part[n] * cos + part[n + 1] * sin;
    sum.im += part[n + 1] * cos - part[n] * sin;
    sum.energy += part[n] ** 2 + part[n + 1] ** 2;
  }
  return 1 - ((sum.re ** 2 + sum.im ** 2) / (REFERENCE_SAMPLES * sum.energy) || 0);
}

export const startsWithTone = (iq: readonly number[], from = 0, phy?: Phy): boolean =>
  residualAt(iq, from, phy) < STEADY_RESIDUAL;

/** The residual at every sample that could start a reference period. */
export const residualsOf = (iq: readonly number[], phy?: Phy): number[] =>
  Array.from({ length: iq.length / 2 - REFERENCE_SAMPLES + 1 }, (_, from) => residualAt(iq, from, phy));

/** By how many samples the reference period starts after the first of `iq`. Negative if it starts among those `before`. */
export function offsetOfTone(before: readonly number[], iq: readonly number[], phy?: Phy): number {
  const residuals = residualsOf([...before, ...iq], phy);
  const own = residuals.at(before.length / 2) ?? 0;
  const best = Math.min(...residuals);
  if (own < 2 * STEADY_RESIDUAL && own < CLEARLY_BETTER * best + RESIDUAL_NOISE) return 0;
  // With no tone among these samples, it may have started in the last few.
  return (best < STEADY_RESIDUAL ? residuals.indexOf(best) : residuals.length) - before.length / 2;
}
