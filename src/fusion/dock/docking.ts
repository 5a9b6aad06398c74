import { azimuthOf } from '../../core/geometry/frames';
import { addMatrices, spanned } from '../../core/geometry/matrix';
import {
  compose,
  fromEuler,
  fromRotationVector,
  IDENTITY,
  rotate,
  type Quaternion,
} from '../../core/geometry/rotation';
import { add, norm, scale, subtract, ZERO } from '../../core/geometry/vector';
import { arrayNamed, hasSpreadTags, type Installation } from '../../core/installation';
import type { BearingMeasurement, OdometryMeasurement } from '../../core/measurement';
import type { DockNews, Estimate, Fix, Integrity, Position } from '../../core/position';
import { untested } from '../../core/status';
import type { BearingResult, Refusal } from '../bearing-result';
import { DOCK, GATE } from '../constants';
import type { DistanceOptions } from '../distances';
import { endsOf, lineOf, type Ends } from '../models/line-of-sight';
import { ownLevelM } from '../monitor/finding';
import type { Sighting } from '../monitor/keyframe';
import type { Sightings } from '../monitor/sightings';
import type { OdometryPose } from '../odometer';
import { UNKNOWN_WAY, wayBy, type Way } from '../own-motion';
import type { Records } from '../records';
import type { Epoch } from '../run';
import { rangeByCrossing } from '../start';
import { POSITION, TURN, VELOCITY } from '../state';
import type { Vehicle } from '../vehicle';
import { HeldAxis } from './axis';
import { BorrowedNorth } from './borrowed-north';
import { newsOf, type Sighted } from './carrier';
import { dockEstimateOf, type Placed } from './estimate';
import { DockFinder, type Given } from './finder';
import { middleOfTags, showsYawStanding } from './layout';
import type { Docked } from './pose';
import { levelOf } from './rivals';
import { taughtIn, type Taught } from './taught';

/** Nothing at all says which way the dock is turned: an error of a radian, at the lever of its tags. */
const UNKNOWN_TURN = 1;

/** The estimator's dealings with the pad as a dock: its pose from the vehicle, and its yaw where that can be measured. */
export class Docking {
  /** No attitude has ever come, so the odometry's yaw serves as one. Its north is wherever the robot booted. */
  borrowsAttitude = false;
  private hasAttitude = false;
  private hasWheels = false;
  private finder: DockFinder;
  private contradictions = 0;
  private axis = new HeldAxis();
  private last?: Sighted & { readonly speed: number; readonly heading?: Quaternion };
  private readonly north = new BorrowedNorth();
  private readonly installation: Installation;
  private readonly taught: ReadonlyMap<string, Taught>;

  constructor(
    private readonly records: Records,
    private readonly vehicle: Vehicle,
    private readonly sightings: Sightings,
    private readonly options: DistanceOptions,
  ) {
    this.installation = options.installation;
    this.finder = new DockFinder(this.installation);
    this.taught = taughtIn(this.installation);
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
    this.finder = new DockFinder(this.installation, this.finder.suspect);
    this.axis = new HeldAxis();
    this.last = undefined;
  }

  /** The monitor has found that the bearings do not follow the robot. Tags that are listed are its dock's, so it is the settings. */
  giveUp(fault: 'wrong-tag' | 'stuck'): Refusal {
    this.restart();
    return fault === 'wrong-tag' && hasSpreadTags(this.installation) ? 'dock-misfit' : fault;
  }

  /** A bearing is an outlier. Odometry does not carry a pose on against a run of them. */
  contradict(status = untested('unused')): BearingResult {
    if (++this.contradictions >= GATE.agreeing) this.last = undefined;
    return { status, fix: 'outlier' };
  }

  noteOdometry(sample: OdometryMeasurement): void {
    const { source, time, frameFromBody } = sample;
    this.hasWheels = frameFromBody !== undefined;
    if (!this.installation.dock || !frameFromBody || this.hasAttitude) return;
    this.borrowsAttitude = true;
    const nedFromBody = this.north.attitudeOf({ ...sample, frameFromBody });
    this.records.addAttitude({ kind: 'attitude', source, time, nedFromBody });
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

  /**
   * Whether this is a boat's case, though it has no yaw to show: nothing gives its motion, and the geometry can show its
   * height. The filter would take a tide for the arrays' errors, so the same window serves. On real logs of receivers whose
   * error is uneven, the filter does better.
   */
  isAfloat({ time, floorAngle }: BearingMeasurement): boolean {
    const { installation, records, vehicle } = this;
    const isOnWater = installation.dock !== undefined && installation.arrayOn === 'ground' && records.slackAt(time) > 1;
    return isOnWater && floorAngle === undefined && !vehicle.isModelled && !this.odometryAt(time);
  }

  /** Those of a vehicle that has never given an attitude, if its tags can show its heading. */
  headlessEndsOf({ time, array, tag }: BearingMeasurement): Ends | undefined {
    const { installation } = this;
    const mounted = arrayNamed(installation, array);
    const isHeadless = installation.arrayOn === 'ground' && !this.hasAttitude && !this.borrowsAttitude;
    if (!mounted || !isHeadless || !this.seeksYaw(time)) return undefined;
    return { ...endsOf(installation, mounted, tag, IDENTITY, IDENTITY), turning: 'vehicle' };
  }

  /** Whether the dock has been found, and has this tag where its bearing would be worse than none. */
  isOutOfView(time: number, ends: Ends): boolean {
    return this.finder.isOutOfView(time, this.wayAt(time, this.odometryAt(time)), ends);
  }

  /** A bearing, while the yaw is sought or the vehicle is afloat. The fix is for `time`, which is later than a bearing that lags. */
  addBearing(
    bearing: BearingMeasurement,
    ends: Ends,
    epoch: Epoch,
    time: number,
    integrityOf: (position: Position) => Integrity,
  ): BearingResult {
    const then = this.odometryAt(bearing.time);
    const plain = this.sightings.of(bearing, epoch.path.name, ends);
    // A slow error of the attitude turns all the bearings alike, and so the dock with them.
    const attitudeError = { ...plain.attitudeError, slow: 0 };
    const sighting = { ...plain, attitudeError, way: this.wayAt(bearing.time, then) };
    const given = this.givenWith(sighting, epoch);
    const { seeksYaw } = given;
    const { status, found } = this.finder.see(sighting, given);
    if (!found) return this.contradict(status);
    this.contradictions = 0;
    const { doubt, pose, state, badTag } = found;
    // An array on the dock has the robot's place without its yaw, if the tag is at the robot's centre; and a boat's.
    const isCentred = this.borrowsAttitude && ends.turning === 'pad' && norm(ends.vehicleArm) === 0;
    this.last = undefined;
    if (doubt) this.axis = new HeldAxis();
    if (doubt && !(doubt === 'dock-yaw-unclear' && (isCentred || ends.turning === 'vehicle')))
      return { status, fix: doubt, badTag };

    const odometry = this.odometryAt(time);
    const coasted = scale(state.vector(VELOCITY), time - bearing.time);
    const positionNed = add(
      pose.positionNed,
      odometry && then ? subtract(odometry.positionNed, then.positionNed) : coasted,
    );
    const turnOfNorth = this.borrowsAttitude ? -pose.turn : undefined;
    const placed = { seeksYaw, time, positionNed, odometry, turning: ends.turning, turnOfNorth, ...found };
    const published = dockEstimateOf(placed);
    // The monitor has the attitude's north. It says whether these bearings can be believed, and the fit says how far.
    const monitored = integrityOf({ positionNed, covarianceNed: published.covarianceNed });
    const excessM = Number.isFinite(monitored.protectionLevelM) ? found.excessM : Infinity;
    const integrity = { ...monitored, protectionLevelM: levelOf(published.covarianceNed) + excessM };
    const estimate = Object.assign(published, { integrity });
    const fix = this.fixOf(placed, estimate, ends);
    const covarianceNed = state.matrix(POSITION);
    const protectionLevelM = Math.max(integrity.protectionLevelM, levelOf(covarianceNed) + excessM);
    const sighted = { time, odometry, positionNed, covarianceNed, protectionLevelM, docked: this.dockedIn(placed) };
    if (!seeksYaw) return this.assume({ status, fix, estimate });
    if (!doubt)
      this.last = {
        speed: norm(estimate.velocityNed),
        heading: fix.headingSigma === undefined ? undefined : fix.nedFromVehicle,
        ...(this.hasWheels ? this.axis.hold(sighted) : sighted),
      };
    return { status, fix, estimate, badTag, ...this.newsAt(time) };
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
    const protectionLevelM = Math.max(fix.integrity.protectionLevelM, ownLevelM({ positionNed, covarianceNed }));
    this.last = {
      time,
      odometry: this.odometryAt(time),
      positionNed,
      covarianceNed,
      protectionLevelM,
      docked: this.givenBy(fix),
      speed: Math.min(DOCK.stopping.usualSpeed, norm(result.estimate?.velocityNed ?? ZERO)),
    };
    const integrity = { ...fix.integrity, protectionLevelM };
    const { status, estimate } = result;
    return { status, estimate, fix: { ...fix, covarianceNed, integrity }, ...this.newsAt(time) };
  }

  /** The pose by odometry, for a little while after the last bearing that gave one. */
  carriedAt(time: number): DockNews {
    const carriedS = time - (this.last?.time ?? Infinity);
    return carriedS >= DOCK.carryAfterS && carriedS <= (this.installation.dock?.carryS ?? 0) ? this.newsAt(time) : {};
  }

  /** Wheels owe nothing to GNSS or to our own positions, so they serve even where the vehicle is moved by a model. */
  private odometryAt(time: number): OdometryPose | undefined {
    const isOwn = this.hasWheels && this.vehicle.isModelled;
    return isOwn ? this.records.odometer.at(time) : this.vehicle.odometryAt(time);
  }

  /** Wheels that stand do not drift. */
  private wayAt(time: number, odometry?: OdometryPose): Way {
    if (!odometry) return { ...UNKNOWN_WAY, sigmaM: DOCK.swayM };
    const yaw = azimuthOf(rotate(this.attitudeAt(time)?.nedFromBody ?? IDENTITY, [1, 0, 0]));
    return { yaw, ...wayBy(odometry), ...(this.hasWheels && { wander: 0 }) };
  }

  /** The settings' heading, if that shares the attitude's north: no turn. */
  private get prior(): number | undefined {
    const { arrayOn, padHeading } = this.installation;
    return !this.borrowsAttitude && (arrayOn === 'ground' || padHeading !== undefined) ? 0 : undefined;
  }

  private givenWith({ ends, range, time }: Sighting, { observation, others }: Epoch): Given {
    const { fixedHeightM: heightM, heightStdM } = this.options;
    const crossing = others.map((other) => other.observation);
    return {
      taught: this.taught,
      height: heightM === undefined ? undefined : { heightM, sigmaM: heightStdM * this.records.slackAt(time) },
      seeksYaw: this.seeksYaw(time),
      prior: ends.turning === 'vehicle' ? undefined : this.prior,
      rangeM: () => range?.rangeM ?? rangeByCrossing(observation, crossing, 0) ?? DOCK.fit.firstM,
    };
  }

  private newsAt(time: number): DockNews {
    const { last, hasWheels } = this;
    const nedFromVehicle = last?.heading ?? this.attitudeAt(time)?.nedFromBody;
    if (!last || !nedFromVehicle) return {};
    const odometry = this.odometryAt(time);
    const speed = odometry ? norm(odometry.velocityNed) : last.speed;
    return newsOf(last, { time, nedFromVehicle, odometry, speed, hasWheels }, this.installation.dock?.clearanceM);
  }

  private attitudeAt(time: number): { nedFromBody: Quaternion; sigma: number } | undefined {
    const attitude = this.records.attitudes.attitude.at(time);
    return typeof attitude === 'string' ? undefined : attitude;
  }

  private dockedIn({ pose, state, turning, restsOnPrior }: Placed): Docked {
    const heading = (this.installation.padHeading ?? 0) + (turning === 'vehicle' ? 0 : pose.turn);
    return { nedFromDock: fromEuler(0, 0, heading), sigma: Math.sqrt(state.variance(TURN)), isMeasured: !restsOnPrior };
  }

  private givenBy({ nedFromDeck, turn }: Fix): Docked | undefined {
    const { padHeading, arrayOn } = this.installation;
    if (padHeading === undefined || this.borrowsAttitude) return undefined;
    const found = arrayOn === 'ground' ? fromRotationVector(turn) : IDENTITY;
    const nedFromDock = compose(found, compose(nedFromDeck, fromEuler(0, 0, padHeading)));
    return { nedFromDock, sigma: DOCK.priorSigma, isMeasured: false };
  }

  private fixOf({ pose, state, turning, turnOfNorth = 0 }: Placed, estimate: Estimate, ends: Ends): Fix {
    const { time, positionNed, covarianceNed, turn, integrity } = estimate;
    const attitude = this.attitudeAt(time);
    const heading = { nedFromVehicle: fromEuler(0, 0, pose.turn), headingSigma: Math.sqrt(state.variance(TURN)) };
    return {
      time,
      integrity,
      positionNed,
      covarianceNed,
      nedFromVehicle: attitude && compose(fromEuler(0, 0, turnOfNorth), attitude.nedFromBody),
      attitudeSigma: attitude?.sigma,
      ...(turning === 'vehicle' && heading),
      nedFromDeck: IDENTITY,
      rangeM: norm(lineOf(ends, pose.positionNed, pose.turn)),
      turn: scale(ends.pivot, turning === 'dock' ? turnOfNorth : turn),
      filter: estimate,
    };
  }
}
