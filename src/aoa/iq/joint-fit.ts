import { wavenumber } from '../../core/array/channels';
import { subtract, type Vec3 } from '../../core/geometry/vector';
import type { Aperture } from './aperture';
import { findPeaks, refinePeak, type Peak } from './beamformer';
import { noiseVariance, type Lobe, type Tone } from './cfo';

/** A CFO lobe and a direction together. */
export interface JointFit {
  readonly lobe: Lobe;
  readonly peak: Peak;
  /** The energy left unexplained, with the part that imperfect elements could cause counted for less. */
  readonly residual: number;
  /** Another direction fits almost as well. */
  readonly tied: boolean;
  /** The one axis along which the direction is known, where the antennas form a line, or the ties differ only across it. */
  readonly line?: Vec3;
}

/** The variance of a real element's complex gain. */
const ELEMENT_VARIANCE = 0.03;
/** The log-likelihood by which the winner must beat every other direction. */
const TIE_MARGIN = 2.4;
/** Directions whose phases differ by less than this, RMS, are the same answer. */
const SAME_PHASE = 0.3;

/** Chooses the CFO lobe and the direction together. A prediction only saves time: it never changes the answer. */
export function fitJointly(
  aperture: Aperture,
  tone: Tone,
  frequencyMhz: number,
  behind = false,
  predicted?: Vec3,
): JointFit | undefined {
  if (tone.lobes.length === 0) return undefined;
  const { sampleCount, totalEnergy } = tone;
  const [first] = tone.lobes;
  const noise = noiseVariance(tone, first);
  const trust = noise / (noise + (ELEMENT_VARIANCE * first.energy) / tone.ids.length);
  const margin = TIE_MARGIN * noise;
  const powerMargin = (margin * sampleCount) / trust;
  const fitOf = (lobe: Lobe, peak: Peak, tied = false, line = aperture.line): JointFit => {
    const misfit = Math.max(0, lobe.energy - peak.power / sampleCount);
    return { lobe, peak, residual: totalEnergy - lobe.energy + trust * misfit, tied, line };
  };

  if (predicted && aperture.flat && !aperture.line && tone.lobes.length === 1) {
    const peak = refinePeak(aperture, first.sums, frequencyMhz, [predicted[0], predicted[1], 0]);
    // The triangle inequality bounds the angle between the samples and any other lobe's steering vector.
    const angle = Math.acos(Math.sqrt(Math.min(1, peak.power / (sampleCount * first.energy))));
    const rivalPower = sampleCount * first.energy * Math.cos(Math.max(0, Math.acos(aperture.sideLobe) - angle)) ** 2;
    if (peak.power - rivalPower > powerMargin) return fitOf(first, peak);
  }

  const fits: JointFit[] = [];
  let best: JointFit | undefined;
  for (const lobe of tone.lobes) {
    const allowed = (best?.residual ?? Infinity) + margin - (totalEnergy - lobe.energy);
    if (allowed < 0) break;
    const minPower = sampleCount * (lobe.energy - allowed / trust);
    for (const peak of findPeaks(aperture, lobe.sums, frequencyMhz, { minPower, margin: powerMargin, behind })) {
      const fit = fitOf(lobe, peak);
      fits.push(fit);
      if (!best || fit.residual < best.residual) best = fit;
    }
  }
  if (!best) return undefined;
  const { lobe, peak, residual } = best;
  const k = wavenumber(frequencyMhz);
  const ties = (rival: JointFit): boolean =>
    rival.residual < residual + margin && aperture.phaseBetween(rival.peak.direction, peak.direction, k) > SAME_PHASE;
  const apart = fits.filter(ties).map((rival) => subtract(rival.peak.direction, peak.direction));
  const line =
    apart.length > 0 && aperture.spansPlane && aperture.ambiguous ? aperture.lineAcross(apart, k) : undefined;
  return fitOf(lobe, peak, apart.length > 0 && !line, line);
}
