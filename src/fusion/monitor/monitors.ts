import { norm, subtract } from '../../core/geometry/vector';
import { arrayNamed } from '../../core/installation';
import { identityOf, type BearingMeasurement, type RangeMeasurement, type Report } from '../../core/measurement';
import type { Integrity, Position } from '../../core/position';
import type { Survey } from '../../core/survey';
import { HEADING, MONITOR, SURVEY } from '../constants';
import type { DistanceOptions } from '../distances';
import type { Ends } from '../models/line-of-sight';
import { isMeasured, type OwnMotion } from '../own-motion';
import type { Records } from '../records';
import type { Standing } from '../tag-choice';
import { AS_CONFIGURED, type Belief } from './explanations';
import { headingDoubt, integrityOf, ownLevelM, type Finding } from './finding';
import type { Sighting } from './keyframe';
import { Monitor, type Beliefs } from './monitor';

export interface MonitorOptions extends DistanceOptions {
  /** Real recordings have shown which way round this IQ board is. */
  readonly boardIsProven?: boolean;
}

/** Where a bearing belongs, and a range for its first fit. */
export interface Placing {
  readonly path: string;
  readonly ends: Ends;
  /** The heading is a dock's yaw, which is sought anyway. */
  readonly isAtDock: boolean;
  readonly rangeM: () => number;
}

/** A monitor for the listed tags together, or for each of a few unlisted ones. They share what is believed of the array. */
export class Monitors implements Beliefs {
  belief = AS_CONFIGURED;
  /** That of the last bearing that was to give a position. */
  private followed?: Monitor;
  private isSurveyed = false;
  private readonly monitors = new Map<string, Monitor>();

  constructor(
    private readonly records: Records,
    private readonly motion: OwnMotion,
    private readonly options: MonitorOptions,
  ) {}

  /** Any tag on the ground follows the motion of an array on the vehicle, so there motion picks none. */
  standingOf(report: Report): Standing | undefined {
    const monitor = this.monitors.get(this.keyOf(report));
    const { arrayOn, tags } = this.options.installation;
    if (!monitor || arrayOn !== 'ground' || tags.size > 0 || !isMeasured(monitor.last.way)) return undefined;
    const { follows, fault } = monitor.finding;
    return { follows, isRefuted: fault !== undefined, since: monitor.since };
  }

  get finding(): Finding | undefined {
    return this.followed?.finding;
  }

  get isBehind(): boolean {
    return this.followed?.isBehind ?? false;
  }

  get isMirrored(): boolean {
    return this.finding?.adopted.explanation.mirrored ?? false;
  }

  /** The motion has left only one heading. */
  get isHeadingProven(): boolean {
    const { finding } = this;
    return finding?.follows === true && headingDoubt(finding, SURVEY.heading.apart) < SURVEY.heading.doubt;
  }

  integrityOf(position: Position, time: number): Integrity {
    const { finding, isSurveyed, belief } = this;
    if (finding) return integrityOf(position, time, this.motion.at(time), finding);
    const turned = Math.abs(belief.turn) > HEADING.contradicted;
    return {
      proof: isSurveyed ? 'proven' : 'believed',
      protectionLevelM: ownLevelM(position),
      turned,
      mirrored: false,
    };
  }

  /** A bearing that is to give a position. */
  follow(bearing: BearingMeasurement, placing: Placing): Monitor {
    this.isSurveyed = false;
    return (this.followed = this.see(bearing, placing));
  }

  /** One of a tag that may yet prove to be this vehicle's. */
  watch(bearing: BearingMeasurement, placing: Placing): void {
    this.forgetSilent(bearing.time);
    if (this.monitors.size < MONITOR.mostTags || this.monitors.has(this.keyOf(bearing))) this.see(bearing, placing);
  }

  /** A survey is made of proven bearings, and the backup's own tests then watch over it. */
  restOn({ turn }: Survey): void {
    this.clear();
    this.isSurveyed = true;
    this.belief = { ...AS_CONFIGURED, turn, turnSigma: SURVEY.kept.turn };
  }

  tend(): void {
    for (const monitor of this.monitors.values()) monitor.tend();
  }

  /** Something other than these monitors has shown how the array lies. */
  believe(belief: Belief): void {
    this.belief = belief;
    for (const monitor of this.monitors.values()) monitor.reconsider();
  }

  clear(): void {
    this.belief = AS_CONFIGURED;
    this.followed = undefined;
    this.monitors.clear();
  }

  private forgetSilent(time: number): void {
    for (const [key, { last }] of this.monitors)
      if (Math.abs(time - last.time) > MONITOR.forgottenS) this.monitors.delete(key);
  }

  private see(bearing: BearingMeasurement, placing: Placing): Monitor {
    const { monitors, options } = this;
    this.forgetSilent(bearing.time);
    const { installation, boardIsProven } = options;
    const sighting = this.sightingOf(bearing, placing);
    const doubts = {
      onDeck: installation.onDeck,
      mayBeMirrored: !boardIsProven || bearing.source !== 'frames',
      arrays: installation.arrays.map(({ name }) => name),
      hasHeading: !placing.isAtDock,
    };
    const monitor = monitors.get(this.keyOf(bearing)) ?? new Monitor(sighting, doubts, this);
    monitors.set(this.keyOf(bearing), monitor);
    monitor.see(sighting, doubts, placing.rangeM);
    return monitor;
  }

  private keyOf(report: Report): string {
    const { tags, arrays } = this.options.installation;
    return `${tags.size > 0 ? '' : identityOf(report)}\n${arrays.length > 1 ? '' : (report.array ?? '')}`;
  }

  private sightingOf(bearing: BearingMeasurement, { path, ends }: Placing): Sighting {
    const { records, options } = this;
    const { time } = bearing;
    const range = records.rangesAt(time).find(([name]) => name === path)?.[1];
    return {
      time,
      path,
      array: arrayNamed(options.installation, bearing.array)?.name ?? '',
      bearing,
      ends,
      attitudeError: records.attitudeErrorAt(time),
      way: this.motion.at(time),
      height: this.heightAt(time),
      range: range && this.withErrors(range, time),
    };
  }

  /** The altitude if there is one, since a rangefinder may be over a roof. */
  private heightAt(time: number): Sighting['height'] {
    const { records, options } = this;
    const hasAltitude = options.fixedHeightM === undefined && !options.rangefinderOnly;
    const sample = (hasAltitude ? records.altitudeAt(time) : undefined) ?? records.rangedHeightAt(time);
    if (!sample) return undefined;
    const { heightM, ranged, sigmaM = options.heightStdM } = sample;
    return { heightM, sigmaM, offsetSigmaM: ranged ? options.heightStdM : MONITOR.altitudeSigmaM };
  }

  /** It is taken for the bearing's own moment, and the vehicle may have moved since. */
  private withErrors(range: RangeMeasurement, time: number): Sighting['range'] {
    const { sigmaM = this.options.rangeStdM, offsetSigmaM = sigmaM } = range;
    const movedM = norm(subtract(this.motion.at(time).positionNed, this.motion.at(range.time).positionNed));
    return { ...range, sigmaM: Math.hypot(sigmaM, movedM), offsetSigmaM: this.options.rangeOffsetStdM ?? offsetSigmaM };
  }
}
