import { UserError } from '../core/errors';
import { compose, fromRotationVector, rotate, type Quaternion } from '../geometry/rotation';
import { azimuthOf } from '../geometry/frames';
import { mirroredVector } from '../geometry/mirror';
import { degrees, norm, radians, wrapAngle, ZERO } from '../geometry/vector';
import type { ChannelOffsets } from '../core/installation';
import { lessOffset } from '../pipeline/correct-channels';
import { median, rms } from '../core/statistics';
import { fitChannelOffsets } from './channel-offsets';
import { fitMount, residual, UNKNOWNS, type Model, type MountFit } from './mount-fit';
import type { Sample, SampleSet } from './samples';

const MAX_SAMPLES = 3000;
const MIN_GROUPS = 3;
const FOLDS = 5;
const MAX_MOUNT_SIGMA = radians(3);
/** The limits on the mount's sigma and on the error are for bearings of this sigma or better. */
const USUAL_SIGMA = radians(4);
const MAX_LATENCY_SIGMA_S = 0.05;
const MAX_HELD_OUT_ERROR = radians(10);
/** A fit that leaves more error than this is tried mirrored too, which wins if it leaves only this share. */
const MIRROR = { leastError: radians(5), share: 0.6 };
/** Channel offsets are kept only if they take this share off the held-out error. */
const MIN_GAIN = 0.005;

export interface CalibrationResult {
  readonly carrierFromArray: Quaternion;
  /** Of the mount, about its least certain axis. */
  readonly sigma: number;
  readonly headingOnly: boolean;
  readonly latencyS?: number;
  readonly channelOffsets: ChannelOffsets;
  /** RMS angles, on groups that the fit had not seen. */
  readonly heldOut: { readonly before: number; readonly after: number };
}

/** The heading given may be anything, so the fit starts from each quarter. */
function fitFromAnyHeading(samples: readonly Sample[], given: Model, free: readonly number[]): MountFit {
  return [0, 1, 2, 3]
    .map((quarter) => compose(fromRotationVector([0, 0, (quarter * Math.PI) / 2]), given.carrierFromArray))
    .map((carrierFromArray) => fitMount(samples, { ...given, carrierFromArray }, free))
    .reduce((a, b) => (b.medianError < 0.9 * a.medianError ? b : a));
}

/** Refuses, with the reason, where the data cannot tell. */
export function calibrateFrom(
  sets: readonly SampleSet[],
  nominal: Quaternion,
  nominalLatencyS: number,
): CalibrationResult {
  const kinds = new Set(sets.map(({ kind }) => kind));
  const all = sets.flatMap(({ samples }) => samples);
  const samples = all.filter((_, n) => n % Math.ceil(all.length / MAX_SAMPLES) === 0);
  const groups = [...new Set(samples.map(({ group }) => group))];
  const flown = kinds.has('flight') || kinds.has('flight-from-anywhere');
  const advice = flown
    ? 'fly all round the array, near and far, at changing speed'
    : 'spread the positions widely, left and right, high and low';
  if (groups.length < MIN_GROUPS) {
    throw new UserError(
      `the geometry cannot tell: it takes bearings ${flown ? 'over more time, with GNSS and attitude, more than 3 m from the pad' : `from at least ${MIN_GROUPS} positions`}; ${advice}`,
    );
  }

  const headingOnly = kinds.has('azimuth');
  const free = [
    ...UNKNOWNS[headingOnly ? 'heading' : 'turn'],
    ...(flown ? UNKNOWNS.latency : []),
    ...(kinds.has('flight-from-anywhere') ? UNKNOWNS.pad : []),
  ];
  const given: Model = { carrierFromArray: nominal, latencyS: nominalLatencyS, padShift: ZERO };
  const fit = fitFromAnyHeading(samples, given, free);
  if (fit.medianError > MIRROR.leastError) {
    const image = samples.map((sample) => ({ ...sample, losArray: mirroredVector(sample.losArray) }));
    if (fitFromAnyHeading(image, given, free).medianError < MIRROR.share * fit.medianError)
      throw new UserError(
        'the mirror image of the bearings fits far better than they do; change --mirrored, and calibrate again',
      );
  }
  const sigma = Math.max(...UNKNOWNS.turn.map((unknown) => fit.sigmas[unknown]));

  const errorOf = (sample: Sample, model: Model): number =>
    headingOnly
      ? wrapAngle(azimuthOf(rotate(model.carrierFromArray, sample.losArray)) - azimuthOf(sample.truth(0, ZERO)))
      : 2 * Math.asin(Math.min(1, norm(residual(sample, model)) / 2));
  const errors = { before: [] as number[], mount: [] as number[], offsets: [] as number[] };
  const foldOf = new Map(groups.map((group, n) => [group, n % FOLDS]));
  for (const fold of new Set(foldOf.values())) {
    const seen = samples.filter(({ group }) => foldOf.get(group) !== fold);
    const model = fitMount(seen, fit, free);
    const offsets = fitChannelOffsets(seen, model);
    for (const sample of samples.filter(({ group }) => foldOf.get(group) === fold)) {
      errors.before.push(errorOf(sample, { ...given, padShift: model.padShift }));
      errors.mount.push(errorOf(sample, model));
      errors.offsets.push(
        errorOf({ ...sample, losArray: lessOffset(sample.losArray, offsets.get(sample.frequencyMhz ?? NaN)) }, model),
      );
    }
  }
  // A receiver that gives angles is that much coarser.
  const allowance = Math.max(1, median(samples.map(({ sigma = 0 }) => sigma)) / USUAL_SIGMA);
  const offsetsHelp = rms(errors.offsets) < (1 - MIN_GAIN) * rms(errors.mount);
  const after = rms(offsetsHelp ? errors.offsets : errors.mount);
  if (fit.medianError > allowance * MAX_HELD_OUT_ERROR) {
    throw new UserError(
      `no mount fits: ${degrees(fit.medianError).toFixed(0)}° of error is left; check the positions, --array-on and --origin, and run "bluebearing check"`,
    );
  }
  if (!(sigma < allowance * MAX_MOUNT_SIGMA && after < allowance * MAX_HELD_OUT_ERROR)) {
    throw new UserError(
      `the geometry cannot tell: the mount is uncertain by ${degrees(sigma).toFixed(0)}°, with ${degrees(after).toFixed(1)}° of held-out error; ${advice}`,
    );
  }
  return {
    carrierFromArray: fit.carrierFromArray,
    sigma,
    headingOnly,
    latencyS: flown && fit.sigmas[UNKNOWNS.latency[0]] < MAX_LATENCY_SIGMA_S ? fit.latencyS : undefined,
    channelOffsets: offsetsHelp ? fitChannelOffsets(samples, fit) : new Map(),
    heldOut: { before: rms(errors.before), after },
  };
}
