import { identityOf, type BearingMeasurement, type GnssMeasurement, type Report } from '../../core/measurement';
import type { Integrity, Position } from '../../core/position';
import type { Survey } from '../../core/survey';
import { HEADING, MONITOR } from '../constants';
import type { DistanceOptions } from '../distances';
import type { Ends } from '../models/line-of-sight';
import { isMeasured, type OwnMotion } from '../own-motion';
import type { Records } from '../records';
import { POSITION } from '../state';
import type { Standing } from '../tag-choice';
import type { Blame } from './cross-check';
import { AS_CONFIGURED, type Belief } from './explanations';
import {
  freeFitIn,
  hasOneHeading,
  integrityOf,
  ownLevelM,
  pointAt,
  turnSigmaOf,
  type Finding,
  type Sighted,
} from './finding';
import type { Sighting } from './keyframe';
import { Monitor, type Beliefs } from './monitor';
import { Sightings } from './sightings';
import { Surveyed } from './surveyed';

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
  private surveyed?: Surveyed;
  private fix?: GnssMeasurement;
  private hasGnssFailed = false;
  readonly sightings: Sightings;
  private readonly monitors = new Map<string, Monitor>();

  constructor(
    records: Records,
    private readonly motion: OwnMotion,
    private readonly options: MonitorOptions,
  ) {
    this.sightings = new Sightings(records, motion, options);
  }

  /** Any tag on the ground follows the motion of an array on the vehicle, so there motion picks none. */
  standingOf(report: Report): Standing | undefined {
    const monitor = this.monitors.get(this.keyOf(report));
    const { arrayOn, tags } = this.options.installation;
    if (arrayOn !== 'ground' || tags.size > 0) return undefined;
    if (this.surveyed) return { follows: this.surveyed.key === this.keyOf(report), isRefuted: false, since: 0 };
    if (!monitor || !isMeasured(monitor.last.way)) return undefined;
    const { follows, fault } = monitor.finding;
    return { follows, isRefuted: fault !== undefined, since: monitor.since };
  }

  get finding(): Finding | undefined {
    return this.followed?.finding;
  }

  get blame(): Blame {
    return this.surveyed?.crossCheck.blame ?? { on: 'nobody' };
  }

  get isCrossChecking(): boolean {
    return this.surveyed !== undefined && this.fix !== undefined && !this.hasGnssFailed;
  }

  get isBehind(): boolean {
    return this.followed?.isBehind ?? false;
  }

  get isMirrored(): boolean {
    return this.finding?.adopted.explanation.mirrored ?? false;
  }

  /** The name of an array that is not to be used. */
  get leftOut(): string | undefined {
    return this.finding?.adopted.explanation.leftOut ?? this.surveyed?.leftOut;
  }

  /** The motion has left only one heading. */
  get isHeadingProven(): boolean {
    const { finding } = this;
    return finding?.follows === true && hasOneHeading(finding);
  }

  /** Undefined until GNSS's motion has left only one heading. */
  sightedAt(time: number): Sighted | undefined {
    const { followed, finding } = this;
    const way = this.motion.at(time);
    if (!followed || !finding || finding.fault || this.isMirrored) return undefined;
    if (way.by !== 'gnss' || way.leg !== followed.last.way.leg) return undefined;
    if (!hasOneHeading(finding)) return undefined;
    const fit = freeFitIn(finding);
    const since = way.wander * Math.abs(time - fit.newest.means.time);
    return {
      positionNed: pointAt(fit, time, way.positionNed).positionNed,
      sigmaM: Math.sqrt(Math.max(fit.state.variance(POSITION), fit.state.variance(POSITION + 1)) + since),
      turn: fit.point.turn,
      turnSigma: turnSigmaOf(fit),
      follows: finding.follows,
      hasPassed: followed.hasPassed,
    };
  }

  integrityOf(position: Position, time: number): Integrity {
    const { finding, surveyed } = this;
    const integrity = finding ? integrityOf(position, time, this.motion.at(time), finding) : this.unweighed(position);
    if (!surveyed || !Number.isFinite(integrity.protectionLevelM)) return integrity;
    return { ...integrity, protectionLevelM: surveyed.levelOf(position, integrity.protectionLevelM, finding) };
  }

  /** A bearing that is to give a position. */
  follow(bearing: BearingMeasurement, placing: Placing): Monitor {
    return (this.followed = this.see(bearing, placing));
  }

  /** One of a tag that may yet prove to be this vehicle's. */
  watch(bearing: BearingMeasurement, placing: Placing): void {
    this.forgetSilent(bearing.time);
    if (this.monitors.size < MONITOR.mostTags || this.monitors.has(this.keyOf(bearing))) this.see(bearing, placing);
  }

  /**
   * A bearing of a pad that has been surveyed. It is set against GNSS for as long as that gives steady fixes, and against
   * the vehicle's own motion once GNSS has failed. There is a finding only then.
   */
  followSurveyed(bearing: BearingMeasurement, placing: Placing, survey: Survey): Finding | undefined {
    const surveyed = (this.surveyed ??= this.restOn(survey, this.keyOf(bearing)));
    const sighting = this.sightings.of(bearing, placing.path, placing.ends);
    surveyed.see(sighting, this.fix);
    if (this.hasGnssFailed) this.followed = this.see(bearing, placing, sighting);
    return this.finding;
  }

  /** The latest steady fix, or that there is none. */
  noteFix(fix?: GnssMeasurement): void {
    if (!fix) this.surveyed?.crossCheck.noteOutage();
    this.fix = fix;
  }

  noteFailure(): void {
    this.hasGnssFailed = true;
    this.motion.forgetGnss();
  }

  /** The survey has been given up, or GNSS is taken back. What the pad is believed to be is kept. */
  leaveSurvey(): void {
    this.surveyed = undefined;
    this.hasGnssFailed = false;
    this.followed = undefined;
    this.monitors.clear();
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
    this.leaveSurvey();
  }

  /** Of a position of which there is no finding. */
  private unweighed(position: Position): Integrity {
    const named = { turned: Math.abs(this.belief.turn) > HEADING.contradicted, mirrored: false, leftOut: this.leftOut };
    if (this.blame.on !== 'nobody') return { proof: 'pending', protectionLevelM: Infinity, ...named };
    return { proof: this.surveyed ? 'proven' : 'believed', protectionLevelM: ownLevelM(position), ...named };
  }

  /** A survey is made of proven bearings. */
  private restOn(survey: Survey, key: string): Surveyed {
    this.followed = undefined;
    this.monitors.clear();
    const { leftOut } = this.belief;
    this.belief = { ...AS_CONFIGURED, turn: survey.turn, turnSigma: survey.turnSigma, leftOut };
    return new Surveyed(survey, key, leftOut);
  }

  private forgetSilent(time: number): void {
    for (const [key, { last }] of this.monitors)
      if (Math.abs(time - last.time) > MONITOR.forgottenS) this.monitors.delete(key);
  }

  private see(bearing: BearingMeasurement, placing: Placing, known?: Sighting): Monitor {
    const { monitors, options } = this;
    this.forgetSilent(bearing.time);
    const { installation, boardIsProven } = options;
    const sighting = known ?? this.sightings.of(bearing, placing.path, placing.ends);
    const doubts = {
      onDeck: installation.onDeck,
      mayBeMirrored: !boardIsProven || bearing.source !== 'frames',
      arrays: installation.arrays.map(({ name }) => name),
      hasHeading: !placing.isAtDock,
    };
    const key = this.keyOf(bearing);
    const monitor = monitors.get(key) ?? new Monitor(sighting, doubts, this);
    monitors.set(key, monitor);
    monitor.see(sighting, doubts, placing.rangeM);
    return monitor;
  }

  private keyOf(report: Report): string {
    const { tags, arrays } = this.options.installation;
    return `${tags.size > 0 ? '' : identityOf(report)}\n${arrays.length > 1 ? '' : (report.array ?? '')}`;
  }
}
