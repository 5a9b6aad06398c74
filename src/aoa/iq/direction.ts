import type { AntennaArray } from '../../core/array/antenna-array';
import { wavenumber } from '../../core/array/channels';
import type { ArrayBearing } from '../../core/bearing';
import { acrossCone, roundCone } from '../../core/geometry/cone';
import { across, addMatrices, propagate, quadratic, scaleMatrix, trace, type Mat3 } from '../../core/geometry/matrix';
import { norm, parallelPart, radians, unit, type Vec3 } from '../../core/geometry/vector';
import type { Outcome, RejectionReason } from '../../core/outcome';
import { Aperture } from './aperture';
import { refinePeak, unitDirection, type Peak } from './beamformer';
import type { Tone } from './cfo';
import { difference, overflowed, repeatsSooner, spiked, stuckReference } from './faults/symptoms';
import type { Inspection, Wave } from './inspection';
import type { TwoRayFit } from './two-ray';
import { directionCovariance, excessNoise, phaseError, systematicCovariance } from './uncertainty';
import { phaseFit } from './wave-model';

export interface DirectionOptions {
  /** The greatest angle from boresight, in radians. */
  readonly fieldOfView: number;
  /** In radians. */
  readonly errorFloor: number;
  /** Fits the ground's image of the tag too, where that helps. */
  readonly withImage?: (inspection: Inspection, wave: Wave) => TwoRayFit | undefined;
}

/** The specification allows 150 kHz of carrier error, and the tone 10% of its own offset: at most 50 kHz more. */
const MAX_CFO_HZ = 200e3;
/** The log-likelihood of a wave over none. Noise alone reaches it about once in a million reports. */
const DETECTION_THRESHOLD = 23;
/** The RMS phase error, in radians, allowed beyond what noise explains. Chosen on the real recordings. */
const MAX_PHASE_ERROR = 0.33;
/** A curved wave can fit more, so less is allowed. */
const MAX_CURVED_PHASE_ERROR = 0.22;
/** The same for the scatter between visits to one element, as a share of the signal's power. */
const MAX_REVISIT_ERROR = 0.02;
const MAX_SIGMA = radians(10);
/** A little under the 10 cm that is promised, since the range is rough. */
const MIN_RANGE_M = 0.085;
/** A tone that is this far over the noise of its reference samples is there, whatever it fits. */
const PLAIN_TONE = 8;

/** Why a report gives no direction, where its antennas show no wave at all. */
export function whyNoWave(array: AntennaArray, tone: Tone): RejectionReason {
  const aperture = Aperture.of(array, tone);
  if (!aperture) return 'unknown-antenna';
  return aperture.usable ? 'no-signal' : 'no-aperture';
}

/** The direction of one report, or why it cannot be trusted. */
export function estimateDirection(
  inspection: Inspection,
  wave: Wave,
  options: DirectionOptions,
): Outcome<ArrayBearing> {
  const { frame, tone, lobe, noise, explained } = inspection;
  const { aperture, near, line } = wave;
  const ahead = (found: Peak): Peak => (line ? { ...found, direction: parallelPart(found.direction, line) } : found);
  const peak = ahead(wave.peak);
  const reject = (status: RejectionReason): Outcome<ArrayBearing> => ({
    status: (status === 'poor-fit' || status === 'wrong-tone') && spiked(inspection) ? 'malformed' : status,
    frame,
  });
  const count = tone.sampleCount;
  if (overflowed(inspection, wave)) return reject('overflow');
  if (!(-(count - 1) * Math.log(1 - Math.min(1, explained)) > DETECTION_THRESHOLD)) {
    const strong = inspection.snr > PLAIN_TONE / 2 || lobe.referenceMargin > 7 * PLAIN_TONE * lobe.referenceNoise;
    return reject(strong ? 'poor-fit' : 'no-signal');
  }
  if (Math.abs(lobe.cfoHz) > MAX_CFO_HZ || lobe.referenceMargin < -2 * noise) return reject('wrong-tone');

  const signal = (wave.power / count - noise) / count;
  const rays = (near ?? line) ? undefined : options.withImage?.(inspection, wave);
  const fit = rays ? phaseFit(tone, lobe, rays.model, 4) : wave.fit;
  const inView = (los: Vec3): boolean => -los[2] > Math.cos(options.fieldOfView) + 1e-9;
  const noiseLimit = lobe.referenceNoise * (1 + 8 / Math.sqrt(lobe.referenceFreedom));
  const revisitsAgree = noise - noiseLimit <= MAX_REVISIT_ERROR * signal;
  if (!revisitsAgree || !(phaseError(tone, fit, noise, signal) <= (near ? MAX_CURVED_PHASE_ERROR : MAX_PHASE_ERROR))) {
    // Real patches fit poorly near their own plane, and there the angle is the more useful reason.
    return reject(near || inView(unitDirection(aperture, peak)) ? 'poor-fit' : 'outside-field-of-view');
  }
  if (repeatsSooner(inspection)) return reject('wrong-pattern');
  if (stuckReference(inspection)) return reject('malformed');
  if (wave.tied) return reject('ambiguous');

  const excess = excessNoise(fit, noise, 1) / noise;
  let losArray: Vec3, noiseCovariance: Mat3;
  if (near) {
    const rangeM = norm(near.position);
    const covariance = scaleMatrix(near.covariance, ((1 + excess) * noise) / signal);
    losArray = unit(near.position);
    if (rangeM + Math.min(0.01, Math.sqrt(quadratic(covariance, losArray))) < MIN_RANGE_M) return reject('too-near');
    noiseCovariance = scaleMatrix(propagate(across(losArray), covariance), rangeM ** -2);
  } else if (rays) {
    losArray = rays.los;
    noiseCovariance = scaleMatrix(rays.covariance, 1 + excess);
  } else {
    // An element's own error does not average out over its samples. The more of it that the misfit shows, the
    // nearer the weights move from the paper's sums (15), which are best in pure noise, to one vote an element.
    const weights = tone.counts.map((visits) => 1 / (1 + (excess * visits * tone.ids.length) / count));
    const weighted = lobe.sums.map((part, n) => part * weights[n >> 1]);
    losArray = unitDirection(
      aperture,
      excess > 0 ? ahead(refinePeak(aperture, weighted, frame.frequencyMhz, wave.peak.direction)) : peak,
    );
    const counts = tone.counts.map((visits, n) => visits * weights[n]);
    const k = wavenumber(frame.frequencyMhz);
    noiseCovariance = directionCovariance(aperture, tone, k, losArray, signal / noise, counts);
  }
  if (!inView(losArray)) return reject('outside-field-of-view');
  if (line) noiseCovariance = acrossCone(line, losArray, noiseCovariance);
  const variance = trace(noiseCovariance);
  if (!(variance > 0 && variance < MAX_SIGMA ** 2)) return reject('uncertain');
  const floor = systematicCovariance(aperture, losArray, options.errorFloor);
  const floorArray = line ? addMatrices(acrossCone(line, losArray, floor), roundCone(line, losArray)) : floor;
  return {
    status: 'ok',
    frame,
    losArray,
    covarianceArray: addMatrices(noiseCovariance, floorArray),
    floorArray,
    cfoHz: lobe.cfoHz,
    coherence: fit.coherence,
    snrDb: 10 * Math.log10(signal / noise),
    alike: difference(inspection) < 1,
    lineArray: line,
    nearM: near && norm(near.position),
  };
}
