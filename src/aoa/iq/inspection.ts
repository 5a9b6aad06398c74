import type { AntennaArray } from '../../core/array/antenna-array';
import { wavenumber } from '../../core/array/channels';
import type { ExplicitSampling, IqFrame } from '../../core/array/frame';
import { scale, unit, type Vec3 } from '../../core/geometry/vector';
import { Aperture } from './aperture';
import { unitDirection, type Peak } from './beamformer';
import { estimateCfo, noiseVariance, type Lobe, type Tone } from './cfo';
import { fitJointly } from './joint-fit';
import { curvedShare, fitSphere, type NearFit } from './near-field';
import { phaseError } from './uncertainty';
import { phaseFit, steeringVector, type PhaseFit } from './wave-model';

/** The one wave that fits a report best. */
export interface Wave {
  readonly aperture: Aperture;
  readonly peak: Peak;
  /** Another direction fits almost as well. */
  readonly tied: boolean;
  /** The one axis along which the direction is known, if there are not two. */
  readonly line?: Vec3;
  /** Where a curved wave fits far better. What follows is then of that wave. */
  readonly near?: NearFit;
  readonly model: readonly number[];
  readonly power: number;
  readonly fit: PhaseFit;
}

/** The estimator's workings for one report, before any gate. */
export interface Inspection {
  readonly frame: IqFrame;
  readonly schedule: ExplicitSampling;
  readonly tone: Tone;
  readonly lobe: Lobe;
  /** The variance of a sample, and the signal's power over it. */
  readonly noise: number;
  readonly snr: number;
  /** Undefined if the antennas cannot show one. */
  readonly wave?: Wave;
  /** Of the wave; 1 where there is none. */
  readonly coherence: number;
  /** The share of the samples' energy that it explains. */
  readonly explained: number;
}

interface Search {
  /** An array that is not flat is searched from behind too. */
  readonly behind?: boolean;
  readonly predicted?: Vec3;
}

/** The RMS phase errors, in radians, from which a curved wave is tried: from one start, and from all. */
const CURVED_FROM = { once: 0.11, always: 0.33 };
const START_RANGES_M = [0.3, 0.13, 0.06];
/** The range is one more thing to fit, so the curved wave must leave no more than this share of the misfit. */
const CURVED_SHARE = 0.25;
const LIKELY_SHARE = 0.5;
/** Below this coherence, the flat wave is too wrong for its errors to show a curve. */
const NO_FLAT_WAVE = 0.85;
const CURVED_NEEDS = { elements: 7, snr: 3 };

function curved(flat: Wave, tone: Tone, lobe: Lobe, k: number, starts: number): Wave {
  const { aperture, peak } = flat;
  const [x, y, z] = unitDirection(aperture, peak);
  const likely = curvedShare(aperture, lobe, flat.model, [x, y, z]) > (starts === 1 ? LIKELY_SHARE : LIKELY_SHARE / 3);
  if (!likely && flat.fit.coherence > NO_FLAT_WAVE) return flat;
  const toward = aperture.flat ? unit([x, y, Math.min(z, -0.4)]) : peak.direction;
  const misfit = ({ fit }: Wave): number => 1 - fit.coherence;
  let best = flat;
  for (const rangeM of START_RANGES_M.slice(0, starts)) {
    const near = fitSphere(aperture, tone, lobe, k, scale(toward, rangeM));
    if (!near || near.power < best.power) continue;
    const { model, power } = near;
    best = { aperture, peak, tied: false, near, model, power, fit: phaseFit(tone, lobe, model, 4) };
  }
  return misfit(best) < CURVED_SHARE * misfit(flat) ? best : flat;
}

/** For a report that has passed the screen. Undefined if it holds no tone at all. */
export function inspect(
  frame: IqFrame,
  schedule: ExplicitSampling,
  array: AntennaArray,
  tone = estimateCfo(frame, schedule),
  { behind, predicted }: Search = {},
): Inspection | undefined {
  const aperture = Aperture.of(array, tone);
  const joint = aperture?.usable ? fitJointly(aperture, tone, frame.frequencyMhz, behind, predicted) : undefined;
  const lobe = joint?.lobe ?? tone.lobes.at(0);
  if (!lobe) return undefined;
  const { ids, sampleCount, totalEnergy } = tone;
  const noise = noiseVariance(tone, lobe);
  const snr = Math.max(1e-3, (lobe.energy - ids.length * noise) / sampleCount / noise);
  if (!aperture || !joint)
    return { frame, schedule, tone, lobe, noise, snr, coherence: 1, explained: lobe.energy / totalEnergy };

  const { peak, tied, line } = joint;
  const k = wavenumber(frame.frequencyMhz);
  const model = steeringVector(aperture, k, peak.direction);
  let wave: Wave = {
    aperture,
    peak,
    tied,
    line,
    model,
    power: peak.power,
    fit: phaseFit(tone, lobe, model, aperture.line ? 2 : 3),
  };
  const error = phaseError(tone, wave.fit, noise, peak.power / sampleCount ** 2);
  if (!line && error > CURVED_FROM.once && snr > CURVED_NEEDS.snr && ids.length >= CURVED_NEEDS.elements)
    wave = curved(wave, tone, lobe, k, error > CURVED_FROM.always ? START_RANGES_M.length : 1);
  const explained = wave.power / sampleCount / totalEnergy;
  return { frame, schedule, tone, lobe, noise, snr, wave, coherence: wave.fit.coherence, explained };
}
