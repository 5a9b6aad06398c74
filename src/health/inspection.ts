import type { AntennaArray } from '../array/antenna-array';
import { wavenumber } from '../array/channels';
import type { ExplicitSampling, IqFrame } from '../array/frame';
import { scheduleOf, type WrapRule } from '../array/schedule';
import { Aperture } from '../estimation/aperture';
import { estimateCfo, noiseVariance, type Lobe, type Tone } from '../estimation/cfo';
import { fitJointly } from '../estimation/joint-fit';
import { phaseFit, steeringVector } from '../estimation/wave-model';

/** The estimator's workings for one report, with no gate: for showing, and for finding faults. */
export interface Inspection {
  readonly frame: IqFrame;
  readonly schedule: ExplicitSampling;
  readonly tone: Tone;
  readonly lobe: Lobe;
  /** Of one sample, as a ratio. */
  readonly snr: number;
  /** Undefined if the pattern names an antenna that the array lacks. */
  readonly aperture?: Aperture;
  /** Of the best plane wave; 1 where the antennas cannot show one. */
  readonly coherence: number;
  /** The share of the samples' energy that this wave explains. */
  readonly explained: number;
}

/** For a report that has passed the screen. Undefined if it holds no tone at all. */
export function inspect(frame: IqFrame, rule: WrapRule, array: AntennaArray): Inspection | undefined {
  const schedule = scheduleOf(frame, rule);
  const tone = estimateCfo(frame, schedule);
  const aperture = Aperture.of(array, tone);
  const fit = aperture?.spansPlane ? fitJointly(aperture, tone, frame.frequencyMhz) : undefined;
  const lobe = fit?.lobe ?? tone.lobes.at(0);
  if (!lobe) return undefined;
  const noise = noiseVariance(tone, lobe);
  const snr = Math.max(1e-3, (lobe.energy - tone.ids.length * noise) / tone.sampleCount / noise);
  const wave = aperture && fit && steeringVector(aperture, wavenumber(frame.frequencyMhz), fit.peak.direction);
  const explained = (fit ? fit.peak.power / tone.sampleCount : lobe.energy) / tone.totalEnergy;
  return {
    frame,
    schedule,
    tone,
    lobe,
    snr,
    aperture,
    explained,
    coherence: wave ? phaseFit(tone, lobe, wave, 3).coherence : 1,
  };
}
