import { IDENTITY, rotate } from '../core/geometry/rotation';
import { norm, scale, wrapAngle, ZERO } from '../core/geometry/vector';
import { arrayNamed } from '../core/installation';
import {
  mirrorImage,
  type AirspeedMeasurement,
  type AttitudeMeasurement,
  type BearingMeasurement,
  type GnssMeasurement,
  type HeightMeasurement,
  type Measurement,
  type RangeMeasurement,
  type VehicleMeasurement,
} from '../core/measurement';
import type { Aid, DockNews, Estimate, Fix } from '../core/position';
import { isPossible } from '../core/possible';
import { untested, type Status } from '../core/status';
import type { Survey } from '../core/survey';
import type { BearingResult, Refusal } from './bearing-result';
import { AIRSPEED, BEARING, GATE, GNSS, HEADING, MONITOR, SURVEY, TIMING } from './constants';
import { Docking } from './dock/docking';
import { aidOf, estimateOf } from './estimate';
import type { Filter } from './filter';
import { positionFrom } from './fix';
import type { Journal } from './journal';
import { lineEstimateOf, type LineEstimate } from './line-estimate';
import { Memory } from './memory';
import { airspeedModel, planeModel } from './models/airspeed';
import { isCoarse, observationOf, pathBlocks } from './models/bearing';
import { gnssModel, gnssVelocityModel } from './models/gnss';
import { atDock, isBehind, lineAt, type Ends } from './models/line-of-sight';
import { NOW } from './models/model';
import { beliefIn, type Finding } from './monitor/finding';
import { Monitors, type MonitorOptions, type Placing } from './monitor/monitors';
import { OwnMotion } from './own-motion';
import { Paths } from './paths';
import { Records } from './records';
import { firstRange, Run, type Epoch, type RunContext } from './run';
import { SharedHeading } from './shared-heading';
import type { SharedPad } from './shared-pad';
import { crossesWidely } from './start';
import { Surveyor } from './surveyor';
import { Vehicle, type VehicleOptions } from './vehicle';

export type EstimatorOptions = MonitorOptions & VehicleOptions & { readonly pad?: SharedPad };

const refused = (fix: Refusal, status = untested('unused')): BearingResult => ({ status, fix });

/** A sample that lags, at the time at which it was true. */
const whenTrue = <T extends { time: number; lagS?: number }>(sample: T): T =>
  sample.lagS ? { ...sample, time: sample.time - sample.lagS } : sample;

/** Takes every measurement, once and at its own time, and says where the vehicle is from the pad. */
export class Estimator {
  readonly records: Records;
  readonly vehicle: Vehicle;
  readonly surveyor: Surveyor;
  readonly docking: Docking;
  readonly motion: OwnMotion;
  readonly monitors: Monitors;
  private memory = new Memory();
  private readonly paths: Paths;
  private run?: Run;
  /** The ends of the last bearing, and what the filter made of it, if it gave a fix. */
  private last?: { readonly ends: Ends; found?: LineEstimate };
  /** At the last bearing of a surveyed pad. */
  private surveyedFinding?: Finding;
  /** What the monitor had of the bearings, at the last one. */
  private followed?: { readonly epoch: object; readonly mirrored: boolean };
  private readonly sharedHeading?: SharedHeading;
  private isCopter = false;

  constructor(private readonly options: EstimatorOptions) {
    this.records = new Records(options);
    this.paths = new Paths(this.records, options);
    this.vehicle = new Vehicle(this.records, options);
    this.surveyor = new Surveyor(this.records, this.vehicle);
    this.motion = new OwnMotion(this.vehicle, this.records);
    this.monitors = new Monitors(this.records, this.motion, options);
    this.sharedHeading = options.pad && new SharedHeading(options.pad, this.monitors);
    this.docking = new Docking(this.records, this.vehicle, this.monitors.sightings, options);
  }

  /** Any measurement but a bearing. */
  add(sample: Exclude<Measurement, BearingMeasurement>): Status {
    if (!isPossible(sample)) return untested('impossible');
    this.monitors.tend();
    switch (sample.kind) {
      case 'attitude':
        return this.addAttitude(sample);
      case 'deck-attitude':
        return this.records.addAttitude(sample);
      case 'odometry':
        this.docking.noteOdometry(sample);
        return this.records.addOdometry(sample);
      case 'height':
        return this.addHeight(sample);
      case 'range':
        return this.addRange(whenTrue(sample));
      case 'gnss':
        return this.addGnss(sample);
      case 'airspeed':
        return this.addAirspeed(sample);
      case 'vehicle':
        return this.addVehicle(sample);
    }
  }

  /** A bearing that is to give no position. The monitor may yet find that its tag is this vehicle's. */
  watch(given: BearingMeasurement): void {
    const bearing = whenTrue(given);
    const ends = this.records.endsOf(bearing);
    if (typeof ends === 'object' && !this.surveyor.survey) this.monitors.watch(bearing, this.placingOf(bearing, ends));
  }

  /** A bearing of a tag and an array that have their places. One that is `suspect` is gated, but starts no filter. */
  addBearing(given: BearingMeasurement, suspect = false): BearingResult {
    const heard = whenTrue(given);
    const { time } = heard;
    const headless = this.docking.headlessEndsOf(heard);
    const ends = headless ?? this.records.endsOf(heard);
    if (typeof ends === 'string') return refused(ends === 'unplaced' ? 'inconsistent' : ends);
    const isOutOfView = this.docking.isOutOfView(time, atDock(ends));
    if (isOutOfView && !this.options.gnssBackup) return refused('outlier');
    if (headless) return suspect ? refused('outlier') : this.dockBy(heard, headless, given.time);
    this.last = { ends };
    this.paths.last = heard;
    if (this.sharedHeading?.follow(time) && !this.run?.filter.isSurveyed) this.restart();
    const { fault, adopted } = this.consult(heard, ends) ?? {};
    const mirrored = adopted?.explanation.mirrored;
    const { leftOut } = this.monitors;
    const bearing = mirrored ? mirrorImage(heard) : heard;
    const seeksYaw = this.docking.seeksYaw(time);
    const isLeftOut = leftOut !== undefined && leftOut === arrayNamed(this.options.installation, heard.array)?.name;
    if ((seeksYaw || this.docking.isAfloat(bearing)) && !this.options.gnssBackup) {
      this.restart();
      if (fault) return refused(this.docking.giveUp(fault));
      if (isLeftOut) return refused('bad-array');
      const result = suspect ? this.docking.contradict() : this.dockBy(bearing, atDock(ends), given.time);
      return typeof result.fix === 'string' ? result : { ...result, fix: Object.assign(result.fix, { mirrored }) };
    }
    if (fault) {
      if (!this.surveyor.survey) this.restart();
      return refused(fault);
    }
    if (isLeftOut) return refused('bad-array');
    if (this.monitors.isBehind) return refused('behind-array');
    const epoch = this.paths.epochOf(bearing, ends);
    if (!seeksYaw) return this.docking.assume(this.filterBy(epoch, given.time, suspect));
    // The backup needs the filter's position everywhere, and the dock's own fit gives only its pose.
    const isTrusted = !suspect && !isOutOfView && this.monitors.blame.on === 'nobody';
    const { dock, halt, badTag } = isTrusted ? this.dockBy(bearing, atDock(ends), given.time, epoch) : ({} as DockNews);
    return Object.assign(this.filterBy(epoch, given.time, suspect), { dock, halt, badTag });
  }

  /** The filter, moved on if need be, if it can take a sample of this time. */
  filterAt(time: number): Filter | undefined {
    return this.runAt(time)?.filter;
  }

  /** A steady fix of the receiver's own, for the GNSS backup. It makes the survey, and then needs no bearing to start a filter. */
  addFix(fix: GnssMeasurement): Status {
    const { surveyor, monitors } = this;
    const { time } = fix;
    this.motion.noteGnss(fix);
    const sighted = surveyor.survey ? undefined : monitors.sightedAt(time);
    if (!surveyor.survey) surveyor.begin(sighted, fix);
    const filter = this.filterAt(time);
    const [placeNed, ends] = [surveyor.placeOf(fix), this.last?.ends];
    if (placeNed && ends && !filter?.isSurveyed) {
      // A filter that has only flown past the array is surer than it should be.
      if (filter && sighted?.follows && surveyor.accepts(filter)) filter.isSurveyed = true;
      else this.run = Run.byGnss(time, ends, placeNed, this.contextAt(time));
    }
    return surveyor.fuse(this.filterAt(time), fix);
  }

  /** The next bearing starts a new filter. */
  restart(): void {
    this.run = undefined;
  }

  /** Carried on from the last fix, for as long as the filter lasts. */
  estimateAt(time: number): Estimate | undefined {
    const filter = this.run?.reaches(time) ? this.run.filter : undefined;
    const moment = filter?.momentAt(time);
    if (!filter || !moment) return undefined;
    const coasts = filter.isModelled && (filter.isSurveyed || this.run?.hasGivenFix);
    const found = this.last?.found ?? (coasts ? lineEstimateOf(filter, moment) : undefined);
    if (!found) return undefined;
    const position = estimateOf(filter, moment, found, this.records.gnssOrigin);
    const estimate = Object.assign(position, { integrity: this.monitors.integrityOf(position, time) });
    const rangeOffsetsM = this.run?.distances.rangeOffsetsM;
    return rangeOffsetsM ? { rangeOffsetsM, ...estimate } : estimate;
  }

  /** The same for an autopilot to fly by, for as long as it is sure enough. */
  aidAt(time: number): Aid | undefined {
    const filter = this.filterAt(time);
    const estimate = filter && this.estimateAt(time);
    return estimate && aidOf(estimate, filter, this.vehicle.processModelAt(time));
  }

  private dockBy(
    bearing: BearingMeasurement,
    ends: Ends,
    time: number,
    epoch = this.paths.epochOf(bearing, ends),
  ): BearingResult {
    return this.docking.addBearing(bearing, ends, epoch, time, (position) => this.monitors.integrityOf(position, time));
  }

  /** The fix is for `fixTime`, which is later than a bearing that lags. */
  private filterBy(epoch: Epoch, fixTime: number, suspect: boolean): BearingResult {
    const { time } = epoch.observation;
    let run = this.run?.reaches(time) ? this.run : undefined;
    const journal = run?.filter.isSurveyed ? undefined : run?.filter.journal;
    let status = untested('reset');
    if (run) {
      status = this.offer(run, epoch);
      const harmless = status.verdict !== 'gated' || Math.hypot(...status.innovation) <= BEARING.harmless;
      if (!harmless || (status.verdict === 'unused' && run.filter.isSurveyed)) {
        epoch.path.observation = undefined;
        return refused('outlier', status);
      }
      if (status.verdict === 'reset' || run.isOutgrown(epoch)) run = undefined;
    } else if (suspect) return refused('outlier');

    if (!run) {
      const started = this.start(epoch, status.verdict === 'reset' ? journal : undefined);
      if (typeof started === 'string') return refused(started === 'no-range' ? this.whyNoRange(epoch) : started);
      run = started;
    }
    return this.conclude(run, epoch, status, fixTime);
  }

  private placingOf(bearing: BearingMeasurement, ends: Ends): Placing {
    const { time } = bearing;
    const isAtDock = this.docking.seeksYaw(time) && !this.options.gnssBackup;
    const rangeM = (): number => {
      const { filter } = this.run ?? {};
      if (filter?.isSurveyed) return norm(lineAt(ends, filter.lead.state, NOW));
      const observation = observationOf(time, bearing, ends, { slow: 0, white: 0 }, pathBlocks(0));
      const epoch = { observation, others: [], ranges: () => this.records.rangesAt(time) };
      return firstRange(epoch, this.contextAt(time)) ?? MONITOR.firstRangeM;
    };
    return { path: this.paths.nameOf(bearing) ?? '', ends: isAtDock ? atDock(ends) : ends, isAtDock, rangeM };
  }

  /** Shows a bearing to its monitor, and gives up whatever was found by an explanation that has fallen. */
  private consult(bearing: BearingMeasurement, ends: Ends): Finding | undefined {
    const { monitors, followed, run } = this;
    const { survey } = this.surveyor;
    if (survey) return this.consultSurveyed(bearing, ends, survey);
    const { finding, epoch } = monitors.follow(bearing, this.placingOf(bearing, ends));
    const mirrored = monitors.isMirrored;
    this.followed = { epoch, mirrored };
    if (followed && followed.mirrored !== mirrored) {
      this.paths.clear();
      this.docking.restart();
    }
    if (followed?.epoch !== epoch && run?.filter.odometry) this.restart();
    else if (run && !run.follow(finding.adopted)) {
      this.memory = new Memory();
      this.restart();
    }
    return finding;
  }

  /** With GNSS, the survey is cross-checked. Without, the monitor has only a copter's lean to go by. */
  private consultSurveyed(bearing: BearingMeasurement, ends: Ends, survey: Survey): Finding | undefined {
    const { monitors, surveyor } = this;
    const before = this.surveyedFinding;
    const finding = monitors.followSurveyed(bearing, this.placingOf(bearing, ends), survey);
    this.surveyedFinding = finding;
    if (!finding) return undefined;
    // The vehicle's model still carries it on, from before the bearings went wrong.
    if (finding.fault && !before?.fault) this.run?.filter.forget('bearings', bearing.time - MONITOR.unnoticedS);
    const { turn, turnSigma, mirrored } = beliefIn(finding.adopted);
    const wasMirrored = before?.adopted.explanation.mirrored ?? false;
    const isOtherwise = mirrored !== wasMirrored || Math.abs(wrapAngle(turn - survey.turn)) > HEADING.refined.moved;
    if (isOtherwise && !finding.fault) {
      surveyor.survey = { ...survey, turn, turnSigma };
      this.paths.clear();
      this.restart();
    }
    return finding;
  }

  /** With no GNSS, nothing else says that a copter which has landed far off stays where it is. */
  private addVehicle(sample: VehicleMeasurement): Status {
    const { time, motion } = sample;
    this.vehicle.state = sample;
    this.isCopter ||= motion === 'copter';
    const filter = this.isCopter && motion === 'surface' && this.surveyor.survey ? this.filterAt(time) : undefined;
    filter?.offer({ source: 'rest', time, model: gnssVelocityModel(ZERO), timeoutS: GATE.timeoutS.gnssVelocity });
    return untested('fused');
  }

  private addAttitude(sample: AttitudeMeasurement): Status {
    if (this.docking.noteAttitude()) this.forgetNorth();
    const status = this.records.addAttitude(sample);
    if (this.vehicle.isModelled) this.motion.noteAttitude(sample.time, this.surveyor.survey);
    return status;
  }

  private forgetNorth(): void {
    this.records.forgetAttitudes();
    this.memory = new Memory();
    this.monitors.clear();
    this.paths.clear();
    this.restart();
  }

  /** Sets a bearing against the filter. The verdict is `reset` if the filter must start again. */
  private offer(run: Run, epoch: Epoch): Status {
    const { filter } = run;
    const { path, observation } = epoch;
    run.predict(observation.time);
    filter.ends = observation.ends;
    if (epoch.others.some((other) => crossesWidely(observation, other.observation)))
      filter.crossedAt = observation.time;
    const line = filter.isSurveyed ? lineAt(observation.ends, filter.lead.state, NOW) : ZERO;
    const watched = norm(line) > SURVEY.watchedBeyondM;
    const isSure = filter.lead.levelSigmaM < norm(line);
    if (watched && isSure && isBehind(observation.ends, line, filter.lead.turn)) return untested('unused');

    const kind = epoch.others.length > 0 ? 'bearingOfSeveral' : 'bearing';
    const surveyedKind = this.monitors.isCrossChecking ? 'crossCheckedBearing' : 'surveyedBearing';
    const status = path.offer(filter, observation, GATE.timeoutS[watched ? surveyedKind : kind]);
    if (status.verdict === 'fused') this.follow(run, epoch);
    return status;
  }

  private contextAt(time: number): RunContext {
    const { records, options, vehicle, surveyor } = this;
    const biases = this.memory.recall(time, vehicle.odometryAt(time)?.leg);
    return { records, options, vehicle, biases, prior: options.gnssBackup ? surveyor.prior : undefined };
  }

  private start(epoch: Epoch, journal?: Journal): Run | 'no-range' | 'inconsistent' {
    const adopted = this.surveyor.survey ? undefined : this.monitors.finding?.adopted;
    const started = Run.start(epoch, { ...this.contextAt(epoch.observation.time), adopted }, journal);
    // A surveyed filter may be all that the vehicle has to fly by, so it goes on until another can start.
    if (typeof started === 'object') this.run = started;
    else if (adopted) this.run = undefined;
    return started;
  }

  /** The run, moved on if need be, if it can take a sample of this time. */
  private runAt(time: number): Run | undefined {
    const { run } = this;
    if (!run?.reaches(time)) return undefined;
    if (time - run.filter.time > TIMING.aheadS) run.predict(time);
    return run;
  }

  private addHeight(sample: HeightMeasurement): Status {
    if (this.options.fixedHeightM !== undefined) return untested('unused');
    const status = this.runAt(sample.time)?.distances.height(sample) ?? untested('unused');
    if (status.verdict !== 'gated') this.records.addHeight(sample);
    return status;
  }

  private addRange(given: RangeMeasurement): Status {
    const { tags } = this.options.installation;
    const sample = tags.size === 1 ? { ...given, tag: given.tag ?? [...tags.keys()][0] } : given;
    const path = this.paths.nameOf(sample);
    if (path === undefined || !this.paths.isOfOurTag(sample)) return untested('unplaced');
    const status = this.runAt(sample.time)?.distances.range(path, sample) ?? untested('unused');
    if (status.verdict !== 'gated') this.records.addRange(path, sample);
    return status;
  }

  private addGnss({ time, position, sigmaM = GNSS.sigmaM }: GnssMeasurement): Status {
    const positionNed = this.records.addGnss(time, position);
    const filter = this.runAt(time)?.filter;
    if (!filter || filter.ageOf('gnss', time) < GNSS.intervalS) return untested('unused');
    return filter.offer({ source: 'gnss', time, model: gnssModel(positionNed, sigmaM), timeoutS: GATE.timeoutS.gnss });
  }

  private addAirspeed({ time, speed, sigma = AIRSPEED.sigma }: AirspeedMeasurement): Status {
    const filter = this.runAt(time)?.filter;
    const attitude = this.records.attitudes.attitude.at(time);
    if (!filter || typeof attitude === 'string') return untested('unused');
    const forwardNed = rotate(attitude.nedFromBody, [1, 0, 0]);
    const model =
      filter.isModelled && this.vehicle.state?.motion === 'plane'
        ? planeModel(speed, sigma, attitude.nedFromBody)
        : airspeedModel(speed, sigma, forwardNed, this.vehicle.odometryAt(time)?.velocityNed ?? ZERO);
    return filter.offer({ source: 'airspeed', time, model, timeoutS: GATE.timeoutS.airspeed });
  }

  /** Fuses what comes with a bearing that has been fused. */
  private follow(run: Run, { observation: { time }, nearM }: Epoch): void {
    run.filter.lastBearingAt = time;
    const fixed = this.options.fixedHeightM !== undefined && this.records.rangedHeightAt(time);
    if (fixed) run.distances.height(fixed);
    if (nearM) run.distances.nearField(time, nearM);
  }

  private whyNoRange({ observation, others }: Epoch): Refusal {
    const height = this.records.heightAt(observation.time);
    if (!height) return others.length > 0 && !observation.coneAxis ? 'weak-geometry' : 'no-height';
    const belowPad = !height.ranged && height.heightM < -2 * (height.sigmaM ?? this.options.heightStdM);
    return belowPad ? 'negative-height' : 'weak-geometry';
  }

  /** The fix is for `time`, which is later than a bearing that lags. */
  private conclude(run: Run, epoch: Epoch, status: Status, time: number): BearingResult {
    const { records, memory, last } = this;
    const { filter, distances } = run;
    const { observation } = epoch;
    const { ends } = observation;
    const found = run.lineEstimate(epoch);
    if (!found || !last) return refused(this.whyNoRange(epoch), status);
    const { turn, turnSigma, rangeM } = found;
    memory.note(time, () => ({ leg: filter.odometry?.leg, biases: distances.biases }));
    last.found = found;
    if (distances.knowsMotion) this.sharedHeading?.offer(time, turn, turnSigma);
    run.hasGivenFix = true;

    const estimate = this.estimateAt(time);
    const vehicle = records.attitudes.attitude.at(time);
    const deck = this.options.installation.onDeck ? records.attitudes['deck-attitude'].at(time) : 'level';
    const others = epoch.others.map((other) => other.observation);
    const { survey } = this.surveyor;
    const moved = (filter.odometry ?? filter.isModelled) ? estimate : undefined;
    const isSharp = time === observation.time && !isCoarse(observation.noise);
    const position = isSharp ? positionFrom(observation, others, filter, found) : estimate;
    if (!position) return refused('outlier', status);
    const fix: Fix = {
      positionNed: position.positionNed,
      covarianceNed: position.covarianceNed,
      time,
      integrity: estimate && position === estimate ? estimate.integrity : this.monitors.integrityOf(position, time),
      nedFromVehicle: typeof vehicle === 'string' ? undefined : vehicle.nedFromBody,
      attitudeSigma: typeof vehicle === 'string' ? undefined : vehicle.sigma,
      nedFromDeck: typeof deck === 'string' ? IDENTITY : deck.nedFromBody,
      rangeM,
      turn: scale(ends.pivot, turn),
      mirrored: this.monitors.isMirrored,
      pad: survey && { place: estimate?.padPlace ?? survey.padPlace, sigmaM: survey.placeSigmaM },
      filter: moved,
    };
    return { status, fix, estimate };
  }
}
