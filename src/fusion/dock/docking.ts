import { addMatrices, diagonal, spanned, type Mat3 } from '../../core/geometry/matrix';
import {
  compose,
  fromEuler,
  fromRotationVector,
  IDENTITY,
  rotate,
  type Quaternion,
} from '../../core/geometry/rotation';
import { add, cross, dot, DOWN, norm, scale, subtract, ZERO, type Vec3 } from '../../core/geometry/vector';
import { hasSpreadTags, type Installation } from '../../core/installation';
import type { OdometryMeasurement } from '../../core/measurement';
import type { DockPose, Estimate, Fix, Integrity, Position } from '../../core/position';
import type { BearingResult } from '../bearing-result';
import { DOCK, ODOMETRY } from '../constants';
import type { DistanceOptions } from '../distances';
import { rangedHeightModel } from '../models/height';
import { atDock, lineOf } from '../models/line-of-sight';
import { NOW, type Sample } from '../models/model';
import { rangeErrors, rangeModel } from '../models/range';
import { ownLevelM } from '../monitor/finding';
import type { OdometryPose } from '../odometer';
import type { Records } from '../records';
import type { Epoch } from '../run';
import { jacobianOf, POSITION, TURN } from '../state';
import type { Vehicle } from '../vehicle';
import { DockFinder } from './finder';
import type { Fit } from './fit';
import { middleOfTags, showsYawStanding } from './layout';
import { dockPoseOf, type Docked } from './pose';

/** Nothing at all says which way the dock is turned: an error of a radian, at the lever of its tags. */
const UNKNOWN_TURN = 1;

/** The last pose that bearings gave, by the attitude's own north. */
interface Last extends Position {
  readonly time: number;
  readonly odometry?: OdometryPose;
  readonly docked?: Docked;
}

/** The estimator's dealings with the pad as a dock: its pose from the vehicle, and its yaw where that can be measured. */
export class Docking {
  /** No attitude has ever come, so the odometry's yaw serves as one. Its north is wherever the robot booted. */
  borrowsAttitude = false;
  private hasAttitude = false;
  private hasWheels = false;
  private finder: DockFinder;
  private last?: Last;
  private readonly installation: Installation;

  constructor(
    private readonly records: Records,
    private readonly vehicle: Vehicle,
    private readonly options: DistanceOptions,
  ) {
    this.installation = options.installation;
    this.finder = new DockFinder(this.installation);
  }

  /** Says whether the north has just changed, so that all that was found by the old one is void. */
  noteAttitude(): boolean {
    this.hasAttitude = true;
    if (!this.borrowsAttitude) return false;
    this.borrowsAttitude = false;
    this.restart();
    return true;
  }

  /** Forgets the approach so far. */
  restart(): void {
    this.finder = new DockFinder(this.installation);
    this.last = undefined;
  }

  noteOdometry({ source, time, frameFromBody }: OdometryMeasurement): void {
    this.hasWheels = frameFromBody !== undefined;
    if (!this.installation.dock || !frameFromBody || this.hasAttitude) return;
    this.borrowsAttitude = true;
    this.records.addAttitude({ kind: 'attitude', source, time, nedFromBody: frameFromBody });
  }

  /** Whether the dock's yaw can be looked for, and need not be taken as given. */
  seeksYaw(time: number): boolean {
    const { installation } = this;
    const { fixedHeightM } = this.options;
    // What has a changing height may be an aircraft, far off.
    if (!installation.dock || (fixedHeightM === undefined && this.records.heightAt(time))) return false;
    const hasOdometry = this.odometryAt(time) !== undefined;
    if (hasSpreadTags(installation)) return hasOdometry || showsYawStanding(installation, fixedHeightM);
    return installation.arrayOn === 'ground' && hasOdometry && this.hasWheels;
  }

  /** A bearing, while the yaw is sought. The fix is for `time`, which is later than a bearing that lags. */
  addBearing(epoch: Epoch, time: number, integrityOf: (position: Position) => Integrity): BearingResult {
    const { path, observation } = epoch;
    const { arrayOn, padHeading = 0 } = this.installation;
    const then = this.odometryAt(observation.time);
    const { status, fit, doubt } = this.finder.see(path.name, observation, then, this.distancesOf(epoch), this.prior);
    if (!fit) return { status, fix: 'outlier' };
    // An array on the dock has the robot's place without its yaw, if the tag is at the robot's centre.
    const hasPlace =
      !doubt ||
      (doubt === 'dock-yaw-unclear' &&
        this.borrowsAttitude &&
        norm(observation.ends.vehicleArm) === 0 &&
        arrayOn === 'ground');
    this.last = undefined;
    if (doubt && !hasPlace) return { status, fix: doubt };

    const odometry = this.odometryAt(time);
    const movedNed = odometry && then ? subtract(odometry.positionNed, then.positionNed) : ZERO;
    const placed = { ...fit, positionNed: add(fit.positionNed, movedNed) };
    const sigma = Math.sqrt(fit.state.variance(TURN));
    const docked = { nedFromDock: fromEuler(0, 0, padHeading + fit.turn), sigma, isMeasured: !fit.restsOnPrior };
    if (!doubt)
      this.last = {
        time,
        odometry,
        positionNed: placed.positionNed,
        covarianceNed: fit.state.matrix(POSITION),
        docked,
      };
    const published = this.estimateOf(placed, time, odometry);
    // The monitor has the attitude's north.
    const integrity = integrityOf({ positionNed: placed.positionNed, covarianceNed: published.covarianceNed });
    const estimate = { ...published, integrity };
    const fix = this.fixOf(fit, estimate, epoch);
    return { status, fix, estimate, dock: this.poseAt(time) };
  }

  /** Finishes a fix of the filter's, which took the dock's yaw as given. */
  assume(result: BearingResult): BearingResult {
    const { installation } = this;
    const { fix } = result;
    if (typeof fix === 'string') return result;
    const isOnVehicle = installation.dock !== undefined && installation.arrayOn === 'vehicle';
    const leverM = isOnVehicle ? norm(middleOfTags(installation)) : 0;
    if (this.borrowsAttitude && leverM > DOCK.harmlessLeverM) return { status: result.status, fix: 'dock-yaw-unclear' };

    // The place is as doubtful as that yaw makes it. The range that two tags give goes as the yaw's cosine, too.
    const turnSigma = this.prior === undefined ? UNKNOWN_TURN : DOCK.priorSigma;
    const variance = (turnSigma * (leverM + (isOnVehicle && hasSpreadTags(installation) ? fix.rangeM / 2 : 0))) ** 2;
    const covarianceNed = addMatrices(fix.covarianceNed, spanned([1, 0, 0], [0, 1, 0], variance, 0, variance));
    const { time, positionNed } = fix;
    this.last = {
      time,
      odometry: this.odometryAt(time),
      positionNed,
      covarianceNed,
      docked: this.givenBy(fix),
    };
    const protectionLevelM = Math.max(fix.integrity.protectionLevelM, ownLevelM({ positionNed, covarianceNed }));
    const integrity = { ...fix.integrity, protectionLevelM };
    return { ...result, fix: { ...fix, covarianceNed, integrity }, dock: this.poseAt(time) };
  }

  /** The pose by odometry, for a little while after the last bearing that gave one. */
  carriedAt(time: number): DockPose | undefined {
    const carriedS = time - (this.last?.time ?? Infinity);
    return carriedS >= DOCK.carryAfterS && carriedS <= (this.installation.dock?.carryS ?? 0)
      ? this.poseAt(time)
      : undefined;
  }

  /** Wheels owe nothing to GNSS or to our own positions, so they serve even where the vehicle is moved by a model. */
  private odometryAt(time: number): OdometryPose | undefined {
    const isOwn = this.hasWheels && this.vehicle.isModelled;
    return isOwn ? this.records.odometer.at(time) : this.vehicle.odometryAt(time);
  }

  /** The settings' heading, if that shares the attitude's north: no turn. */
  private get prior(): number | undefined {
    const { arrayOn, padHeading } = this.installation;
    return !this.borrowsAttitude && (arrayOn === 'ground' || padHeading !== undefined) ? 0 : undefined;
  }

  private poseAt(time: number): DockPose | undefined {
    const { last } = this;
    const nedFromVehicle = this.attitudeAt(time)?.nedFromBody;
    if (!last || !nedFromVehicle) return undefined;
    if (time === last.time) return dockPoseOf(time, last, nedFromVehicle, last.docked);

    const odometry = this.odometryAt(time);
    if (!odometry || odometry.leg !== last.odometry?.leg) return undefined;
    const metres = odometry.travelledM - last.odometry.travelledM;
    if (metres > DOCK.carryM) return undefined;
    const slip = (ODOMETRY.drift.share * metres) ** 2 + ODOMETRY.wander.perMetre * metres;
    const carried = {
      positionNed: add(last.positionNed, subtract(odometry.positionNed, last.odometry.positionNed)),
      covarianceNed: addMatrices(last.covarianceNed, diagonal(slip)),
    };
    return { ...dockPoseOf(time, carried, nedFromVehicle, last.docked), carriedS: time - last.time };
  }

  private attitudeAt(time: number): { nedFromBody: Quaternion; sigma: number } | undefined {
    const attitude = this.records.attitudes.attitude.at(time);
    return typeof attitude === 'string' ? undefined : attitude;
  }

  private givenBy({ nedFromDeck, turn }: Fix): Docked | undefined {
    const { padHeading, arrayOn } = this.installation;
    if (padHeading === undefined || this.borrowsAttitude) return undefined;
    const found = arrayOn === 'ground' ? fromRotationVector(turn) : IDENTITY;
    const nedFromDock = compose(found, compose(nedFromDeck, fromEuler(0, 0, padHeading)));
    return { nedFromDock, sigma: DOCK.priorSigma, isMeasured: false };
  }

  private distancesOf({ observation, ranges }: Epoch): Sample[] {
    const { records, options } = this;
    const height = records.rangedHeightAt(observation.time);
    const ranged = ranges().flatMap(([path, range]) => {
      const ends = records.endsOf(range);
      const { sigmaM = options.rangeStdM, offsetSigmaM = sigmaM, scaleSigma } = range;
      const errors = rangeErrors(path, options.rangeOffsetStdM ?? offsetSigmaM, scaleSigma);
      return typeof ends === 'string' ? [] : rangeModel(range.rangeM, sigmaM, atDock(ends), errors);
    });
    const models = height ? [rangedHeightModel(height.heightM, options.heightStdM), ...ranged] : ranged;
    return models.map((model) => ({ model, moment: NOW }));
  }

  /** From the attitude's north to that of what is published: a borrowed north gives way to the dock's configured one. */
  private turnOfNorth({ turn }: Fit): number {
    return this.borrowsAttitude ? -turn : 0;
  }

  private estimateOf(fit: Fit, time: number, odometry?: OdometryPose): Omit<Estimate, 'integrity'> {
    const { state, positionNed, turn } = fit;
    const north = fromEuler(0, 0, this.turnOfNorth(fit));
    const byTurn = this.borrowsAttitude ? cross(positionNed, DOWN) : ZERO;
    const jacobian = diagonal(1).map((published) => {
      const axis = rotate(fromEuler(0, 0, -this.turnOfNorth(fit)), published);
      return [...jacobianOf(POSITION, axis), [TURN, dot(axis, byTurn)] as const];
    });
    const row = (n: number): Vec3 =>
      [0, 1, 2].map((m) => state.covariance(jacobian[n], jacobian[m])) as [number, number, number];
    const covarianceNed: Mat3 = [row(0), row(1), row(2)];
    return {
      time,
      positionNed: rotate(north, positionNed),
      covarianceNed,
      velocityNed: rotate(north, odometry?.velocityNed ?? ZERO),
      velocityVariance: (odometry?.velocitySigma ?? DOCK.usualSpeed) ** 2,
      padVelocityNed: ZERO,
      turn: this.installation.arrayOn === 'ground' ? turn + this.turnOfNorth(fit) : 0,
      turnSigma: Math.sqrt(state.variance(TURN)),
    };
  }

  private fixOf(fit: Fit, estimate: Estimate, { observation: { ends } }: Epoch): Fix {
    const { time, positionNed, covarianceNed, turn, integrity } = estimate;
    const attitude = this.attitudeAt(time);
    return {
      time,
      integrity,
      positionNed,
      covarianceNed,
      nedFromVehicle: attitude && compose(fromEuler(0, 0, this.turnOfNorth(fit)), attitude.nedFromBody),
      attitudeSigma: attitude?.sigma,
      nedFromDeck: IDENTITY,
      rangeM: norm(lineOf(ends, fit.positionNed, fit.turn)),
      turn: scale(ends.pivot, ends.turning === 'dock' ? this.turnOfNorth(fit) : turn),
      filter: this.odometryAt(time) && estimate,
    };
  }
}
