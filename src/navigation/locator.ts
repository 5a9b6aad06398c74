import { identityOf, pathOf, type IqFrame } from '../array/frame';
import { BoundedMap } from '../core/bounded-map';
import { acrossCone, roundCone, turnRoundCone } from '../geometry/cone';
import { UNMEASURED } from '../geometry/frames';
import {
  across,
  addMatrices,
  apply,
  outer,
  principalAxes,
  propagate,
  quadratic,
  scaleMatrix,
  trace,
  type Mat3,
} from '../geometry/matrix';
import { fromRotationVector, IDENTITY, rotate, toMatrix, type Quaternion } from '../geometry/rotation';
import { add, cross, DOWN, norm, radians, scale, subtract, unit, ZERO, type Vec3 } from '../geometry/vector';
import { arrayNamed, type Installation } from '../core/installation';
import type { MotionSample } from '../fusion/odometer';
import { LOW_SLOPE, PadFilter, type PadEstimate } from './pad-filter';
import { ALTITUDE_ERROR } from './pad-hypothesis';
import { positionAlong, solvePosition, type Position, type Sighting, type Slant } from './position';
import { Surroundings } from './surroundings';
import { Touchdown } from './touchdown';

/** Every reason for which a bearing gives no position, and what it means. */
export const NO_FIX = {
  outlier: "the bearing is far from the tag's track",
  'unknown-tag': 'the tag is not listed in tags',
  'several-tags':
    'several tags or arrays are heard and their places are unknown; choose one by address with --tag, or list them in tags or arrays',
  'other-tag':
    'this is not the tag that gave the earlier positions; if it is meant, restart, or disarm the vehicle so that it is taken',
  'slow-beacon': 'the tag sends too seldom to steer by; shorten its periodic interval to 100 ms',
  'missing-tag': 'a tag that is listed in tags is not heard, and the others alone give no range',
  'no-height': 'one bearing gives no range, and no fresh height has arrived',
  'negative-height': 'the vehicle is said to be below the pad; check --pad-altitude-m',
  'no-vehicle-attitude': "the vehicle's attitude is missing or stale",
  'no-deck-attitude': "the deck's attitude is missing or stale",
  'weak-geometry':
    'the bearings are too shallow or too nearly parallel to give a range, or point away from it; check --boresight',
  inconsistent: 'the bearings and the height do not meet in one place; check the positions of tags and arrays',
} as const;

export type NoFixReason = keyof typeof NO_FIX;

export interface Fix extends Position {
  readonly time: number;
  /** The attitudes at that time, where known. */
  readonly nedFromVehicle?: Quaternion;
  /** Of the vehicle's, from being carried past its last sample. */
  readonly attitudeSigma?: number;
  readonly nedFromDeck: Quaternion;
  /** From the array to the tag, for the report that gave this fix. */
  readonly rangeM: number;
  /** From the array's configured heading to the one that was used, as a rotation vector. */
  readonly turn: Vec3;
  /** Where the vehicle's own motion was used. */
  readonly filter?: PadEstimate;
}

export interface Sighted {
  readonly frame: IqFrame;
  readonly losNed: Vec3;
  readonly covarianceNed: Mat3;
  /** The error floor's part of that. */
  readonly floorNed: Mat3;
  readonly rateNed: Vec3;
  readonly nearM?: number;
  /** The axis of antennas that measure only the angle from it. */
  readonly lineNed?: Vec3;
}

export interface LocatorOptions {
  readonly installation: Installation;
  readonly padFilter: boolean;
  /** Of the attitude of whatever carries the array. */
  readonly attitudeStdDeg: number;
  /** Asked before a tag is taken in place of one that has gone quiet. Without it, none ever is. */
  readonly mayChangeTag?: (from: string, to: string) => boolean;
}

/** Bearings this close in time are used together, the older carried forward at its track's rate. */
const TOGETHER_S = 0.25;
/** A second, unlisted tag blocks fixes for this long after it was last heard. */
const CROWDED_S = 3;
/** A tag that is heard from steeply above or below is at least this far so, whatever the height says. */
const CLEARANCE = { metres: 0.1, slope: 0.5 };
const MIN_SYSTEMATIC = radians(0.5);

/** Gathers the latest bearing on each line of sight, and solves for the vehicle's position on every new one. */
export class Locator {
  private readonly latest = new BoundedMap<string, Sighted>(64);

  /** By entry of `tags`: the tag that has given a position. */
  private readonly held = new Map<string, string>();

  private readonly filter: PadFilter;
  private readonly touchdown = new Touchdown();
  private last?: { time: number; positionNed: Vec3 };
  private near?: Slant;

  constructor(
    private readonly options: LocatorOptions,
    private readonly surroundings: Surroundings,
  ) {
    this.filter = new PadFilter(options.installation.onDeck);
  }

  update(sighted: Sighted): Fix | NoFixReason | 'heading-unclear' {
    const { installation, attitudeStdDeg, mayChangeTag } = this.options;
    const { arrayOn, onDeck, tags, tagPosition } = installation;
    const { time, tag = '' } = sighted.frame;
    if (tags.size > 0 && !tags.has(tag)) return 'unknown-tag';
    this.latest.set(pathOf(sighted.frame), sighted);
    const within = (spanS: number): Sighted[] =>
      [...this.latest.values()].filter((other) => other !== sighted && Math.abs(time - other.frame.time) < spanS);
    const [identity, entry] = [identityOf(sighted.frame), tags.size > 0 ? tag : ''];
    const unplaced = ({ frame }: Sighted): boolean =>
      ((tags.size === 0 || frame.tag === tag) && identityOf(frame) !== identity) ||
      (installation.arrays.length === 1 && frame.array !== sighted.frame.array);
    if (sighted.frame.rival ?? within(CROWDED_S).some(unplaced)) return 'several-tags';
    const held = this.held.get(entry) ?? identity;
    if (held !== identity && !mayChangeTag?.(held, identity)) return 'other-tag';
    if (held !== identity) this.held.set(entry, identity);

    const deck = onDeck ? this.surroundings.deck.at(time) : { nedFromBody: IDENTITY };
    if (typeof deck === 'string') return 'no-deck-attitude';
    const attitude = this.surroundings.vehicle.at(time);
    const vehicle = typeof attitude === 'string' ? undefined : attitude;
    const nedFromVehicle = vehicle?.nedFromBody ?? IDENTITY;
    const attitudeVariance = arrayOn === 'vehicle' || onDeck ? radians(attitudeStdDeg) ** 2 : 0;

    const pivot = rotate(arrayOn === 'vehicle' ? nedFromVehicle : deck.nedFromBody, DOWN);
    const sightings: Turnable[] = [];
    for (const { frame, losNed, covarianceNed, rateNed, lineNed } of [sighted, ...within(TOGETHER_S)]) {
      const tagAt = tags.get(frame.tag ?? '') ?? tagPosition;
      const arrayAt = arrayNamed(installation, frame.array)?.position;
      const stranger = identityOf(frame) !== (this.held.get(frame.tag ?? '') ?? identityOf(frame));
      if (!arrayAt || stranger) continue;
      const [onGround, onVehicle] = arrayOn === 'ground' ? [arrayAt, tagAt] : [tagAt, arrayAt];
      if (!vehicle && norm(onVehicle) > 0) return 'no-vehicle-attitude';
      const toPad = scale(rotate(deck.nedFromBody, onGround), -1);
      const sighting = {
        direction: scale(unit(add(losNed, scale(rateNed, time - frame.time))), arrayOn === 'ground' ? 1 : -1),
        covariance: addMatrices(covarianceNed, scaleMatrix(across(losNed), attitudeVariance)),
        offset: add(rotate(nedFromVehicle, onVehicle), toPad),
        turning: arrayOn === 'ground' ? toPad : ZERO,
      };
      sightings.push(lineNed ? this.aimed(sighting, lineNed, pivot, time) : sighting);
    }

    this.near = this.touchdown.update(time, sighted.nearM, this.surroundings.heightAt(time));
    // With a line, nothing but a height says how far up the vehicle is.
    const filterable = !sighted.lineNed || this.surroundings.heightAt(time) !== undefined;
    const motion = this.options.padFilter && filterable ? this.surroundings.odometer.at(time) : undefined;
    const low = sightings.length === 1 && !sighted.lineNed && Math.abs(sighted.losNed[2]) < LOW_SLOPE;
    const solve = (): Found | NoFixReason =>
      this.solved(
        time,
        sightings.map((each) => turnedBy(each, pivot, this.filter.turn)),
        motion !== undefined,
      );
    const plain = !motion || low ? solve() : undefined;
    const found =
      typeof plain === 'object' || !motion
        ? (plain ?? solve())
        : (this.filtered(sighted, sightings, { motion, pivot, attitudeVariance }) ?? plain ?? solve());
    const missing = new Set([sighted, ...within(CROWDED_S / 3)].map(({ frame }) => frame.tag)).size < tags.size;
    if (typeof found === 'string')
      return missing && (found === 'no-height' || found === 'weak-geometry') ? 'missing-tag' : found;
    this.held.set(entry, identity);
    this.last = { time, positionNed: found.positionNed };
    const rangeM = found.filter?.rangeM ?? norm(add(found.positionNed, sightings[0].offset));
    return {
      ...found,
      turn: scale(pivot, found.filter?.turn ?? this.filter.turn),
      time,
      nedFromVehicle: vehicle?.nedFromBody,
      attitudeSigma: vehicle?.sigma,
      nedFromDeck: deck.nedFromBody,
      rangeM,
    };
  }

  /** A line's bearing is taken to be level. The last position shows better where on its cone it lies. */
  private aimed(sighting: Turnable, lineNed: Vec3, pivot: Vec3, time: number): Turnable {
    if (!this.last || Math.abs(time - this.last.time) > CROWDED_S) return sighting;
    const { direction, covariance, offset } = sighting;
    const expected = rotate(fromRotationVector(scale(pivot, -this.filter.turn)), add(this.last.positionNed, offset));
    const turn = toMatrix(turnRoundCone(lineNed, direction, expected));
    return { ...sighting, direction: apply(turn, direction), covariance: propagate(turn, covariance) };
  }

  /** From this moment alone. With `doubting`, an altitude is taken to be as poor as the filter takes it to be. */
  private solved(time: number, sightings: readonly Sighting[], doubting = false): Found | NoFixReason {
    const [first] = sightings;
    const slant = this.surroundings.slantAt(time);
    if (slant && whole(first)) return positionAlong(first, slant);
    const height = this.surroundings.plainHeightAt(time);
    const { near } = this;
    const byHeightM = typeof height === 'string' ? 0 : (first.offset[2] - height.heightM) / first.direction[2];
    if (near && whole(first) && Math.abs(byHeightM - near.rangeM) > 2 * near.sigmaM) return positionAlong(first, near);
    if (typeof height === 'string') return sightings.length === 1 ? height : solvePosition(sightings);
    const leastM = first.direction[2] < -CLEARANCE.slope ? first.offset[2] + CLEARANCE.metres : -Infinity;
    const sigmaM = doubting && !height.ranged ? ALTITUDE_ERROR.sigma : height.sigmaM;
    return solvePosition(sightings, { ...height, sigmaM, heightM: Math.max(leastM, height.heightM) });
  }

  /** With the vehicle's own motion, where there is any. */
  private filtered(
    { frame: { time }, losNed, covarianceNed, floorNed, lineNed }: Sighted,
    sightings: readonly Turnable[],
    { motion, pivot, attitudeVariance }: { motion: MotionSample; pivot: Vec3; attitudeVariance: number },
  ): Found | 'heading-unclear' | undefined {
    const { surroundings } = this;
    const [first] = sightings;
    const { direction, offset, turning } = first;
    const floor = quadratic(floorNed, principalAxes(losNed, floorNed)[1]);
    const noise = addMatrices(covarianceNed, scaleMatrix(floorNed, -1));
    const estimate = this.filter.update({
      time,
      motion,
      leg: surroundings.odometer.leg,
      direction,
      noise: lineNed ? addMatrices(acrossCone(lineNed, direction, noise), roundCone(lineNed, direction)) : noise,
      driftSigma: surroundings.odometer.driftSigma,
      systematicSigma: Math.max(MIN_SYSTEMATIC, Math.sqrt(floor + attitudeVariance)),
      pivot,
      fixedOffset: subtract(offset, turning),
      turningOffset: turning,
      height: surroundings.heightAt(time),
      slant: surroundings.slantAt(time) ?? this.near,
      crossing: () => {
        const crossed = sightings.length > 1 ? this.solved(time, sightings) : 'no-height';
        return typeof crossed === 'string' ? undefined : norm(add(crossed.positionNed, offset));
      },
    });
    if (typeof estimate !== 'object') return estimate;
    if (sightings.length > 1 || !whole(first)) return { ...estimate.state, filter: estimate };

    // The direction is this report's own: autopilots and fusion filters take its noise to be white, and do their own smoothing.
    const turned = turnedBy(first, pivot, estimate.turn, estimate.turnSigma);
    return { ...positionAlong(turned, { rangeM: estimate.rangeM, sigmaM: estimate.rangeSigmaM }), filter: estimate };
  }
}

type Found = Position & Pick<Fix, 'filter'>;

/** `turning` is the part of its offset that turns with the array. */
type Turnable = Sighting & { readonly turning: Vec3 };

function turnedBy(sighting: Turnable, pivot: Vec3, angle: number, sigma = 0): Sighting {
  if (angle === 0) return sighting;
  const turn = toMatrix(fromRotationVector(scale(pivot, angle)));
  const direction = apply(turn, sighting.direction);
  const swept = scale(cross(pivot, direction), sigma);
  return {
    direction,
    covariance: addMatrices(propagate(turn, sighting.covariance), outer(swept, swept)),
    offset: add(subtract(sighting.offset, sighting.turning), apply(turn, sighting.turning)),
  };
}

const whole = ({ covariance }: Sighting): boolean => trace(covariance) < UNMEASURED;
