import { compose, fromRotationVector, rotationBetween, type Quaternion } from './geometry/rotation';
import { norm, radians, scale, subtract, ZERO, type Vec3 } from './geometry/vector';
import { TimedBuffer } from './timed-buffer';

export interface AttitudeSample {
  /** Seconds, on the frames' clock. */
  readonly time: number;
  /** The body is forward-right-down. */
  readonly nedFromBody: Quaternion;
}

export type AttitudeAt =
  { readonly nedFromBody: Quaternion; readonly sigma: number } | 'no-attitude' | 'stale-attitude' | 'unusable-attitude';

/** Nearly three hours at 50 Hz. */
const MAX_SAMPLES = 500_000;
/** What is this much older than the last time that was asked for is forgotten. */
const KEPT_S = 60;
/** Samples closer than this give a noisy rate. */
const MIN_RATE_SPAN_S = 0.015;
/** Faster than this is an estimator's reset, not a turn. */
const MAX_RATE = radians(720);
const MAX_EXTRAPOLATION_ERROR = radians(3);

/** The attitude of one carrier. Samples may be added as they come, or a whole flight's beforehand. */
export class AttitudeHistory {
  private readonly samples: TimedBuffer<AttitudeSample>;
  private askedAt = -Infinity;
  private refusedAt = -Infinity;

  /** A frame further than `maxAgeS` from any sample has no attitude. */
  constructor(
    private readonly maxAgeS = 0.25,
    capacity = MAX_SAMPLES,
  ) {
    this.samples = new TimedBuffer(capacity);
  }

  /** Ignores a sample that is no newer than the last, unless the clock has plainly started again. */
  add(sample: AttitudeSample): void {
    if (sample.time < this.askedAt - KEPT_S) this.askedAt = -Infinity;
    this.samples.add(sample);
    this.samples.forgetBefore(this.askedAt - KEPT_S);
  }

  clear(): void {
    this.samples.clear();
  }

  /** A sensor spoke at this time, and gave no attitude. */
  refuse(time: number): void {
    this.refusedAt = time;
  }

  at(time: number): AttitudeAt {
    this.askedAt = time;
    const found = this.find(time);
    return typeof found === 'string' && Math.abs(time - this.refusedAt) < 1 ? 'unusable-attitude' : found;
  }

  /** Where the latest turn leads by a later time, and how long it has to be carried on for that. */
  expected(time: number): { nedFromBody: Quaternion; ageS: number } | undefined {
    const { newest } = this.samples;
    if (!newest || time <= newest.time) return undefined;
    return { nedFromBody: carried(newest, this.rateAt(newest), time), ageS: time - newest.time };
  }

  private find(time: number): AttitudeAt {
    const before = this.samples.before(time);
    const after = this.samples.after(time);
    if (before) return after ? this.interpolated(before, after, time) : this.extrapolated(before, time);
    if (!after) return 'no-attitude';
    return after.time - time < MIN_RATE_SPAN_S ? { nedFromBody: after.nedFromBody, sigma: 0 } : 'stale-attitude';
  }

  private interpolated(before: AttitudeSample, after: AttitudeSample, time: number): AttitudeAt {
    const spanS = after.time - before.time;
    const rate = rateBetween(before, after);
    const jumped = norm(rate) * spanS > MAX_RATE * Math.max(spanS, MIN_RATE_SPAN_S);
    if (spanS > 2 * this.maxAgeS || jumped) return 'stale-attitude';
    return { nedFromBody: carried(before, rate, time), sigma: 0 };
  }

  /** Waiting for the next sample would delay every bearing. */
  private extrapolated(newest: AttitudeSample, time: number): AttitudeAt {
    const ageS = time - newest.time;
    const previous = this.samples.before(newest.time - MIN_RATE_SPAN_S);
    const rate = this.rateAt(newest);
    // The last change of rate shows how far the turn can be trusted to go on.
    const change = norm(subtract(rate, previous ? this.rateAt(previous) : ZERO));
    const overreach = previous ? Math.max(1, ageS / (2 * (newest.time - previous.time))) : 1;
    const sigma = change * ageS * overreach;
    if (ageS > this.maxAgeS || sigma > MAX_EXTRAPOLATION_ERROR) return 'stale-attitude';
    return { nedFromBody: carried(newest, rate, time), sigma };
  }

  private rateAt(sample: AttitudeSample): Vec3 {
    const previous = this.samples.before(sample.time - MIN_RATE_SPAN_S);
    return previous ? rateBetween(previous, sample) : ZERO;
  }
}

function carried({ time, nedFromBody }: AttitudeSample, rate: Vec3, to: number): Quaternion {
  return compose(nedFromBody, fromRotationVector(scale(rate, to - time)));
}

function rateBetween(a: AttitudeSample, b: AttitudeSample): Vec3 {
  return scale(rotationBetween(a.nedFromBody, b.nedFromBody), 1 / (b.time - a.time));
}
