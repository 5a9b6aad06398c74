import { UserError } from '../../core/errors';
import type { Mat3 } from '../../core/geometry/matrix';
import type { Quaternion } from '../../core/geometry/rotation';
import { degrees, radians, ZERO } from '../../core/geometry/vector';
import type { ChannelOffsets } from '../../core/installation';
import { fitChannelOffsets } from './channel-offsets';
import { heldOutErrors } from './held-out';
import type { Model } from './mount-fit';
import { MAX_ERROR, searchMount } from './mount-search';
import { uncertaintyOf } from './mount-uncertainty';
import { allowanceFor, groupsOf, isFlight, thinned, type SampleSet } from './samples';

const MAX_SAMPLES = 3000;
const MIN_GROUPS = 3;
const MAX_MOUNT_SIGMA = radians(3);
const MAX_LATENCY_SIGMA_S = 0.05;
/** Two latencies differ only if they are this many sigmas apart, and far enough apart to matter. */
const SIGNIFICANT = { sigmas: 3, leastS: 0.005 };
/** Channel offsets are kept only if they take this share off the held-out error. */
const MIN_GAIN = 0.005;

export interface Latency {
  readonly valueS: number;
  readonly sigmaS: number;
  readonly verdict: 'kept' | 'insignificant' | 'vague';
}

export interface CalibrationResult {
  readonly carrierFromArray: Quaternion;
  /** Of a small turn of the mount about the carrier's axes. */
  readonly covariance: Mat3;
  readonly headingOnly: boolean;
  /** Only a flight shows it. */
  readonly latency?: Latency;
  readonly channelOffsets: ChannelOffsets;
  /** RMS angles, on groups that the fit had not seen. */
  readonly heldOut: { readonly before: number; readonly after: number };
}

/** One of about zero is kept too if it corrects the latency that was given, which would otherwise stay in force. */
function judgeLatency(valueS: number, sigmaS: number, givenS: number): Latency {
  if (!(sigmaS < MAX_LATENCY_SIGMA_S)) return { valueS, sigmaS, verdict: 'vague' };
  const differsFrom = (otherS: number): boolean =>
    Math.abs(valueS - otherS) > Math.max(SIGNIFICANT.sigmas * sigmaS, SIGNIFICANT.leastS);
  return { valueS, sigmaS, verdict: differsFrom(0) || differsFrom(givenS) ? 'kept' : 'insignificant' };
}

/** One place that has no elevation leaves only the heading to be found. */
function merged(sets: readonly SampleSet[]): SampleSet {
  const kind = sets.some((set) => set.kind === 'azimuth') ? 'azimuth' : (sets.at(0)?.kind ?? 'direction');
  return { kind, samples: sets.flatMap(({ samples }) => samples) };
}

/** From one flight, or from places where the tag stood. Refuses, with the reason, where the data cannot tell. */
export function calibrateFrom(
  sets: readonly SampleSet[],
  nominal: Quaternion,
  nominalLatencyS: number,
): CalibrationResult {
  const set = thinned(merged(sets), MAX_SAMPLES);
  const flown = isFlight(set);
  const advice = flown
    ? 'fly all round the array, near and far, at changing speed'
    : 'spread the positions widely, left and right, high and low';
  if (groupsOf(set).length < MIN_GROUPS) {
    throw new UserError(
      `the geometry cannot tell: it takes bearings ${flown ? 'over more time, with GNSS and attitude, more than 3 m from the pad' : `from at least ${MIN_GROUPS} positions`}; ${advice}`,
    );
  }

  const given: Model = { carrierFromArray: nominal, latencyS: nominalLatencyS, padShift: ZERO };
  const fit = searchMount(set, given);
  if (fit.isMirrored)
    throw new UserError(
      'the mirror image of the bearings fits far better than they do; change --mirrored, and calibrate again',
    );
  const allowance = allowanceFor(set);
  if (fit.medianError > allowance * MAX_ERROR) {
    throw new UserError(
      `no mount fits: ${degrees(fit.medianError).toFixed(0)}° of error is left; check the positions, --array-on and --origin, and run "bluebearing check"`,
    );
  }

  const { covariance, latencySigmaS } = uncertaintyOf(set, fit);
  const sigma = Math.sqrt(Math.max(...covariance.map((row, axis) => row[axis])));
  const { asGiven, withMount, withOffsets } = heldOutErrors(set, given, fit);
  const offsetsHelp = withOffsets < (1 - MIN_GAIN) * withMount;
  const after = offsetsHelp ? withOffsets : withMount;
  if (!(sigma < allowance * MAX_MOUNT_SIGMA && after < allowance * MAX_ERROR)) {
    throw new UserError(
      `the geometry cannot tell: the mount is uncertain by ${degrees(sigma).toFixed(0)}°, with ${degrees(after).toFixed(1)}° of held-out error; ${advice}`,
    );
  }
  return {
    carrierFromArray: fit.carrierFromArray,
    covariance,
    headingOnly: set.kind === 'azimuth',
    latency: flown ? judgeLatency(fit.latencyS, latencySigmaS, nominalLatencyS) : undefined,
    channelOffsets: offsetsHelp ? fitChannelOffsets(set.samples, fit) : new Map(),
    heldOut: { before: asGiven, after },
  };
}
