import { norm } from '../../core/geometry/vector';
import { HEADING, MONITOR, RANGE } from '../constants';
import { isBehind } from '../models/line-of-sight';
import { isMeasured, type Way } from '../own-motion';
import { lineSeenAt } from '../pose';
import { challengeTo, type Challenge } from './challenge';
import { explanationsOf, type Belief, type Doubts } from './explanations';
import { beliefIn, hasOneHeading, pointAt, rangeIn, turnSigmaOf, type Finding } from './finding';
import type { Fit } from './fit';
import type { Sighting } from './keyframe';
import { Rivals, type Pace } from './rivals';
import type { Unrelated } from './unrelated';
import { Window } from './window';

/** What outlasts a window, and is shared by the monitors of several tags. */
export interface Beliefs {
  belief: Belief;
}

/** A copter that flies by a stuck bearing speeds away, while one that is wrongly left to its model soon shows that. */
function accusingOdds(rival: Unrelated, { by, knowsWind }: Way): number {
  const { still, moving, withoutOdometry, flownBy } = MONITOR.accused;
  // Its tag has been proven while there was GNSS.
  if (knowsWind) return rival === 'still' ? flownBy : Infinity;
  return (rival === 'still' ? still : moving) + (by === 'odometry' ? 0 : withoutOdometry);
}

/** Weighs rival explanations of one tag's bearings, or of the listed tags', against the vehicle's own motion. */
export class Monitor {
  /** It is new whenever the bearings so far have been given up. */
  epoch = {};
  readonly since: number;
  private window = new Window();
  private rivals?: Rivals;
  private found?: Finding;
  private rangeM = (): number => MONITOR.firstRangeM;
  private isDue = false;
  private weighedAt = -Infinity;
  private pace: Pace = 'calm';
  private follows = false;
  private hasFollowed = false;
  private unprovenAt = -Infinity;
  private innocentAt = Infinity;
  private fault: Finding['fault'];

  constructor(
    public last: Sighting,
    private doubts: Doubts,
    private readonly beliefs: Beliefs,
  ) {
    this.since = last.time;
  }

  get finding(): Finding {
    return this.found ?? this.weigh();
  }

  /** The adopted explanation has the last bearing's tag behind its array, so that bearing is an image. */
  get isBehind(): boolean {
    const { time, way, ends } = this.last;
    if (way.by === 'nothing') return false;
    return (
      this.doubts.hasHeading &&
      isBehind(ends, lineSeenAt(ends, pointAt(this.finding.adopted, time, way.positionNed)), 0)
    );
  }

  /** `rangeM` gives a range to start from. */
  see(sighting: Sighting, doubts: Doubts, rangeM: () => number): void {
    const { way, time } = this.last;
    const isSameWay = way.by === sighting.way.by && way.leg === sighting.way.leg;
    if (!isSameWay || time - sighting.time > MONITOR.window.recentS || doubts.hasHeading !== this.doubts.hasHeading) {
      this.window = new Window();
      this.begin();
    }
    this.tend();
    this.last = sighting;
    this.doubts = doubts;
    this.rangeM = rangeM;
    if (!this.isTooNear(sighting) && !this.hasPassed && this.window.add(sighting)) this.isDue = true;
  }

  /** Weighs any new keyframe. Called between bearings, it delays no target. */
  tend(): void {
    if (!this.isDue) return;
    // A round costs far more with several lines of sight, and each of them guards the others meanwhile.
    const everyS =
      MONITOR.keyframe.seconds *
      (this.pace === 'calm' ? Math.min(this.window.pathCount, MONITOR.retry.mostKeyframes) : 1);
    if (Math.abs(this.last.time - this.weighedAt) >= everyS) this.weigh();
  }

  /** What is believed has changed, so the explanations must. */
  reconsider(): void {
    this.rivals = undefined;
    this.found = undefined;
  }

  private begin(): void {
    this.reconsider();
    this.epoch = {};
    this.isDue = false;
    this.follows = false;
  }

  private weigh(): Finding {
    const { window, last, doubts } = this;
    const { time, way } = last;
    this.isDue = false;
    this.weighedAt = time;
    const rivals = (this.rivals ??= new Rivals(explanationsOf(last, this.beliefs.belief, doubts), this.rangeM()));
    const fits = rivals.refit(window, last, this.pace);
    const [best] = fits;
    const challenge = way.by === 'nothing' ? undefined : challengeTo(best, window.keyframes);
    const { logOdds, since } = challenge?.change ?? { logOdds: -Infinity, since: time };
    const hasLasted = window.newest.means.time - since > MONITOR.lastingS;
    if (logOdds > MONITOR.sure.change && hasLasted && since > window.keyframes[0].means.time) {
      window.cutBefore(since);
      this.begin();
      return this.weigh();
    }

    if (challenge) this.judge(challenge, best);
    if (isMeasured(way)) this.unprovenAt = this.follows ? -Infinity : time;
    const adopted = rivals.adopt(fits, this.mayAdopt(best, rivals.adoptedBehind, challenge));
    const follows = this.follows && logOdds < 0;
    const isLikelyOurs = follows || !challenge || challenge.doubt < MONITOR.named.unrelated;
    const awaitsProof = isMeasured(way) || Math.abs(time - this.unprovenAt) < MONITOR.awaitedS;
    this.found = { adopted, standing: rivals.standing, follows, isLikelyOurs, awaitsProof, fault: this.fault };

    if (follows) rivals.dropRefuted();
    if (doubts.hasHeading && turnSigmaOf(adopted) < MONITOR.turnSigma.remembered) {
      if (way.by === 'lean') this.remember(adopted);
      else if (follows || !challenge) this.beliefs.belief = beliefIn(adopted);
    }
    this.forget(best);
    return this.found;
  }

  /**
   * A real copter's lean is far from its model at times. So a heading that it has flown by is given up only for one that is
   * well known; and a surveyed one, only for one that is also far ahead of it, or of every rival with no geometry.
   */
  private mayAdopt(fit: Fit, lead: number, challenge?: Challenge): boolean {
    const { by, knowsWind } = this.last.way;
    if (!challenge) return true;
    // In a long hover, the odometry's drift and the bearings' noise agree by chance at times.
    if (by === 'odometry' && this.doubts.hasHeading && !fit.explanation.keepsHeading && !this.window.hasMoved)
      return false;
    const isVague = by === 'lean' && (knowsWind ?? this.hasFollowed) && turnSigmaOf(fit) > MONITOR.turnSigma.remembered;
    const { doubt, accusation } = challenge;
    const { behind, unrelated, rangeFactor } = MONITOR.surveyLeft;
    if (isVague || !knowsWind) return !isVague && accusation <= 0;
    // No kick changes the range.
    const isAsFar = Math.abs(Math.log(rangeIn(fit).rangeM / this.rangeM())) < Math.log(rangeFactor);
    return isAsFar && doubt < (lead > behind ? 0 : unrelated);
  }

  /** The window by a copter's lean is short, and soon loses the swerve that showed a heading. So that is believed from now on, loosely. */
  private remember(adopted: Fit): void {
    if (adopted.explanation.keepsHeading) return;
    this.beliefs.belief = { ...beliefIn(adopted), turnSigma: HEADING.refined.sigmas * turnSigmaOf(adopted) };
    this.rivals = undefined;
  }

  /** A proof stands until the odds turn against it, and a fault until they turn well against that. */
  private judge({ doubt, accusation, likeliest, change }: Challenge, best: Fit): void {
    // A tag that may be any distance off need not move across the sky at all.
    const { rangeM, sigmaM } = rangeIn(best);
    const isShown = doubt < MONITOR.ruledOut && sigmaM < RANGE.maxShare * rangeM;
    const isDoubted = accusation >= 0 || (doubt > 0 && !best.explanation.padMoves);
    this.follows = !isDoubted && (this.follows || isShown);
    this.hasFollowed ||= this.follows;
    const { lastingS, withdrawn } = MONITOR.accused;
    const { time, way } = this.last;
    const isAccused = accusation > accusingOdds(likeliest, way);
    if (!isAccused) this.innocentAt = time;
    if (this.follows || doubt < withdrawn) this.fault = undefined;
    else if (time - this.innocentAt > lastingS)
      this.fault ??= this.hasFollowed && likeliest === 'still' ? 'stuck' : 'wrong-tag';
    this.pace = Math.max(change.logOdds, accusation) > MONITOR.retry.eagerAbove ? 'eager' : 'calm';
  }

  /** A vehicle that GNSS has followed past an array is then heard through its back, faintly and far from true. */
  get hasPassed(): boolean {
    const { found, last } = this;
    if (last.way.by !== 'gnss' || !found || found.adopted.explanation.startsBehind) return false;
    return this.isBehind && rangeIn(found.adopted).rangeM > MONITOR.passedM && hasOneHeading(found);
  }

  /** In the last metre or so, an altitude's error is as great as the range, and no fit can be linearised. */
  private isTooNear({ time, way, ends, height }: Sighting): boolean {
    const { found } = this;
    if (way.by === 'lean' && found && height && height.heightM < MONITOR.leanAboveM) return true;
    if (!found?.follows || !height || height.offsetSigmaM < MONITOR.watchedBeyondM) return false;
    return norm(lineSeenAt(ends, pointAt(found.adopted, time, way.positionNed))) < MONITOR.watchedBeyondM;
  }

  /** After a fault, only what is recent is kept, so that its end can be seen. */
  private forget({ terms, rangesM }: Fit): void {
    const { window } = this;
    const { longestS, faultedS } = MONITOR.window;
    const outliers = new Set(window.keyframes.filter((_, n) => terms[n].isOutlier && this.follows));
    window.cutBefore(
      window.newest.means.time -
        Math.min(longestS[this.last.way.knowsWind ? 'leanInWind' : this.last.way.by], this.fault ? faultedS : Infinity),
    );
    window.thin(outliers, Math.max(MONITOR.nearestM, rangesM[rangesM.length - 1]));
  }
}
