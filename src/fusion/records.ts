import { AttitudeHistory } from '../core/attitude';
import { nedOffset, type Geodetic } from '../core/geometry/geodetic';
import { IDENTITY, normalised, rotationBetween } from '../core/geometry/rotation';
import { norm, radians, type Vec3 } from '../core/geometry/vector';
import { arrayNamed, type Installation } from '../core/installation';
import type {
  AttitudeMeasurement,
  HeightMeasurement,
  OdometryMeasurement,
  RangeMeasurement,
} from '../core/measurement';
import { untested, type Status } from '../core/status';
import { TimedBuffer } from '../core/timed-buffer';
import { ATTITUDE, HEIGHT, TIMING } from './constants';
import { Gate } from './gate';
import type { AttitudeError } from './models/bearing';
import { endsOf, type Ends } from './models/line-of-sight';
import { Odometer } from './odometer';

const MAX_SAMPLES = 128;
const MAX_ATTITUDES = 4096;

export interface RecordsOptions {
  readonly installation: Installation;
  readonly maxAttitudeAgeS: number;
  /** Of the attitude of whatever carries the array. */
  readonly attitudeStdDeg: number;
  readonly fixedHeightM?: number;
  /** The altitude shows only how the height changes, and not what it is. */
  readonly rangefinderOnly?: boolean;
}

/** Of the last three fresh samples, the middle one in value: with nothing to gate them by, one may be wild. */
function typical<T extends { time: number }>(fresh: T[], valueOf: (sample: T) => number): T | undefined {
  if (fresh.length < 3) return fresh.at(-1);
  return fresh.slice(-3).sort((a, b) => valueOf(a) - valueOf(b))[1];
}

/** The recent samples that were not gated: what a filter is started from, and what it takes as given. */
export class Records {
  readonly attitudes: Record<AttitudeMeasurement['kind'], AttitudeHistory>;
  readonly odometer = new Odometer();
  /** Of the attitude of whatever carries the array. */
  private attitudeSigma: number;
  /** The first GNSS position, from which the others are measured. */
  gnssOrigin?: Geodetic;
  private readonly attitudeGates = { attitude: new Gate(), 'deck-attitude': new Gate() };
  /** The last attitude followed closely from the one before. */
  private readonly confirmed = { attitude: false, 'deck-attitude': false };
  private readonly altitudes = new TimedBuffer<HeightMeasurement>(MAX_SAMPLES);
  private readonly rangedHeights = new TimedBuffer<HeightMeasurement>(MAX_SAMPLES);
  private readonly ranges = new Map<string, TimedBuffer<RangeMeasurement>>();
  private readonly places = new TimedBuffer<{ time: number; positionNed: Vec3 }>(MAX_SAMPLES);

  constructor(private readonly options: RecordsOptions) {
    const history = (): AttitudeHistory => new AttitudeHistory(options.maxAttitudeAgeS, MAX_ATTITUDES);
    this.attitudes = { attitude: history(), 'deck-attitude': history() };
    this.attitudeSigma = radians(options.attitudeStdDeg);
  }

  addAttitude({ kind, time, nedFromBody: given, sigma }: AttitudeMeasurement): Status {
    const nedFromBody = normalised(given) ?? given;
    const expected = this.attitudes[kind].expected(time);
    const { change, confirmedWithinS } = ATTITUDE;
    let status = untested('reset');
    if (expected) {
      const angle = norm(rotationBetween(expected.nedFromBody, nedFromBody));
      const most = change.angle + change.acceleration * expected.ageS ** 2;
      // What is allowed grows so fast that a true jump needs no time-out. A first sample is no ground to refuse the next.
      status = this.attitudeGates[kind].judgeChange(time, angle, most, this.confirmed[kind] ? Infinity : 0);
    }
    if (status.verdict === 'gated') return status;
    this.confirmed[kind] = status.verdict === 'fused' && (expected?.ageS ?? Infinity) < confirmedWithinS;
    this.attitudes[kind].add({ time, nedFromBody });
    const carriesArray = (kind === 'attitude') === (this.options.installation.arrayOn === 'vehicle');
    if (carriesArray) this.attitudeSigma = sigma ?? radians(this.options.attitudeStdDeg);
    return status;
  }

  /** Of the attitude of whatever carries the array. */
  attitudeErrorAt(time: number): AttitudeError {
    const { arrayOn, onDeck } = this.options.installation;
    const history = this.attitudes[arrayOn === 'vehicle' ? 'attitude' : 'deck-attitude'];
    const carrier = arrayOn === 'vehicle' || onDeck ? history.at(time) : 'fixed';
    return typeof carrier === 'string' ? { slow: 0, white: 0 } : { slow: this.attitudeSigma, white: carrier.sigma };
  }

  /** For when the attitude's north changes. */
  forgetAttitudes(): void {
    this.attitudes.attitude.clear();
    this.odometer.breakOff();
  }

  addOdometry(sample: OdometryMeasurement): Status {
    if (!sample.frameFromBody) return this.odometer.add(sample);
    const attitude = this.attitudes.attitude.at(sample.time);
    return typeof attitude === 'string' ? untested('unused') : this.odometer.add(sample, attitude.nedFromBody);
  }

  addHeight(sample: HeightMeasurement): void {
    (sample.ranged ? this.rangedHeights : this.altitudes).add(sample);
  }

  addRange(path: string, sample: RangeMeasurement): void {
    const ranges = this.ranges.get(path) ?? new TimedBuffer(MAX_SAMPLES);
    this.ranges.set(path, ranges);
    ranges.add(sample);
  }

  /** Gives it in NED. */
  addGnss(time: number, position: Geodetic): Vec3 {
    this.gnssOrigin ??= position;
    const positionNed = nedOffset(this.gnssOrigin, position);
    this.places.add({ time, positionNed });
    return positionNed;
  }

  altitudeAt(time: number): HeightMeasurement | undefined {
    return typical(this.altitudes.around(time, TIMING.freshS.height), ({ heightM }) => heightM);
  }

  /** A fixed height, or a rangefinder's that the altitude does not contradict. */
  rangedHeightAt(time: number): HeightMeasurement | undefined {
    const { fixedHeightM: heightM } = this.options;
    if (heightM !== undefined) return { kind: 'height', source: 'height_m', time, heightM, ranged: true };
    const sample = typical(this.rangedHeights.around(time, TIMING.freshS.height), (each) => each.heightM);
    return sample && this.isPlausible(sample) ? sample : undefined;
  }

  /** Where arrays or ranges can show the height, a fixed one is let be so many times further out, as it is with a tide. */
  slackAt(time: number): number {
    const { installation, fixedHeightM } = this.options;
    const isShown = fixedHeightM !== undefined && (installation.arrays.length > 1 || this.rangesAt(time).length > 0);
    return isShown ? HEIGHT.tide : 1;
  }

  /** The surest that there is. */
  heightAt(time: number): HeightMeasurement | undefined {
    return this.rangedHeightAt(time) ?? (this.options.rangefinderOnly ? undefined : this.altitudeAt(time));
  }

  /** A rangefinder that is far from the altitude, less this known error of that, sees something other than the ground. */
  isPlausible({ time, heightM }: HeightMeasurement, altitudeBiasM = 0): boolean {
    const altitude = this.altitudeAt(time);
    if (!altitude || this.options.rangefinderOnly) return true;
    const gapM = altitude.heightM - heightM;
    const { metres, share } = HEIGHT.plausible;
    return Math.min(Math.abs(gapM), Math.abs(gapM - altitudeBiasM)) < Math.max(metres, share * altitude.heightM);
  }

  /** One for each line of sight that has any, with the name of that. */
  rangesAt(time: number): [path: string, sample: RangeMeasurement][] {
    if (this.ranges.size === 0) return [];
    return [...this.ranges].flatMap(([path, ranges]): [string, RangeMeasurement][] => {
      const sample = typical(ranges.around(time, TIMING.freshS.range), ({ rangeM }) => rangeM);
      return sample ? [[path, sample]] : [];
    });
  }

  /** Where the vehicle's own navigation has it. Positions can be compared while `frame` stays the same. */
  placeAt(time: number): { frame: number | 'gnss'; positionNed: Vec3 } | undefined {
    const odometry = this.odometer.at(time);
    if (odometry) return { frame: odometry.leg, positionNed: odometry.positionNed };
    const place = this.places.around(time, TIMING.freshS.gnss).at(-1);
    return place && { frame: 'gnss', positionNed: place.positionNed };
  }

  /** The array and the tag of a bearing or a range. */
  endsOf(sample: {
    time: number;
    array?: string;
    tag?: string;
  }): Ends | 'unplaced' | 'no-vehicle-attitude' | 'no-deck-attitude' {
    const { installation } = this.options;
    const array = arrayNamed(installation, sample.array);
    if (!array) return 'unplaced';
    const deck = installation.onDeck ? this.attitudes['deck-attitude'].at(sample.time) : { nedFromBody: IDENTITY };
    if (typeof deck === 'string') return 'no-deck-attitude';
    const vehicle = this.attitudes.attitude.at(sample.time);
    if (typeof vehicle === 'object')
      return endsOf(installation, array, sample.tag, vehicle.nedFromBody, deck.nedFromBody);
    // A tag at the vehicle's own centre is there whatever the attitude.
    const ends = endsOf(installation, array, sample.tag, IDENTITY, deck.nedFromBody);
    return installation.arrayOn === 'ground' && norm(ends.vehicleArm) === 0 ? ends : 'no-vehicle-attitude';
  }
}
