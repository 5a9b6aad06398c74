import type { Geodetic } from '../../core/geometry/geodetic';
import { radians, ZERO, type Vec3 } from '../../core/geometry/vector';
import { arrayNamed, type Installation, type MountedArray, type Owners } from '../../core/installation';
import { commonest } from '../../core/statistics';
import type { FlightLog } from './flight-log';
import { mountError, type Measured, type MountError } from './mount-angles';
import type { Model } from './mount-fit';
import { MAX_ERROR, searchMount } from './mount-search';
import { uncertaintyOf } from './mount-uncertainty';
import { isExplainedOtherwise, type Pad } from './other-causes';
import { allowanceFor, flightSamples, groupsOf, thinned, type SampleSet } from './samples';

const MAX_SAMPLES = 600;
/** About 8 s of flight. */
const MIN_GROUPS = 4;
/** The least errors that are faults. On a vehicle, the error of its compass cannot be told from the mount's. */
const LIMITS = { turn: { ground: radians(5), vehicle: radians(10) }, tilt: radians(3) };
/** An error must pass its limit by this many sigmas. */
const SURE_SIGMAS = 3;
const UNCLEAR = 'this flight does not show it clearly; fly all round the array, near and far';

/** `doubtful` is `wrong`, unless the pad was moving: a pad that moves under a steady descent looks just like a tilt. */
export type MountVerdict = { readonly array: string } & (
  | {
      readonly status: 'wrong' | 'doubtful';
      readonly error: MountError;
      readonly isTurned: boolean;
      readonly isTilted: boolean;
    }
  | { readonly status: 'right'; readonly error: MountError }
  | { readonly status: 'mirrored' }
  | { readonly status: 'unknown'; readonly why: string }
);

/** What the node believed when it made the log's bearings. */
export interface Belief {
  readonly installation: Installation;
  readonly owners?: Owners;
  readonly origin?: Geodetic;
  readonly padNed: Vec3;
}

function judge(
  set: SampleSet,
  { name: array, carrierFromArray }: MountedArray,
  { arrayOn }: Installation,
): MountVerdict {
  const unknown = (why: string): MountVerdict => ({ array, status: 'unknown', why });
  if (groupsOf(set).length < MIN_GROUPS)
    return unknown('too few bearings come with GNSS and an attitude, from over 3 m away');
  // The log's times already allow for the latency that is configured.
  const given: Model = { carrierFromArray, latencyS: 0, padShift: ZERO };
  const allowance = allowanceFor(set);
  const fit = searchMount(set, given);
  if (fit.medianError > allowance * MAX_ERROR)
    return unknown('no mount makes the bearings agree with GNSS; is array_on right, and did the pad stay still?');
  const isExplainedBy = (pad: Pad): boolean => isExplainedOtherwise(set.samples, carrierFromArray, fit, pad);
  if (fit.isMirrored) return isExplainedBy('moving') ? unknown(UNCLEAR) : { array, status: 'mirrored' };

  const error = mountError(fit.carrierFromArray, uncertaintyOf(set, fit).covariance, carrierFromArray);
  const turnLimit = allowance * LIMITS.turn[arrayOn];
  const tiltLimit = allowance * LIMITS.tilt;
  const passes = ({ value, sigma }: Measured, limit: number): boolean => Math.abs(value) - SURE_SIGMAS * sigma > limit;
  const isTurned = passes(error.turn, turnLimit);
  const isTilted = passes(error.tilt, tiltLimit);
  if ((isTurned || isTilted) && !isExplainedBy('still'))
    return { array, status: isExplainedBy('moving') ? 'doubtful' : 'wrong', error, isTurned, isTilted };
  const isWithin = ({ value, sigma }: Measured, limit: number): boolean => Math.abs(value) < limit && sigma < limit;
  if (isWithin(error.turn, turnLimit) && isWithin(error.tilt, tiltLimit)) return { array, status: 'right', error };
  return unknown(UNCLEAR);
}

function judgeArray({ heard, motion }: FlightLog, mounted: MountedArray, belief: Belief): MountVerdict {
  const { installation, owners } = belief;
  const unknown = (why: string): MountVerdict => ({ array: mounted.name, status: 'unknown', why });
  if (installation.onDeck) return unknown("a moving deck's position is not recorded");
  const own = heard.filter(({ array }) => arrayNamed(installation, array) === mounted);
  if (!owners && installation.tags.size === 0 && new Set(own.map(({ tag }) => tag)).size > 1)
    return unknown('the recording has several tags; choose one with --tag');

  // Of a fleet, the vehicle that was heard most will do.
  const tag = owners && commonest(own.flatMap((each) => (owners.has(each.tag ?? '') ? [each.tag] : [])));
  const system = owners?.get(tag ?? '');
  const itsBearings = owners ? own.filter((each) => each.tag === tag) : own;
  const itsMotion = owners ? motion.filter((input) => 'system' in input && input.system === system) : motion;
  if (!itsMotion.some(({ kind }) => kind === 'gnss'))
    return unknown('the recording has no GNSS positions of the vehicle that was heard');
  const set = flightSamples(itsBearings, itsMotion, { ...belief, mounted });
  return judge(thinned(set, MAX_SAMPLES), mounted, installation);
}

/** Is each array mounted as the node believed? It is the fit that `calibrate` makes, set against the mount in use. */
export function judgeMounts(log: FlightLog, belief: Belief): MountVerdict[] {
  return belief.installation.arrays.map((mounted) => judgeArray(log, mounted, belief));
}
