import { add, subtract } from '../../core/geometry/vector';
import type { Installation } from '../../core/installation';
import { untested, type Status } from '../../core/status';
import { TimedBuffer } from '../../core/timed-buffer';
import { DOCK, TIMING } from '../constants';
import { pathBlocks } from '../models/bearing';
import type { Ends } from '../models/line-of-sight';
import { Keyframe, type Sighting } from '../monitor/keyframe';
import { Window } from '../monitor/window';
import type { Way } from '../own-motion';
import type { Pose } from '../pose';
import { TURN, type Jacobian, type State } from '../state';
import type { Account, Mishap, Setting } from './course';
import { doubtOf, isInFront, isOutOfView, type Doubt } from './doubt';
import { fitFrom, searchHeadings, type Approach, type Solved } from './fit';
import { excessLevelM, excessVariance, probabilityOf, rivalsOf, type Rival } from './rivals';
import { Track } from './track';

const BLOCKS = { errors: pathBlocks(0), gradients: [] };
const TRAIL = 2048;

/** What the last solving of the window came to. */
interface Verdict {
  readonly doubt?: Doubt;
  /** It is surely at fault. With no doubt, the others give the pose. */
  readonly badTag?: string;
  readonly restsOnPrior: boolean;
  /** What the rivals add to the protection level, and to the variance of the velocity. */
  readonly excessM: number;
  readonly excessVariance: number;
}

/** The vehicle and the dock at the time of a bearing. */
export interface Found extends Verdict {
  readonly pose: Pose;
  readonly state: State;
}

/** What goes with a bearing. */
export interface Given extends Setting {
  /** A turn that the settings give. */
  readonly prior?: number;
  /** For a search to start from. */
  readonly rangeM: () => number;
}

/** Finds the dock's place and yaw from all the bearings of an approach, and weighs what may have gone wrong on it. */
export class DockFinder {
  /** When the dock was last found to have stepped, or the odometry to have. */
  private steppedAt = -Infinity;
  private window = new Window();
  private readonly trail = new TimedBuffer<Partial<Pose> & { readonly time: number }>(TRAIL);
  private account: Account = { agility: DOCK.agilities[0], mishaps: [] };
  private track?: Track;
  private verdict?: Verdict;
  private rivals: readonly Rival[] = [];
  private seeksYaw = true;
  private round = 0;
  private twin?: Jacobian;
  private begunAt = -Infinity;
  private solvedAt = -Infinity;
  private searchedAt = -Infinity;
  private doubtedUntil = -Infinity;

  constructor(
    private readonly installation: Installation,
    /** A tag that has been found to be at fault, until it is seen to fit again. */
    public suspect?: string,
  ) {}

  isOutOfView(time: number, way: Way, ends: Ends): boolean {
    const { track, verdict } = this;
    const last = track?.last.last;
    if (!track || verdict?.doubt || last?.way.by !== way.by || last.way.leg !== way.leg) return false;
    if (Math.abs(time - last.time) > DOCK.view.trustedS[way.by === 'odometry' ? 'reckoned' : 'coasted']) return false;
    const positionNed = add(track.pose.positionNed, subtract(way.positionNed, last.way.positionNed));
    return isOutOfView(ends, { ...track.pose, positionNed });
  }

  /** Nothing is found if the bearing is an outlier. */
  see(sighting: Sighting, given: Given): { status: Status; found?: Found } {
    const { time, path } = sighting;
    if (!this.goesOnTo(sighting) || given.seeksYaw !== this.seeksYaw) this.begin(time);
    this.seeksYaw = given.seeksYaw;
    const now = Keyframe.of(sighting, BLOCKS);
    const isSure = this.track !== undefined && this.verdict?.doubt === undefined;
    this.track?.moveTo(now);
    const status = this.track?.offer(isSure) ?? untested('reset');
    const isDue = this.window.add(sighting) && Math.abs(time - this.solvedAt) >= DOCK.fit.everyS;
    if (isDue || !this.track?.knows(path)) this.solve(now, given);
    const { track, verdict } = this;
    if (!track || !verdict || (status.verdict === 'gated' && !verdict.doubt)) return { status };
    if (sighting.way.by !== 'odometry' && !this.isAdrift(sighting)) {
      const { positionNed, turn } = track.pose;
      this.trail.add({ time, positionNed, turn: verdict.doubt || this.twin ? undefined : turn });
    }
    return { status, found: Object.assign({}, verdict, { pose: track.pose, state: track.state }) };
  }

  private get isLost(): boolean {
    const doubt = this.verdict?.doubt;
    return doubt !== undefined && doubt !== 'bad-tag' && doubt !== 'dock-moved';
  }

  /** Even its place is in doubt. A boat that may be heading either way is at much the same place. */
  private isAdrift({ ends }: Sighting): boolean {
    if (ends.turning !== 'vehicle') return this.isLost || this.twin !== undefined;
    return this.isLost && this.verdict?.doubt !== 'dock-yaw-unclear';
  }

  private goesOnTo({ time, way, ends }: Sighting): boolean {
    const last = this.track?.last.last;
    if (last?.way.by !== way.by || last.way.leg !== way.leg || last.ends.turning !== ends.turning) return false;
    if (last.time - time > TIMING.lateS) return false;
    return time - last.time < (way.by === 'odometry' ? DOCK.forgottenS : TIMING.gapS);
  }

  private begin(time: number): void {
    this.window = new Window();
    this.trail.clear();
    this.account = { ...this.account, mishaps: [] };
    this.track = undefined;
    this.verdict = undefined;
    this.begunAt = time;
  }

  private solve(now: Keyframe, given: Given): void {
    const { time, ends } = now.last;
    const { tags, arrays } = this.installation;
    this.solvedAt = time;
    const solved = this.fitOf(now, given);
    const watch = { suspect: this.suspect, round: this.round++, rivals: this.rivals };
    const rivals = solved.hasSettled ? rivalsOf(solved, given.prior, watch) : [];
    this.rivals = rivals;
    const sound = rivals.find(({ mishap }) => !mishap || mishap.kind === 'slip')?.fit ?? solved;
    const mishap = this.judge(rivals);
    const leftOut = this.window.pathCount > DOCK.enoughTags * arrays.length ? mishap?.tag : undefined;
    const adopted = rivals.find((rival) => leftOut !== undefined && rival.mishap === mishap)?.fit ?? sound;
    if (mishap?.kind === 'step' && time - mishap.since > DOCK.mishaps.step.lastingS) {
      this.cutBefore(mishap.since, time);
      return this.solve(now, given);
    }
    this.keep(sound.account, time);
    this.track = new Track(solved, adopted);
    this.track.moveTo(now);
    // The twin then lies two sigmas off.
    if (this.twin) this.track.state.addVarianceAlong(this.twin, 1 / 4);

    const isGathering =
      this.window.pathCount < tags.size * arrays.length && Math.abs(time - this.begunAt) < DOCK.gatheringS;
    const doubts: [boolean, Doubt][] = [
      [isGathering, 'weak-geometry'],
      [mishap?.kind === 'tag' && leftOut === undefined, 'bad-tag'],
      [mishap?.kind === 'step', 'dock-moved'],
      [time < this.doubtedUntil, 'dock-misfit'],
    ];
    const standing = {
      terms: adopted.terms,
      state: this.track.state,
      pose: this.track.pose,
      hasSettled: solved.hasSettled,
    };
    const doubt =
      doubts.find(([holds]) => holds)?.[1] ?? doubtOf(standing, ends, this.installation, this.window.pathCount);
    // Only a search ends a doubt, since the fit that has been carried on may be the wrong one of two.
    if (!doubt && this.isLost && this.searchedAt !== time) {
      this.searchedAt = -Infinity;
      return this.solve(now, given);
    }
    this.verdict = {
      doubt,
      badTag: mishap?.kind === 'tag' ? this.suspect : undefined,
      restsOnPrior: adopted.restsOnPrior,
      excessM: excessLevelM(adopted, rivals),
      excessVariance: excessVariance(adopted, rivals),
    };
    this.window.thin(new Set(), DOCK.fit.thinnedAtM);
  }

  private fitOf(now: Keyframe, given: Given): Solved {
    const { window, track, trail, account, isLost } = this;
    const { time, path, way } = now.last;
    // With no odometry, nothing says where the vehicle was until it has been found.
    if (way.by !== 'odometry' && this.isAdrift(now.last)) trail.clear();
    if (way.by !== 'odometry')
      window.cutBefore(window.newest.means.time - DOCK.coastedS[trail.newest ? 'found' : 'lost']);
    const approach: Approach = {
      ...given,
      keyframes: window.keyframes,
      account,
      foundAt: (then) => (window.newest.means.time - then > DOCK.coastedS.lost ? trail.before(then) : undefined),
    };
    const isVague = way.by === 'odometry' && (track?.state.variance(TURN) ?? 0) > DOCK.fit.vague ** 2;
    const mayBeElsewhere = isLost || isVague || this.twin !== undefined;
    if (track?.knows(path) && !(mayBeElsewhere && Math.abs(time - this.searchedAt) > DOCK.fit.searchEveryS)) {
      const positionNed = subtract(track.pose.positionNed, subtract(way.positionNed, window.newest.means.wayNed));
      return fitFrom({ ...track.pose, positionNed }, approach);
    }
    this.searchedAt = time;
    const { fit, twin } = searchHeadings(approach, given.rangeM(), (pose) => isInFront(pose, this.installation));
    this.twin = twin;
    return fit;
  }

  /** The likeliest fault, if a fault is likelier than not. */
  private judge(rivals: readonly Rival[]): Mishap | undefined {
    if (rivals.length === 0) return undefined;
    const isFault = (mishap?: Mishap): boolean => mishap !== undefined && mishap.kind !== 'slip';
    const fault = rivals.find(({ mishap }) => isFault(mishap))?.mishap;
    const blameOn = (tag?: string): number =>
      probabilityOf(rivals, (mishap) => tag !== undefined && mishap?.tag === tag);
    if (blameOn(fault?.tag) > DOCK.blamed.sure) this.suspect = fault?.tag;
    else if (blameOn(this.suspect) < DOCK.blamed.cleared) this.suspect = undefined;
    return probabilityOf(rivals, isFault) > 1 / 2 ? fault : undefined;
  }

  /** A slip is kept once it has been seen on every line of sight, and for as long as the window reaches back to it. */
  private keep({ agility, mishaps }: Account, time: number): void {
    const oldest = this.window.keyframes[0].means.time;
    const kept = mishaps.filter(({ since }) => since > oldest && time - since > DOCK.mishaps.step.lastingS);
    this.account = { agility, mishaps: kept };
  }

  /** Once, a step may be a knock; twice running, it is a wrong setting. */
  private cutBefore(since: number, time: number): void {
    if (Math.abs(time - this.steppedAt) < DOCK.doubtedS) this.doubtedUntil = time + DOCK.doubtedS;
    this.steppedAt = time;
    // The keyframes at the step may have bearings from both sides of it.
    this.window.cutBefore(Math.min(since + DOCK.fit.everyS, this.window.newest.means.time));
    this.trail.clear();
    this.track = undefined;
  }
}
