import { lookingAxes, type Angle } from '../core/angle';
import {
  across,
  addMatrices,
  outer,
  propagate,
  quadratic,
  scaleMatrix,
  spanned,
  type Mat3,
} from '../core/geometry/matrix';
import { add, dot, radians, scale, subtract, unit, ZERO, type Vec3 } from '../core/geometry/vector';
import type { Direction } from '../core/measurement';
import { median } from '../core/statistics';

// Fitted to indoor logs of u-blox's C211 and ANT-B10; docs/receivers.md has the outcome.

/** The error that a place has for good: at boresight, and how much that grows toward the array's plane. */
const FLOOR = { sigma: radians(5), growth: 1.5 };
/** That error comes of reflections, and is another once the tag has moved by this angle. */
const FLOOR_ANGLE = radians(25);
/**
 * Where angles scatter more, their mean is further out too. These are the shares of the scatter that go to a bearing's
 * noise and to its floor. Smoothing hides most of the scatter and none of that error, so there they are greater than 1.
 */
const SHARES = { raw: { noise: 0.8, floor: 0.3 }, smoothed: { noise: 2.3, floor: 2.6 } };
/** The scatter before any has been seen, how many angles that guess is worth, and over how many it is then averaged. */
const SCATTER = { raw: radians(8), smoothed: radians(1.4), priorCount: 2, count: 15 };
/** Each axis borrows this share of the other's scatter, since a few angles show either one poorly. */
const POOLED = 0.3;
/** An angle is set against the median of so many before it, that are no older than this. */
const WINDOW = { count: 9, seconds: 1.5, least: 3 };
/** A stray one is further from that than so many times the scatter, and this angle. It counts as only a little further. */
const STRAY = { sigmas: 2.5, least: radians(10), countedAs: 1.3 };
/** Raw angles often step one way and then back by more than this, and smoothed ones hardly ever. */
const ZIGZAG = { step: radians(2.5), memory: 0.9, enough: 4, forgottenAfter: 100 };
/** By how many of a tag's intervals each maker's smoothing lags. u-blox's is inferred from logs, and the other is assumed. */
const LAG = { intervals: { 'u-blox': 8, silabs: 3 }, assumedIntervalS: 0.05, mostS: 1.2 };
/**
 * The sigma of Silicon Labs' lag, in intervals. Its `aoxMode`, which no message names, filters over 2, 10 or 20 packets
 * (sl_rtl_clib_api.h), and so lags by up to ten.
 */
const SILABS_LAG_SIGMA = 4;

export interface AngleOptions {
  /** In place of the floor above. */
  readonly floor?: number;
  /** The floor of a sensor that states its own sigma. */
  readonly statedFloor: number;
  /** In place of the maker's lag. */
  readonly lagS?: number;
}

/** Sideways and upward. */
type Pair = readonly [number, number];

const pooled = ([a, b]: Pair): Pair => [a + POOLED * (b - a), b + POOLED * (a - b)];

/** A running mean of the squares of two components, in which a wild one counts for little. */
class Scatter {
  private squares: Pair;
  private count = SCATTER.priorCount;

  constructor(sigma: number) {
    this.squares = [sigma ** 2, sigma ** 2];
  }

  get variances(): Pair {
    return pooled(this.squares);
  }

  /** Says whether they were stray. */
  add(parts: Pair): boolean {
    const limits = this.variances.map((variance) => Math.max(STRAY.least, STRAY.sigmas * Math.sqrt(variance)));
    this.count = Math.min(SCATTER.count, this.count + 1);
    const next = (n: 0 | 1): number => {
      const square = Math.min(Math.abs(parts[n]), STRAY.countedAs * limits[n]) ** 2;
      return this.squares[n] + (square - this.squares[n]) / this.count;
    };
    this.squares = [next(0), next(1)];
    return parts.some((part, n) => Math.abs(part) > limits[n]);
  }
}

/** Learns the error of one receiver's angles to one tag, from the angles themselves. */
export class AngleError {
  private recent: Angle[] = [];
  /** About the recent median; and about a steady motion, which is all that smoothed angles have left. */
  private readonly scatter = new Scatter(SCATTER.raw);
  private readonly wobble = new Scatter(SCATTER.smoothed);
  private zigzags = 0;
  /** For how many more angles the receiver is taken to give raw ones. */
  private rawFor = 0;

  constructor(private readonly options: AngleOptions) {}

  weigh(angle: Angle): Direction | 'stray-angle' {
    const { losArray, statedArray, maker } = angle;
    if (statedArray && !maker) return this.asStated(losArray, statedArray);

    const before = this.recent.filter(({ time }) => Math.abs(angle.time - time) < WINDOW.seconds);
    this.recent = [...before, angle].slice(-WINDOW.count);
    const usual = before.length >= WINDOW.least ? medianOf(before) : losArray;
    const axes = lookingAxes(usual);
    const partsOf = (vector: Vec3): Pair => [dot(vector, axes[0]), dot(vector, axes[1])];
    this.watchSteps(partsOf);
    if (before.length >= WINDOW.least && this.scatter.add(partsOf(subtract(losArray, usual)))) return 'stray-angle';

    const isSmoothed = !angle.unsmoothed && (maker === 'silabs' || this.rawFor === 0);
    const [sideways, upward] = (isSmoothed ? this.wobble : this.scatter).variances;
    const scatter = spanned(...lookingAxes(losArray), sideways, 0, upward);
    const shares = SHARES[isSmoothed ? 'smoothed' : 'raw'];
    const floorArray = addMatrices(this.floorOf(angle, usual), scaleMatrix(scatter, shares.floor ** 2));
    const scattered = noLessThan(scaleMatrix(scatter, shares.noise ** 2), statedArray, losArray);
    const isLagInDoubt = maker === 'silabs' && this.options.lagS === undefined;
    const noise = isLagInDoubt ? addMatrices(scattered, this.lagDoubt(losArray)) : scattered;
    return {
      losArray,
      covarianceArray: addMatrices(noise, floorArray),
      floorArray,
      floorAngle: FLOOR_ANGLE,
      lagS: this.options.lagS ?? (isSmoothed && maker ? this.lagOf(maker) : 0),
    };
  }

  private asStated(losArray: Vec3, statedArray: Mat3): Direction {
    const { floor = this.options.statedFloor, lagS } = this.options;
    const floorArray = scaleMatrix(across(losArray), floor ** 2);
    const covarianceArray = addMatrices(propagate(across(losArray), statedArray), floorArray);
    return { losArray, covarianceArray, floorArray, lagS };
  }

  /** Sized by the usual direction: by an angle's own, it would follow that angle's noise. */
  private floorOf({ losArray, otherArray = losArray }: Angle, usual: Vec3): Mat3 {
    const { floor = FLOOR.sigma } = this.options;
    const sigma = floor * (1 + FLOOR.growth * (1 - Math.abs(usual[2])));
    // Of two conventions, each is as likely.
    const doubt = propagate(across(losArray), outer(subtract(otherArray, losArray), subtract(otherArray, losArray)));
    return addMatrices(scaleMatrix(across(losArray), sigma ** 2), scaleMatrix(doubt, 1 / 2));
  }

  private watchSteps(partsOf: (vector: Vec3) => Pair): void {
    const back = (count: number): Vec3 | undefined => this.recent.at(-1 - count)?.losArray;
    const [now = ZERO, last, second, third, sixth] = [0, 1, 2, 3, 6].map(back);
    if (third && sixth) this.wobble.add(partsOf(scale(subtract(add(now, sixth), scale(third, 2)), Math.SQRT1_2)));
    if (!last || !second) return;
    const step = partsOf(subtract(now, last));
    const stepBefore = partsOf(subtract(last, second));
    const turns = step.filter(
      (part, n) => part * stepBefore[n] < 0 && Math.min(Math.abs(part), Math.abs(stepBefore[n])) > ZIGZAG.step,
    ).length;
    this.zigzags = ZIGZAG.memory * this.zigzags + turns;
    const showsRaw = this.zigzags >= ZIGZAG.enough || (turns > 0 && this.rawFor > 0);
    this.rawFor = showsRaw ? ZIGZAG.forgottenAfter : Math.max(0, this.rawFor - 1);
  }

  /** A wrong lag puts the bearing out along its own motion. */
  private lagDoubt(losArray: Vec3): Mat3 {
    const { recent } = this;
    const step = scale(subtract(losArray, recent[0].losArray), 1 / Math.max(WINDOW.least, recent.length - 1));
    return propagate(across(losArray), scaleMatrix(outer(step, step), SILABS_LAG_SIGMA ** 2));
  }

  private lagOf(maker: NonNullable<Angle['maker']>): number {
    const { recent } = this;
    const waits = recent.slice(1).map(({ time }, n) => Math.abs(time - recent[n].time));
    const intervalS = waits.length >= WINDOW.least ? median(waits) : LAG.assumedIntervalS;
    return Math.min(LAG.mostS, LAG.intervals[maker] * intervalS);
  }
}

function medianOf(angles: readonly Angle[]): Vec3 {
  const [x, y, z] = [0, 1, 2].map((axis) => median(angles.map(({ losArray }) => losArray[axis])));
  return Math.hypot(x, y, z) > 0 ? unit([x, y, z]) : angles[0].losArray;
}

/** Of a covariance that was found and one that was stated, the greater along each axis. */
function noLessThan(found: Mat3, stated: Mat3 | undefined, losArray: Vec3): Mat3 {
  if (!stated) return found;
  const axes = lookingAxes(losArray);
  const [sideways, upward] = axes.map((axis) => Math.max(quadratic(found, axis), quadratic(stated, axis)));
  return spanned(...axes, sideways, 0, upward);
}
