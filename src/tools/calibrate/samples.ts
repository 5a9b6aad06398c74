import { UserError } from '../../core/errors';
import { directionOf, elevationOf } from '../../core/geometry/frames';
import { nedOffset, type Geodetic } from '../../core/geometry/geodetic';
import {
  compose,
  fromRotationVector,
  IDENTITY,
  inverse,
  rotate,
  rotationBetween,
  type Quaternion,
} from '../../core/geometry/rotation';
import { add, norm, radians, scale, subtract, unit, ZERO, type Vec3 } from '../../core/geometry/vector';
import type { Input } from '../../core/input';
import type { Installation, MountedArray } from '../../core/installation';
import { median } from '../../core/statistics';
import { TimedBuffer } from '../../core/timed-buffer';
import { endsOf, lineOf, signOf } from '../../fusion/models/line-of-sight';

export interface LoggedBearing {
  readonly time: number;
  /** Only an IQ report's own error follows its channel. */
  readonly frequencyMhz?: number;
  readonly tag?: string;
  readonly array?: string;
  readonly losArray: Vec3;
  /** Along each axis, of a bearing that came with no samples. */
  readonly sigma?: number;
}

/** A bearing, with the truth. */
export interface Sample extends LoggedBearing {
  /** Samples of one group share their errors, so are held out together. */
  readonly group: string;
  /** From the array to the tag in the carrier's axes, were the report this late and the pad this far from where it is said to be. */
  truth(latencyS: number, padShift: Vec3): Vec3;
}

export interface SampleSet {
  readonly samples: readonly Sample[];
  /** What the truth tells: an azimuth, a direction, or a flight whose pad has been surveyed or has not. */
  readonly kind: 'azimuth' | 'direction' | 'flight' | 'flight-from-anywhere';
}

/** Where a tag stood, in the carrier's axes. */
export type Place = { readonly offset: Vec3 } | { readonly azimuth: number; readonly elevation?: number };

const GROUP_S = 2;
/** No greater latency is tried, so truth is needed this far either side of a report. */
export const MAX_LATENCY_S = 0.6;
const MAX_GAP_S = 1;
/** Nearer than this, GNSS error swamps the bearing's. */
const MIN_RANGE_M = 3;
/** In each cube of this size, only so many groups are used. */
const PLACE = { sizeM: 2, groups: 3 };
/** Limits on angles are for bearings of this sigma or better. */
const USUAL_SIGMA = radians(4);

export function standingSamples(
  heard: readonly LoggedBearing[],
  place: Place,
  { carrierFromArray }: MountedArray,
): SampleSet {
  const seenElevation = median(heard.map(({ losArray }) => elevationOf(rotate(carrierFromArray, losArray))));
  const direction =
    'offset' in place ? unit(place.offset) : directionOf(place.azimuth, place.elevation ?? seenElevation);
  const group = JSON.stringify(place);
  return {
    samples: heard.map((each) => ({ ...each, group, truth: () => direction })),
    kind: 'azimuth' in place && place.elevation === undefined ? 'azimuth' : 'direction',
  };
}

function inOrder<T extends { time: number }>(samples: readonly T[]): TimedBuffer<T> {
  const buffer = new TimedBuffer<T>(samples.length);
  for (const sample of samples.toSorted((a, b) => a.time - b.time)) buffer.add(sample);
  return buffer;
}

/** Whether there are samples, with no gap, for every latency that might be tried. */
function covers(buffer: TimedBuffer<{ time: number }>, time: number): boolean {
  const span = [
    buffer.before(time - MAX_LATENCY_S),
    ...buffer.around(time, MAX_LATENCY_S),
    buffer.after(time + MAX_LATENCY_S),
  ];
  return span.slice(1).every((sample, n) => (sample?.time ?? Infinity) - (span[n]?.time ?? -Infinity) < MAX_GAP_S);
}

/** The samples either side of a time that is covered, and the share of the way from one to the other. */
function between<T extends { time: number }>(buffer: TimedBuffer<T>, time: number): { a: T; b: T; share: number } {
  const a = buffer.before(time);
  const b = buffer.after(time);
  if (!a || !b) throw new RangeError(`no sample either side of ${time}`);
  return { a, b, share: (time - a.time) / (b.time - a.time) };
}

/** A long wait at one place would outweigh the flight, and shows nothing but the drift of GNSS. */
function withoutWaits(samples: readonly Sample[]): Sample[] {
  const groupsAt = new Map<string, Set<string>>();
  return samples.filter((sample) => {
    const line = sample.truth(0, ZERO);
    const place = line.map((part) => Math.round(part / PLACE.sizeM)).join();
    const groups = groupsAt.get(place) ?? new Set<string>();
    groupsAt.set(place, groups);
    if (groups.size < PLACE.groups) groups.add(sample.group);
    return groups.has(sample.group);
  });
}

/** The estimator's own model of a line of sight, from the array to the tag, on the carrier's axes. */
export function carrierLineOf(
  installation: Installation,
  mounted: MountedArray,
  tag: string | undefined,
  nedFromVehicle: Quaternion,
  positionNed: Vec3,
): Vec3 {
  const ends = endsOf(installation, mounted, tag, nedFromVehicle, IDENTITY);
  const lineNed = scale(lineOf(ends, positionNed, 0), signOf(ends));
  return installation.arrayOn === 'vehicle' ? rotate(inverse(nedFromVehicle), lineNed) : lineNed;
}

interface Flight {
  readonly installation: Installation;
  readonly mounted: MountedArray;
  readonly origin?: Geodetic;
  readonly padNed: Vec3;
}

export function flightSamples(
  heard: readonly LoggedBearing[],
  inputs: readonly Input[],
  { installation, mounted, origin, padNed }: Flight,
): SampleSet {
  const fixes = inputs.filter((input) => input.kind === 'gnss').sort((a, b) => a.time - b.time);
  if (fixes.length === 0)
    throw new UserError(
      "the recording has no GNSS positions; record a flight with --mavlink, give the vehicle's log beside it, or give known positions as FILE@AZIMUTH,ELEVATION",
    );
  if (installation.onDeck)
    throw new UserError(
      "a moving deck's position is not recorded; calibrate from known positions, as FILE@AZIMUTH,ELEVATION",
    );
  const { tags } = installation;
  const listed = heard.filter(({ tag = '' }) => tags.size === 0 || tags.has(tag));
  if (tags.size === 0 && new Set(heard.map(({ tag }) => tag)).size > 1)
    throw new UserError('the recording has several tags; choose one with --tag');

  const positions = inOrder(
    fixes.map(({ time, position }) => ({
      time,
      ned: subtract(nedOffset(origin ?? fixes[0].position, position), origin ? padNed : ZERO),
    })),
  );
  const attitudes = inOrder(inputs.flatMap((input) => (input.kind === 'attitude' ? input : [])));
  const positionAt = (time: number): Vec3 => {
    const { a, b, share } = between(positions, time);
    return add(a.ned, scale(subtract(b.ned, a.ned), share));
  };
  const attitudeAt = (time: number): Quaternion => {
    const { a, b, share } = between(attitudes, time);
    const turn = rotationBetween(a.nedFromBody, b.nedFromBody);
    return compose(a.nedFromBody, fromRotationVector(scale(turn, share)));
  };
  const lineAt = (time: number, tag: string | undefined): ((padShift: Vec3) => Vec3) => {
    const [attitude, positionNed] = [attitudeAt(time), positionAt(time)];
    return (padShift) => carrierLineOf(installation, mounted, tag, attitude, subtract(positionNed, padShift));
  };
  const samples = listed
    .filter(({ time }) => covers(positions, time) && covers(attitudes, time))
    .map((each): Sample => {
      // A fit asks for one latency many times in a row.
      let latest = { latencyS: 0, line: lineAt(each.time, each.tag) };
      const truth = (latencyS: number, padShift: Vec3): Vec3 => {
        if (latencyS !== latest.latencyS) latest = { latencyS, line: lineAt(each.time - latencyS, each.tag) };
        return latest.line(padShift);
      };
      return { ...each, group: String(Math.floor((each.time - heard[0].time) / GROUP_S)), truth };
    });
  // With no origin the first fix stands in for the pad, which it is if the flight starts there.
  return {
    samples: withoutWaits(samples.filter((sample) => norm(sample.truth(0, ZERO)) > MIN_RANGE_M)),
    kind: origin ? 'flight' : 'flight-from-anywhere',
  };
}

export const isFlight = ({ kind }: SampleSet): boolean => kind === 'flight' || kind === 'flight-from-anywhere';

/** At most so many of them, evenly spread. */
export function decimated<T>(items: readonly T[], most: number): T[] {
  const every = Math.ceil(items.length / most);
  return items.filter((_, n) => n % every === 0);
}

export const thinned = (set: SampleSet, most: number): SampleSet => ({ ...set, samples: decimated(set.samples, most) });

export const groupsOf = ({ samples }: SampleSet): string[] => [...new Set(samples.map(({ group }) => group))];

/** What to multiply a limit by, for these bearings. A receiver that gives angles is coarser than the IQ board. */
export const allowanceFor = ({ samples }: SampleSet): number =>
  Math.max(1, median(samples.map(({ sigma = 0 }) => sigma)) / USUAL_SIGMA);
