import type { AntennaArray } from '../array/antenna-array';
import { wavenumber } from '../array/channels';
import type { IqFrame } from '../array/frame';
import { scaleMatrix, trace, type Mat3 } from '../geometry/matrix';
import { radians, type Vec3 } from '../geometry/vector';
import { Aperture } from './aperture';
import { climb } from './beamformer';
import { noiseVariance, type Lobe, type Tone } from './cfo';
import { fitJointly } from './joint-fit';
import type { Outcome, RejectionReason } from './rejection';
import { fitTwoRays } from './two-ray';
import { directionCovariance, excessNoise } from './uncertainty';
import { phaseFit, steeringVector, type PhaseFit } from './wave-model';

/** A bearing in the array frame, from one report alone. */
export interface ArrayBearing {
  readonly losArray: Vec3;
  /** Of `losArray`, from this report's noise and fit. */
  readonly covarianceArray: Mat3;
  /** From the nominal tone. */
  readonly cfoHz: number;
  /** 0 to 1: how well the elements' phases fit the wave. */
  readonly coherence: number;
  /** Of one sample. */
  readonly snrDb: number;
}

export interface DirectionOptions {
  readonly array: AntennaArray;
  /** The greatest angle from boresight, in radians. */
  readonly fieldOfView: number;
  /** Down in the array frame: fits the ground's image of the tag too. */
  readonly down?: Vec3;
  readonly predicted?: Vec3;
}

/** The specification allows 150 kHz of carrier error, and the tone 10% of its own offset: at most 50 kHz more. */
const MAX_CFO_HZ = 200e3;
/** The log-likelihood of a wave over none. Noise alone reaches it about once in a million reports. */
const DETECTION_THRESHOLD = 23;
/** The RMS phase error, in radians, allowed beyond what noise explains. Chosen on the real recordings. */
const MAX_PHASE_ERROR = 0.33;
/** The same for the scatter between visits to one element, as a share of the signal's power. */
const MAX_REVISIT_ERROR = 0.02;
const MAX_SIGMA = radians(10);

function towardFront([x, y]: Vec3): Vec3 {
  const radius = Math.max(1, Math.sqrt(x * x + y * y));
  return [x / radius, y / radius, -Math.sqrt(Math.max(0, 1 - x * x - y * y))];
}

/** Whether the elements stray from the wave, or from their own earlier visits, by more than noise explains. */
function fitsPoorly(tone: Tone, lobe: Lobe, fit: PhaseFit, signal: number): boolean {
  const noise = noiseVariance(tone, lobe);
  const phaseVariance = (excessNoise(fit, noise, 3) * tone.ids.length) / (2 * signal * tone.sampleCount);
  return phaseVariance > MAX_PHASE_ERROR ** 2 || noise - 4 * lobe.referenceNoise > MAX_REVISIT_ERROR * signal;
}

/** The direction of one report, or why it cannot be trusted. */
export function estimateDirection(frame: IqFrame, tone: Tone, options: DirectionOptions): Outcome<ArrayBearing> {
  const reject = (status: RejectionReason): Outcome<ArrayBearing> => ({ status, frame });
  const aperture = Aperture.of(options.array, tone);
  if (!aperture) return reject('unknown-antenna');
  if (!aperture.spansPlane) return reject('no-aperture');

  const joint = fitJointly(aperture, tone, frame.frequencyMhz, options.fieldOfView > Math.PI / 2, options.predicted);
  if (!joint) return reject('no-signal');
  const { lobe, peak } = joint;
  const count = tone.sampleCount;
  const share = Math.min(1, peak.power / (count * tone.totalEnergy));
  if (!(-(count - 1) * Math.log(1 - share) > DETECTION_THRESHOLD)) return reject('no-signal');

  const noise = noiseVariance(tone, lobe);
  if (Math.abs(lobe.cfoHz) > MAX_CFO_HZ || lobe.referenceMargin < -2 * noise) return reject('wrong-tone');

  const k = wavenumber(frame.frequencyMhz);
  const signal = (peak.power / count - noise) / count;
  const toUnit = (direction: Vec3): Vec3 => (aperture.flat ? towardFront(direction) : direction);
  const rays =
    options.down && fitTwoRays(aperture, tone, lobe, { k, start: toUnit(peak.direction), down: options.down, noise });
  const fit = phaseFit(tone, lobe, rays?.model ?? steeringVector(aperture, k, peak.direction), rays ? 4 : 3);
  const inView = (los: Vec3): boolean => -los[2] > Math.cos(options.fieldOfView) + 1e-9;
  if (!(signal > 0) || fitsPoorly(tone, lobe, fit, signal)) {
    // Real patches fit poorly near their own plane, and there the angle is the more useful reason.
    return reject(inView(toUnit(peak.direction)) ? 'poor-fit' : 'outside-field-of-view');
  }
  if (joint.tied) return reject('ambiguous');

  const excess = excessNoise(fit, noise, 1) / noise;
  let losArray: Vec3, covarianceArray: Mat3;
  if (rays) {
    losArray = rays.los;
    covarianceArray = scaleMatrix(rays.covariance, 1 + excess);
  } else {
    // An element's own error does not average out over its samples. The more of it that the misfit shows, the
    // nearer the weights move from the paper's sums (15), which are best in pure noise, to one vote an element.
    const worth = tone.counts.map((visits) => 1 / (1 + (excess * visits * tone.ids.length) / count));
    const weighted = lobe.sums.map((part, n) => part * worth[n >> 1]);
    losArray = toUnit((excess > 0 ? climb(aperture, weighted, frame.frequencyMhz, peak.direction) : peak).direction);
    const counts = tone.counts.map((visits, n) => visits * worth[n]);
    covarianceArray = directionCovariance(aperture, tone, k, losArray, signal / noise, counts);
  }
  if (!inView(losArray)) return reject('outside-field-of-view');
  const variance = trace(covarianceArray);
  if (!(variance > 0 && variance < MAX_SIGMA ** 2)) return reject('uncertain');
  const snrDb = 10 * Math.log10(signal / noise);
  return { status: 'ok', frame, losArray, covarianceArray, cfoHz: lobe.cfoHz, coherence: fit.coherence, snrDb };
}
