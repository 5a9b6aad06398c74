import { identityOf, pathOf, type IqFrame } from '../array/frame';
import { BoundedMap } from '../bounded-map';
import type { Mat3 } from '../geometry/matrix';
import { IDENTITY, rotate, type Quaternion } from '../geometry/rotation';
import { add, norm, scale, subtract, unit, type Vec3 } from '../geometry/vector';
import type { AttitudeHistory } from './attitude';
import { arrayNamed, type Installation } from './installation';
import { solvePosition, type Height, type Position, type Sighting } from './position';
import { Travel } from './travel';

/** Every reason for which a bearing gives no position, and what it means. */
export const NO_FIX = {
  outlier: "the bearing is far from the tag's track",
  'unknown-tag': 'the tag is not listed in tags',
  'several-tags':
    'several tags or arrays are heard and their places are unknown; choose one by address with --tag, or list them in tags or arrays',
  'other-tag':
    'this is not the tag that gave the earlier positions; if it is meant, restart, or disarm the vehicle so that it is taken',
  'slow-beacon': 'the tag sends too seldom to steer by; shorten its periodic interval to 100 ms',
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
  readonly nedFromDeck: Quaternion;
  /** From the array to the tag, for the report that gave this fix. */
  readonly rangeM: number;
}

export interface Sighted {
  readonly frame: IqFrame;
  readonly losNed: Vec3;
  readonly covarianceNed: Mat3;
  readonly rateNed: Vec3;
}

export interface Surroundings {
  readonly vehicle: AttitudeHistory;
  readonly deck: AttitudeHistory;
  readonly travel: Travel;
  readonly heightAt: (time: number) => Height | 'no-height' | 'negative-height';
}

/** Bearings this close in time are used together, the older carried forward at its track's rate. */
const TOGETHER_S = 0.25;
/** A second, unlisted tag blocks fixes for this long after it was last heard. */
const CROWDED_S = 3;

/** Gathers the latest bearing on each line of sight, and solves for the vehicle's position on every new one. */
export class Locator {
  private readonly latest = new BoundedMap<string, Sighted>(64);

  /** By entry of `tags`: the tag that has given a position. */
  private readonly held = new Map<string, string>();

  /** `mayChange` is asked before another tag is taken in place of one that has gone quiet. */
  constructor(
    private readonly installation: Installation,
    private readonly surroundings: Surroundings,
    private readonly mayChange?: (from: string, to: string) => boolean,
  ) {}

  update(sighted: Sighted): Fix | NoFixReason {
    const { arrayOn, onDeck, tags, tagPosition } = this.installation;
    const { time, tag = '' } = sighted.frame;
    if (tags.size > 0 && !tags.has(tag)) return 'unknown-tag';
    this.latest.set(pathOf(sighted.frame), sighted);
    const within = (spanS: number): Sighted[] =>
      [...this.latest.values()].filter((other) => other !== sighted && Math.abs(time - other.frame.time) < spanS);
    const [identity, entry] = [identityOf(sighted.frame), tags.size > 0 ? tag : ''];
    const unplaced = ({ frame }: Sighted): boolean =>
      ((tags.size === 0 || frame.tag === tag) && identityOf(frame) !== identity) ||
      (this.installation.arrays.length === 1 && frame.array !== sighted.frame.array);
    if (sighted.frame.rival ?? within(CROWDED_S).some(unplaced)) return 'several-tags';
    const held = this.held.get(entry) ?? identity;
    if (held !== identity && !this.mayChange?.(held, identity)) return 'other-tag';
    if (held !== identity) this.held.set(entry, identity);

    const deck = onDeck ? this.surroundings.deck.at(time) : { nedFromBody: IDENTITY };
    if (typeof deck === 'string') return 'no-deck-attitude';
    const vehicle = this.surroundings.vehicle.at(time);
    const nedFromVehicle = typeof vehicle === 'string' ? undefined : vehicle.nedFromBody;

    const sightings: Sighting[] = [];
    for (const { frame, losNed, covarianceNed, rateNed } of [sighted, ...within(TOGETHER_S)]) {
      const tagAt = tags.get(frame.tag ?? '') ?? tagPosition;
      const arrayAt = arrayNamed(this.installation, frame.array)?.position;
      const stranger = identityOf(frame) !== (this.held.get(frame.tag ?? '') ?? identityOf(frame));
      if (!arrayAt || stranger) continue;
      const [onGround, onVehicle] = arrayOn === 'ground' ? [arrayAt, tagAt] : [tagAt, arrayAt];
      if (!nedFromVehicle && norm(onVehicle) > 0) return 'no-vehicle-attitude';
      sightings.push({
        direction: scale(unit(add(losNed, scale(rateNed, time - frame.time))), arrayOn === 'ground' ? 1 : -1),
        covariance: covarianceNed,
        offset: subtract(rotate(nedFromVehicle ?? IDENTITY, onVehicle), rotate(deck.nedFromBody, onGround)),
      });
    }

    const height = this.surroundings.heightAt(time);
    if (typeof height === 'string' && sightings.length === 1) return height;
    const position = solvePosition(sightings, typeof height === 'string' ? undefined : height);
    if (typeof position === 'string') return position;
    this.held.set(entry, identity);
    const rangeM = norm(add(position.positionNed, sightings[0].offset));
    return { ...position, time, nedFromVehicle, nedFromDeck: deck.nedFromBody, rangeM };
  }
}
