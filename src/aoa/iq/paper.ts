import type { AntennaArray } from '../../core/array/antenna-array';
import { TONE_HZ, wavenumber } from '../../core/array/channels';
import type { ExplicitSampling, IqFrame } from '../../core/array/frame';
import type { ArrayBearing } from '../../core/bearing';
import { addMatrices, trace } from '../../core/geometry/matrix';
import { dot, radians, type Vec3 } from '../../core/geometry/vector';
import type { Outcome } from '../../core/outcome';
import { Aperture } from './aperture';
import { findTone, noiseVariance } from './cfo';
import { Timing } from './timing';
import { directionCovariance, systematicCovariance } from './uncertainty';
import { phaseFit, steeringVector } from './wave-model';

const CFO_STEP_HZ = 25;
/** 150 kHz of carrier error and 25 kHz of modulation error. */
const CFO_RANGE_HZ = 175e3;
const COARSE_STEP_DEG = 2.5;
const FINE_STEP_DEG = 0.1;

/** The peak of (21) on a grid, and the sums (15) of the samples corrected by it (22). */
function searchCfo({ iq, phy }: IqFrame, { timesUs, elementOf, ids }: Timing): { cfoHz: number; sums: number[] } {
  // Each sample is turned on by one grid step at a time, which spares a sine and a cosine for every term.
  const phase = (hz: number, n: number): number => -2e-6 * Math.PI * hz * timesUs[n];
  const start = (n: number): number => phase(TONE_HZ[phy] - CFO_RANGE_HZ, n);
  const re = timesUs.map((_, n) => iq[2 * n] * Math.cos(start(n)) - iq[2 * n + 1] * Math.sin(start(n)));
  const im = timesUs.map((_, n) => iq[2 * n] * Math.sin(start(n)) + iq[2 * n + 1] * Math.cos(start(n)));
  const stepRe = timesUs.map((_, n) => Math.cos(phase(CFO_STEP_HZ, n)));
  const stepIm = timesUs.map((_, n) => Math.sin(phase(CFO_STEP_HZ, n)));
  const sums = new Float64Array(2 * ids.length);
  const bestSums = new Float64Array(sums.length);
  let bestPower = 0,
    bestHz = 0;
  for (let cfoHz = -CFO_RANGE_HZ; cfoHz <= CFO_RANGE_HZ; cfoHz += CFO_STEP_HZ) {
    sums.fill(0);
    for (let n = 0; n < re.length; n++) {
      const x = re[n],
        y = im[n];
      sums[2 * elementOf[n]] += x;
      sums[2 * elementOf[n] + 1] += y;
      re[n] = x * stepRe[n] - y * stepIm[n];
      im[n] = x * stepIm[n] + y * stepRe[n];
    }
    let power = 0;
    for (let n = 0; n < sums.length; n++) power += sums[n] * sums[n];
    if (power <= bestPower) continue;
    bestPower = power;
    bestHz = cfoHz;
    bestSums.set(sums);
  }
  return { cfoHz: bestHz, sums: [...bestSums] };
}

/** Paper, (3). */
function lineOfSight(psiDeg: number, alphaDeg: number): Vec3 {
  const psi = radians(psiDeg);
  const alpha = radians(alphaDeg);
  return [Math.cos(psi) * Math.sin(alpha), Math.sin(psi) * Math.sin(alpha), -Math.cos(alpha)];
}

/** The peak of (14), on a coarse grid of both angles and then a fine one round the best point. */
function searchDirection(positions: readonly Vec3[], sums: readonly number[], k: number): { los: Vec3; power: number } {
  let best = { psiDeg: 0, alphaDeg: 0, power: 0 };
  const visit = (psiDeg: number, alphaDeg: number): void => {
    const los = lineOfSight(psiDeg, alphaDeg);
    let re = 0,
      im = 0;
    for (let n = 0; n < positions.length; n++) {
      const phase = k * dot(positions[n], los);
      const cos = Math.cos(phase),
        sin = Math.sin(phase);
      re += sums[2 * n] * cos + sums[2 * n + 1] * sin;
      im += sums[2 * n + 1] * cos - sums[2 * n] * sin;
    }
    if (re * re + im * im > best.power) best = { psiDeg, alphaDeg, power: re * re + im * im };
  };
  for (let alphaDeg = 0; alphaDeg <= 90; alphaDeg += COARSE_STEP_DEG) {
    for (let psiDeg = 0; psiDeg < 360; psiDeg += COARSE_STEP_DEG) visit(psiDeg, alphaDeg);
  }
  const coarse = best;
  const reach = Math.round(COARSE_STEP_DEG / FINE_STEP_DEG);
  for (let a = -reach; a <= reach; a++) {
    const alphaDeg = coarse.alphaDeg + a * FINE_STEP_DEG;
    for (let p = -reach; p <= reach && alphaDeg <= 90; p++) visit(coarse.psiDeg + p * FINE_STEP_DEG, alphaDeg);
  }
  return { los: lineOfSight(best.psiDeg, best.alphaDeg), power: best.power };
}

/**
 * The field method of the paper's section IV-A, with no gate: the baseline.
 * Each element's samples are averaged, as in the independent implementation that this one is checked against;
 * the paper's (15) sums them, which favours the reference antenna.
 * The paper states no uncertainty, so ours is attached to its answer.
 */
export function estimateAsPaper(
  frame: IqFrame,
  schedule: ExplicitSampling,
  array: AntennaArray,
  errorFloor = 0,
): Outcome<ArrayBearing> {
  const { cfoHz, sums } = searchCfo(frame, Timing.of(schedule));
  const tone = findTone(frame, Timing.of(schedule), cfoHz);
  const aperture = Aperture.of(array, tone);
  if (!aperture) return { status: 'unknown-antenna', frame };
  if (!aperture.spansPlane) return { status: 'no-aperture', frame };
  const k = wavenumber(frame.frequencyMhz);
  const means = sums.map((part, n) => part / Math.max(1, tone.counts[n >> 1]));
  const { los, power } = searchDirection(aperture.positions, means, k);
  if (tone.lobes.length === 0 || power === 0) return { status: 'no-signal', frame };

  const snr = power / tone.ids.length ** 2 / noiseVariance(tone, tone.lobes[0]);
  const floorArray = systematicCovariance(aperture, los, errorFloor);
  const covarianceArray = addMatrices(directionCovariance(aperture, tone, k, los, snr), floorArray);
  if (!Number.isFinite(trace(covarianceArray))) return { status: 'uncertain', frame };
  const { coherence } = phaseFit(tone, { ...tone.lobes[0], sums }, steeringVector(aperture, k, los), 3);
  return {
    status: 'ok',
    frame,
    losArray: los,
    covarianceArray,
    floorArray,
    cfoHz,
    coherence,
    snrDb: 10 * Math.log10(snr),
  };
}
