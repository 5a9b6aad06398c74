import { compose, fromRotationVector, inverse, toRotationVector, type Quaternion } from '../geometry/rotation';
import { norm, radians, scale, subtract, ZERO, type Vec3 } from '../geometry/vector';

export interface AttitudeSample {
  /** Seconds, on the frames' clock. */
  readonly time: number;
  /** The body is forward-right-down. */
  readonly nedFromBody: Quaternion;
}

export type AttitudeAt =
  { readonly nedFromBody: Quaternion; readonly sigma: number } | 'no-attitude' | 'stale-attitude' | 'unusable-attitude';

const MAX_SAMPLES = 1024;
/** Samples closer than this give a noisy rate. */
const MIN_RATE_SPAN_S = 0.015;
/** Faster than this is an estimator's reset, not a turn. */
const MAX_RATE = radians(720);
const MAX_EXTRAPOLATION_ERROR = radians(3);

/** The recent attitude of one carrier. */
export class AttitudeHistory {
  private samples: AttitudeSample[] = [];
  private refusedAt = -Infinity;

  /** A frame further than `maxAgeS` from any sample has no attitude. */
  constructor(private readonly maxAgeS = 0.25) {}

  /** Ignores a sample that is no newer than the last, unless the clock has plainly started again. */
  add(sample: AttitudeSample): void {
    const elapsed = sample.time - (this.samples.at(-1)?.time ?? -Infinity);
    if (elapsed < -1) this.samples = [];
    else if (!(elapsed > 0)) return;
    if (this.samples.push(sample) > MAX_SAMPLES) this.samples.splice(0, MAX_SAMPLES / 2);
  }

  /** A sensor spoke at this time, and gave no attitude. */
  refuse(time: number): void {
    this.refusedAt = time;
  }

  at(time: number): AttitudeAt {
    const found = this.find(time);
    return typeof found === 'string' && Math.abs(time - this.refusedAt) < 1 ? 'unusable-attitude' : found;
  }

  /** Interpolated; or extrapolated past the newest sample, since waiting for the next would delay every bearing. */
  private find(time: number): AttitudeAt {
    const { samples } = this;
    if (samples.length === 0) return 'no-attitude';
    const index = samples.findLastIndex((sample) => sample.time <= time);
    if (index < 0) return samples[0].time - time < MIN_RATE_SPAN_S ? { ...samples[0], sigma: 0 } : 'stale-attitude';

    const age = time - samples[index].time;
    const after = samples.at(index + 1);
    let rate: Vec3,
      sigma = 0;
    if (after) {
      const spanS = after.time - samples[index].time;
      rate = rateBetween(samples[index], after);
      if (spanS > 2 * this.maxAgeS || norm(rate) * spanS > MAX_RATE * Math.max(spanS, MIN_RATE_SPAN_S))
        return 'stale-attitude';
    } else {
      const previous = this.before(index);
      const spanS = previous < 0 ? age : samples[index].time - samples[previous].time;
      rate = this.rateAt(index);
      // The last change of rate shows how far the turn can be trusted to go on.
      sigma =
        norm(subtract(rate, previous < 0 ? ZERO : this.rateAt(previous))) * age * Math.max(1, age / (2 * spanS) || 0);
      if (age > this.maxAgeS || sigma > MAX_EXTRAPOLATION_ERROR) return 'stale-attitude';
    }
    return { nedFromBody: compose(samples[index].nedFromBody, fromRotationVector(scale(rate, age))), sigma };
  }

  private before(index: number): number {
    const latest = this.samples[index].time - MIN_RATE_SPAN_S;
    return this.samples.findLastIndex((sample) => sample.time <= latest);
  }

  private rateAt(index: number): Vec3 {
    const previous = this.before(index);
    return previous < 0 ? ZERO : rateBetween(this.samples[previous], this.samples[index]);
  }
}

function rateBetween(a: AttitudeSample, b: AttitudeSample): Vec3 {
  return scale(toRotationVector(compose(inverse(a.nedFromBody), b.nedFromBody)), 1 / (b.time - a.time));
}
