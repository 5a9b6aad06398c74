import { hasSpreadTags, type Installation } from '../../core/installation';
import type { OdometryMeasurement } from '../../core/measurement';
import { addMatrices, propagate, spanned, type Mat3 } from '../../geometry/matrix';
import { compose, fromEuler, fromRotationVector, IDENTITY, rotate, toMatrix } from '../../geometry/rotation';
import { norm, subtract, type Vec3 } from '../../geometry/vector';
import { DOCK } from '../constants';
import type { Estimate } from '../estimate';
import type { Filter } from '../filter';
import type { Fix } from '../fix';
import type { Records } from '../records';
import type { Run, Scene } from '../run';
import { middleOfTags, showsYawStanding } from './layout';
import { dockPoseOf, type Docked, type DockPose } from './pose';
import { isBehindDock, isStrained, yawOf, type Yaw } from './yaw';

export type DockRefusal = 'dock-yaw-unclear' | 'dock-misfit';

/** Nothing at all says which way the dock is turned: an error of a radian, at the lever of its tags. */
const UNKNOWN_TURN = 1;

/** What the estimator keeps of a dock from one filter to the next, and when it may be steered for. */
export class Docking {
  /** No attitude has ever come, so the odometry's yaw serves as one. Its north is wherever the robot booted. */
  borrowsAttitude = false;
  private hasAttitude = false;
  private hasWheels = false;
  private foundTurn?: number;
  private contradictedAt = -Infinity;
  private doubtedUntil = -Infinity;
  /** The last pose that bearings gave: its run, its time, and the odometry's position then. */
  private last?: { readonly run: Run; readonly time: number; readonly wayNed?: Vec3 };

  constructor(
    private readonly installation: Installation,
    private readonly records: Records,
    private readonly heightM?: number,
  ) {}

  /** Says whether the north has just changed, so that all that was found by the old one is void. */
  noteAttitude(): boolean {
    const changed = this.borrowsAttitude;
    this.hasAttitude = true;
    this.borrowsAttitude = false;
    if (changed) this.foundTurn = undefined;
    return changed;
  }

  noteOdometry({ source, time, frameFromBody }: OdometryMeasurement): void {
    this.hasWheels = frameFromBody !== undefined;
    if (!this.installation.dock || !frameFromBody || this.hasAttitude) return;
    this.borrowsAttitude = true;
    this.records.addAttitude({ kind: 'attitude', source, time, nedFromBody: frameFromBody });
  }

  /** The bearings have contradicted a filter. Once may be a slip of the wheels; twice running is a wrong setting. */
  noteContradiction(time: number): void {
    if (Math.abs(time - this.contradictedAt) < DOCK.doubtedS) this.doubtedUntil = time + DOCK.doubtedS;
    this.contradictedAt = time;
    this.foundTurn = undefined;
  }

  /** Whether a filter that starts now should look for the dock's yaw, and not take it as given. */
  seeksYaw(hasOdometry: boolean): boolean {
    const { installation } = this;
    if (!installation.dock) return false;
    if (hasSpreadTags(installation)) return hasOdometry || showsYawStanding(installation, this.heightM);
    return installation.arrayOn === 'ground' && hasOdometry && this.hasWheels;
  }

  /** The turn that was last found, or else none if the settings give a heading that shares the attitude's north. */
  get prior(): number | undefined {
    const { arrayOn, padHeading } = this.installation;
    const isGiven = !this.borrowsAttitude && (arrayOn === 'ground' || padHeading !== undefined);
    return this.foundTurn ?? (isGiven ? 0 : undefined);
  }

  /** Why a run that has taken this scene must give no pose, if it must not. */
  refusalOf(run: Run, { sighting }: Scene): DockRefusal | undefined {
    const { best } = run.filter;
    if (!run.seeksYaw)
      return this.borrowsAttitude && this.leverM > DOCK.harmlessLeverM ? 'dock-yaw-unclear' : undefined;
    if (isStrained(best, sighting) || sighting.time < this.doubtedUntil) return 'dock-misfit';
    const { turn, sigma } = yawOf(run.filter);
    if (sigma > DOCK.vaguestSigma) return 'dock-yaw-unclear';
    if (isBehindDock(best, this.installation)) return 'dock-misfit';
    if (sigma < DOCK.priorSigma) this.foundTurn = turn;
    return undefined;
  }

  /** Bearings have just given this run a pose; or, with no run, have shown that none should be carried on. */
  notePose(run: Run | undefined, time: number): void {
    this.last = run && { run, time, wayNed: run.filter.way?.positionNed };
  }

  /** For how long odometry alone has carried this run's pose. Undefined once that is too long, or too far. */
  carriedS({ filter }: Run, time: number): number | undefined {
    const { last } = this;
    const { way } = filter;
    if (last?.run.filter !== filter || !last.wayNed || !way) return undefined;
    const isNear = norm(subtract(way.positionNed, last.wayNed)) <= DOCK.carryM;
    return isNear && time - last.time <= (this.installation.dock?.carryS ?? 0) ? time - last.time : undefined;
  }

  /** From the filter's north to that of what is published. A borrowed north gives way to the dock's configured one. */
  turnOfNorth({ seeksYaw, filter }: Run): number {
    return this.borrowsAttitude && seeksYaw ? -filter.best.turn : 0;
  }

  /** The estimate as it is published, with all the doubt that the dock's yaw adds. */
  published(estimate: Estimate, run: Run): Estimate {
    const north = fromEuler(0, 0, this.turnOfNorth(run));
    const isOfArray = this.installation.arrayOn === 'ground' && !this.borrowsAttitude;
    return {
      ...estimate,
      positionNed: rotate(north, estimate.positionNed),
      covarianceNed: propagate(toMatrix(north), this.widened(estimate.covarianceNed, run.filter, run.seeksYaw)),
      velocityNed: rotate(north, estimate.velocityNed),
      turn: run.seeksYaw && !isOfArray ? 0 : estimate.turn,
    };
  }

  /** A place that rests on a yaw that was not measured is as doubtful as that yaw makes it. */
  widened(covarianceNed: Mat3, filter: Filter, seeksYaw: boolean): Mat3 {
    if (seeksYaw) return addMatrices(covarianceNed, yawOf(filter).spreadNed);
    if (!this.installation.dock || this.installation.arrayOn === 'ground') return covarianceNed;
    // The range that two tags give goes as the cosine of the yaw.
    const rangeM = hasSpreadTags(this.installation) ? norm(filter.best.state.vector(0)) : 0;
    const sigmaM = (this.leverM + rangeM / 2) * (this.prior === undefined ? UNKNOWN_TURN : DOCK.priorSigma);
    return addMatrices(covarianceNed, spanned([1, 0, 0], [0, 1, 0], sigmaM ** 2, 0, sigmaM ** 2));
  }

  /** Undefined without the vehicle's attitude. */
  poseOf(
    fix: Pick<Fix, 'time' | 'positionNed' | 'covarianceNed' | 'nedFromVehicle' | 'nedFromDeck' | 'turn'>,
    run: Run,
  ): DockPose | undefined {
    const docked = run.seeksYaw ? this.measured(yawOf(run.filter), run) : this.given(fix);
    return fix.nedFromVehicle && dockPoseOf(fix.time, fix, fix.nedFromVehicle, docked);
  }

  private measured({ turn, sigma }: Yaw, run: Run): Docked {
    return { nedFromDock: fromEuler(0, 0, (this.installation.padHeading ?? 0) + turn + this.turnOfNorth(run)), sigma };
  }

  private given({ nedFromDeck, turn }: Pick<Fix, 'nedFromDeck' | 'turn'>): Docked | undefined {
    const { padHeading, arrayOn } = this.installation;
    if (padHeading === undefined || this.borrowsAttitude) return undefined;
    const found = arrayOn === 'ground' ? fromRotationVector(turn) : IDENTITY;
    return { nedFromDock: compose(found, compose(nedFromDeck, fromEuler(0, 0, padHeading))) };
  }

  /** How far the tags are from the pad, or from the vehicle's centre. */
  private get leverM(): number {
    return norm(middleOfTags(this.installation));
  }
}
