import { across, addMatrices, diagonal, propagate, scaleMatrix, swing, trace } from '../../core/geometry/matrix';
import { mirroredVector } from '../../core/geometry/mirror';
import { inverse, rotate } from '../../core/geometry/rotation';
import {
  add,
  angleBetween,
  dot,
  DOWN,
  parallelPart,
  scale,
  subtract,
  unit,
  type Vec3,
} from '../../core/geometry/vector';
import { mirrorImage, type Direction, type RangeMeasurement } from '../../core/measurement';
import { MONITOR } from '../constants';
import {
  bearingModel,
  observationOf,
  type AttitudeError,
  type BearingModel,
  type Observation,
  type PathBlocks,
} from '../models/bearing';
import type { Ends } from '../models/line-of-sight';
import type { Model } from '../models/model';
import { rangeErrors, rangeModel } from '../models/range';
import type { Way } from '../own-motion';
import type { Block, State, Sweep } from '../state';

/** One bearing, and what else is known of its moment. */
export interface Sighting {
  readonly time: number;
  /** The names of its line of sight, and of its array. */
  readonly path: string;
  readonly array: string;
  readonly bearing: Direction;
  readonly ends: Ends;
  readonly attitudeError: AttitudeError;
  readonly way: Way;
  readonly height?: { readonly heightM: number; readonly sigmaM: number; readonly offsetSigmaM: number };
  readonly range?: RangeMeasurement & { readonly sigmaM: number };
}

/** Directions are from the array to the tag, and are not made unit vectors again, so their length shows their scatter. */
interface Means {
  readonly time: number;
  readonly wayNed: Vec3;
  readonly vehicleArm: Vec3;
  readonly groundArm: Vec3;
  readonly givenNed: Vec3;
  readonly mirroredNed: Vec3;
  readonly inArray: Vec3;
  readonly heightM?: number;
  readonly rangeM?: number;
}

/** The states of one line of sight: its slow errors, and the gradients of the array's own two. */
export interface Blocks {
  readonly errors: PathBlocks;
  readonly gradients: readonly Block[];
}

/** A keyframe as one measurement. */
export interface View {
  readonly observation: Observation;
  readonly model: BearingModel;
}

function blend(a: Means, b: Means, share: number): Means {
  const vector = (from: Vec3, to: Vec3): Vec3 => add(from, scale(subtract(to, from), share));
  const ifBoth = (from?: number, to?: number): number | undefined =>
    from === undefined || to === undefined ? undefined : from + share * (to - from);
  return {
    time: a.time + share * (b.time - a.time),
    wayNed: vector(a.wayNed, b.wayNed),
    vehicleArm: vector(a.vehicleArm, b.vehicleArm),
    groundArm: vector(a.groundArm, b.groundArm),
    givenNed: vector(a.givenNed, b.givenNed),
    mirroredNed: vector(a.mirroredNed, b.mirroredNed),
    inArray: vector(a.inArray, b.inArray),
    heightM: ifBoth(a.heightM, b.heightM),
    rangeM: ifBoth(a.rangeM, b.rangeM),
  };
}

/** The mean of the bearings of one line of sight over a stretch of time. */
export class Keyframe {
  private readonly views: (View | undefined)[] = [];
  private swept?: Sweep & { readonly from: Means };

  private constructor(
    readonly last: Sighting,
    readonly blocks: Blocks,
    readonly means: Means,
    readonly count: number,
    /** The time of its first bearing. */
    readonly since: number,
  ) {}

  static of(sighting: Sighting, blocks: Blocks): Keyframe {
    const { time, bearing, ends, way, height, range } = sighting;
    const means = {
      time,
      wayNed: way.positionNed,
      vehicleArm: ends.vehicleArm,
      groundArm: ends.groundArm,
      givenNed: rotate(ends.nedFromArray, bearing.losArray),
      mirroredNed: rotate(ends.nedFromArray, mirroredVector(bearing.losArray)),
      inArray: bearing.losArray,
      heightM: height?.heightM,
      rangeM: range?.rangeM,
    };
    return new Keyframe(sighting, blocks, means, 1, time);
  }

  /** Undefined unless each of its bearings came with a range. */
  get rangeModel(): Model | undefined {
    const { range, path } = this.last;
    const { rangeM } = this.means;
    if (!range || rangeM === undefined) return undefined;
    const errors = rangeErrors(path, range.offsetSigmaM ?? range.sigmaM, range.scaleSigma);
    return rangeModel(rangeM, range.sigmaM, this.viewOf(false).observation.ends, errors);
  }

  /** With a later one of the same line of sight. */
  merged(later: Keyframe): Keyframe {
    const count = this.count + later.count;
    return new Keyframe(
      later.last,
      later.blocks,
      blend(this.means, later.means, later.count / count),
      count,
      this.since,
    );
  }

  /** How far the tag is seen to have moved across the sky since another, beyond their noise. It is the same for every explanation. */
  sweepFrom(other: Keyframe): Sweep {
    if (this.swept?.from !== other.means) {
      const [ours, theirs] = [this, other].map((keyframe) => keyframe.viewOf(false).observation);
      const noise = Math.sqrt(trace(ours.noise) + trace(theirs.noise));
      const angle = Math.max(0, angleBetween(this.means.inArray, other.means.inArray) - noise);
      const elevation = Math.max(0, Math.abs(ours.direction[2] - theirs.direction[2]) - noise / 4);
      this.swept = { from: other.means, angle, elevation };
    }
    return this.swept;
  }

  /** Lets the slow errors of its line of sight change, as they may have since another. */
  ageErrors(state: State, before: Keyframe, isRough = false): void {
    const [earlier, later] = before.means.time < this.means.time ? [before, this] : [this, before];
    const { angle, elevation } = later.sweepFrom(earlier);
    const sweep = { angle: isRough ? MONITOR.slowError.rougher * angle : angle, elevation };
    for (const { block } of this.viewOf(false).observation.slowErrors)
      state.decayBlock(block, later.means.time - earlier.means.time, sweep);
  }

  /** A flat array gives a tag that is `behind` it the direction of its image in front. */
  viewOf(mirrored: boolean, behind = false): View {
    const at = Number(mirrored) + 2 * Number(behind);
    const known = this.views[at];
    if (known) return known;
    const { last, means } = this;
    const meanNed = mirrored ? means.mirroredNed : means.givenNed;
    const back = rotate(last.ends.nedFromArray, DOWN);
    const trueNed = behind ? subtract(meanNed, scale(parallelPart(meanNed, back), 2)) : meanNed;
    return (this.views[at] = this.viewAlong(mirrored ? mirrorImage(last.bearing) : last.bearing, trueNed));
  }

  /** Its noise is what its bearings state, or their scatter if that is more, as when a reflection begins among them. */
  private viewAlong(bearing: Direction, meanNed: Vec3): View {
    const { last, means, count } = this;
    const ends = { ...last.ends, vehicleArm: means.vehicleArm, groundArm: means.groundArm };
    const losArray = rotate(inverse(ends.nedFromArray), unit(meanNed));
    const moved = swing(bearing.losArray, losArray);
    const floorArray = propagate(moved, bearing.floorArray ?? diagonal(0));
    const stated = addMatrices(propagate(moved, bearing.covarianceArray), scaleMatrix(floorArray, -1));
    // A line of antennas says nothing round its cone, so it may scatter there at will.
    const scatter = bearing.lineArray ? 0 : ((1 - dot(meanNed, meanNed)) * count) / Math.max(1, count - 1);
    const added = Math.max(0, scatter - trace(stated)) / 2 / count + MONITOR.keyframe.leastNoise ** 2;
    const noise = addMatrices(scaleMatrix(stated, 1 / count), scaleMatrix(across(losArray), added));
    const mean = { ...bearing, losArray, floorArray, covarianceArray: addMatrices(noise, floorArray) };
    const observation = observationOf(means.time, mean, ends, last.attitudeError, this.blocks.errors);
    return { observation, model: bearingModel(observation, diagonal(0)) };
  }
}
