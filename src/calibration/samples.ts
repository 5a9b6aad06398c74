import { UserError } from '../core/errors';
import { directionOf, elevationOf } from '../geometry/frames';
import { nedOffset, type Geodetic } from '../geometry/geodetic';
import { compose, fromRotationVector, inverse, rotate, toRotationVector } from '../geometry/rotation';
import { add, norm, scale, subtract, unit, ZERO, type Vec3 } from '../geometry/vector';
import type { Input } from '../pipeline/input';
import type { Installation, MountedArray } from '../core/installation';
import { median } from '../core/statistics';

export interface Heard {
  readonly time: number;
  readonly frequencyMhz: number;
  readonly tag?: string;
  readonly losArray: Vec3;
}

/** A bearing, with the truth. */
export interface Sample extends Heard {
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
/** Truth is needed this far either side of a report, for any latency that might be tried. */
const MARGIN_S = 0.6;
const MAX_GAP_S = 1;
/** Nearer than this, GNSS error swamps the bearing's. */
const MIN_RANGE_M = 3;

export function standingSamples(heard: readonly Heard[], place: Place, { carrierFromArray }: MountedArray): SampleSet {
  const seenElevation = median(heard.map(({ losArray }) => elevationOf(rotate(carrierFromArray, losArray))));
  const direction =
    'offset' in place ? unit(place.offset) : directionOf(place.azimuth, place.elevation ?? seenElevation);
  const group = JSON.stringify(place);
  return {
    samples: heard.map((each) => ({ ...each, group, truth: () => direction })),
    kind: 'azimuth' in place && place.elevation === undefined ? 'azimuth' : 'direction',
  };
}

/** Samples in order of time. */
class Series<T> {
  constructor(
    private readonly points: readonly { time: number; value: T }[],
    private readonly between: (a: T, b: T, share: number) => T,
  ) {}

  covers(time: number): boolean {
    const [from, to] = [this.before(time - MARGIN_S), this.before(time + MARGIN_S) + 1];
    const span = this.points.slice(from, to + 1);
    return (
      span.length > 1 &&
      span[0].time <= time - MARGIN_S &&
      span[span.length - 1].time >= time + MARGIN_S &&
      span.every((point, n) => n === 0 || point.time - span[n - 1].time < MAX_GAP_S)
    );
  }

  at(time: number): T {
    const [a, b] = this.points.slice(this.before(time), this.before(time) + 2);
    return this.between(a.value, b.value, (time - a.time) / (b.time - a.time || 1));
  }

  private before(time: number): number {
    let [low, high] = [0, Math.max(0, this.points.length - 2)];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.points[middle].time <= time) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}

export interface Flight {
  readonly installation: Installation;
  readonly mounted: MountedArray;
  readonly origin?: Geodetic;
  readonly padNed: Vec3;
}

export function flightSamples(
  heard: readonly Heard[],
  inputs: readonly Input[],
  { installation, mounted, origin, padNed }: Flight,
): SampleSet {
  const byTime = (a: { time: number }, b: { time: number }): number => a.time - b.time;
  const fixes = inputs.filter((input) => input.kind === 'gnss').sort(byTime);
  if (fixes.length === 0)
    throw new UserError(
      'the recording has no GNSS positions; record a flight with --mavlink, or give known positions as FILE@AZIMUTH,ELEVATION',
    );
  if (installation.onDeck)
    throw new UserError(
      "a moving deck's position is not recorded; calibrate from known positions, as FILE@AZIMUTH,ELEVATION",
    );
  const { arrayOn, tags, tagPosition } = installation;
  const listed = heard.filter(({ tag = '' }) => tags.size === 0 || tags.has(tag));
  if (tags.size === 0 && new Set(heard.map(({ tag }) => tag)).size > 1)
    throw new UserError('the recording has several tags; choose one with --tag');

  const positions = new Series<Vec3>(
    fixes.map(({ time, position }) => ({
      time,
      value: subtract(nedOffset(origin ?? fixes[0].position, position), origin ? padNed : ZERO),
    })),
    (a, b, share) => add(a, scale(subtract(b, a), share)),
  );
  const attitudes = new Series(
    inputs
      .flatMap((input) => (input.kind === 'attitude' ? input : []))
      .sort(byTime)
      .map(({ time, nedFromBody }) => ({ time, value: nedFromBody })),
    (a, b, share) => compose(a, fromRotationVector(scale(toRotationVector(compose(inverse(a), b)), share))),
  );
  const samples = listed
    .filter(({ time }) => positions.covers(time) && attitudes.covers(time))
    .map((each): Sample => {
      const tagAt = tags.get(each.tag ?? '') ?? tagPosition;
      const truth = (latencyS: number, padShift: Vec3): Vec3 => {
        const [vehicle, nedFromBody] = [
          subtract(positions.at(each.time - latencyS), padShift),
          attitudes.at(each.time - latencyS),
        ];
        if (arrayOn === 'ground') return subtract(add(vehicle, rotate(nedFromBody, tagAt)), mounted.position);
        return subtract(rotate(inverse(nedFromBody), subtract(tagAt, vehicle)), mounted.position);
      };
      return { ...each, group: String(Math.floor((each.time - heard[0].time) / GROUP_S)), truth };
    });
  // With no origin the first fix stands in for the pad, which it is if the flight starts there.
  return {
    samples: samples.filter((sample) => norm(sample.truth(0, ZERO)) > MIN_RANGE_M),
    kind: origin ? 'flight' : 'flight-from-anywhere',
  };
}
