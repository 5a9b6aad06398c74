import { IDENTITY, rotate } from '../core/geometry/rotation';
import { dot, norm, scale, turnAbout, ZERO, type Vec3 } from '../core/geometry/vector';
import { arrayNamed } from '../core/installation';
import type {
  AirspeedMeasurement,
  BearingMeasurement,
  GnssMeasurement,
  HeightMeasurement,
  Measurement,
  RangeMeasurement,
} from '../core/measurement';
import type { Aid, Estimate, Fix } from '../core/position';
import { isPossible } from '../core/possible';
import { untested, type Status } from '../core/status';
import type { BearingResult, Refusal } from './bearing-result';
import { consensusOf, type Consensus } from './consensus';
import { AIRSPEED, BEARING, GATE, GNSS, NEAR_FIELD, SURVEY, TIMING } from './constants';
import type { DistanceOptions } from './distances';
import { Docking } from './dock/docking';
import { aidOf, estimateOf } from './estimate';
import type { FilterBank } from './filter-bank';
import { positionFrom } from './fix';
import type { Hypothesis } from './hypothesis';
import { Memory } from './memory';
import { airspeedModel, planeModel } from './models/airspeed';
import { isCoarse, pathBlocks } from './models/bearing';
import { gnssModel } from './models/gnss';
import { atDock, lineAt, type Ends } from './models/line-of-sight';
import { NOW } from './models/model';
import { Path } from './path';
import { Records } from './records';
import { Run, type Epoch } from './run';
import type { SharedPad } from './shared-pad';
import { crossesWidely } from './start';
import { Surveyor } from './surveyor';
import { Vehicle, type VehicleOptions } from './vehicle';

export type EstimatorOptions = DistanceOptions & VehicleOptions & { readonly pad?: SharedPad };

const refused = (fix: Refusal, status = untested('unused')): BearingResult => ({ status, fix });

/** A sample that lags, at the time at which it was true. */
const whenTrue = <T extends { time: number; lagS?: number }>(sample: T): T =>
  sample.lagS ? { ...sample, time: sample.time - sample.lagS } : sample;

/** An array that is heard from behind gives the mirror image of the bearing. */
function isBehind(line: Vec3, { nedFromArray, pivot }: Ends, { turn, levelSigmaM }: Hypothesis): boolean {
  const back = turnAbout(pivot, turn, rotate(nedFromArray, [0, 0, 1]));
  return dot(line, back) > 0 && levelSigmaM < norm(line);
}

/** Takes every measurement, once and at its own time, and says where the vehicle is from the pad. */
export class Estimator {
  readonly records: Records;
  readonly vehicle: Vehicle;
  readonly surveyor: Surveyor;
  readonly docking: Docking;
  private memory = new Memory();
  private readonly paths = new Map<string, Path>();
  private run?: Run;
  /** The last bearing, and what the filter made of it, if it gave a fix. */
  private last?: { bearing: BearingMeasurement; consensus?: Consensus };
  private curvedAt = -Infinity;
  /** When this vehicle's motion last proved the pad's heading, and the time of the last heading that it has had from any. */
  private provedAt = -Infinity;
  private headingKnownAt = -Infinity;

  constructor(private readonly options: EstimatorOptions) {
    this.records = new Records(options);
    this.vehicle = new Vehicle(this.records, options);
    this.surveyor = new Surveyor(this.records, this.vehicle);
    this.docking = new Docking(this.records, this.vehicle, options);
  }

  /** Any measurement but a bearing. */
  add(sample: Exclude<Measurement, BearingMeasurement>): Status {
    if (!isPossible(sample)) return untested('impossible');
    switch (sample.kind) {
      case 'attitude':
        if (this.docking.noteAttitude()) this.forgetNorth();
        return this.records.addAttitude(sample);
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
        this.vehicle.state = sample;
        return untested('fused');
    }
  }

  /** A bearing of a tag and an array that have their places. One that is `suspect` is gated, but starts no filter. */
  addBearing(given: BearingMeasurement, suspect = false): BearingResult {
    const bearing = whenTrue(given);
    const { time } = bearing;
    const ends = this.records.endsOf(bearing);
    if (typeof ends === 'string') return refused(ends === 'unplaced' ? 'inconsistent' : ends);
    this.last = { bearing };
    if (this.docking.seeksYaw(time)) {
      this.restart();
      return suspect ? refused('outlier') : this.docking.addBearing(this.epochOf(bearing, atDock(ends)), given.time);
    }
    const epoch = this.epochOf(bearing, ends);
    this.followSharedHeading(time);
    if (!suspect && ends.turning === 'pad' && !this.options.installation.onDeck)
      epoch.path.motion.see(epoch.observation, this.vehicle.odometryAt(time), this.records.heightAt(time)?.heightM);

    let run = this.run?.reaches(time) ? this.run : undefined;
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
      const started = this.start(epoch);
      if (typeof started === 'string') return refused(started === 'no-range' ? this.whyNoRange(epoch) : started);
      run = started;
    }
    run.filter.prune();
    return this.docking.assume(this.conclude(run, epoch, status, given.time));
  }

  /** The filter, moved on if need be, if it can take a sample of this time. */
  filterAt(time: number): FilterBank | undefined {
    return this.runAt(time)?.filter;
  }

  /** The next bearing starts a new filter. */
  restart(): void {
    this.run = undefined;
  }

  /** Carried on from the last fix, for as long as the filter lasts. With `roughly`, a rough heading will do. */
  estimateAt(time: number, roughly = false): Estimate | undefined {
    const filter = this.run?.reaches(time) ? this.run.filter : undefined;
    const moment = filter?.momentAt(time);
    if (!filter || !moment) return undefined;
    const coasts = filter.isModelled && (filter.isSurveyed || this.run?.hasGivenFix);
    const consensus = this.last?.consensus ?? (coasts ? consensusOf(filter, moment, this.memory.turn) : undefined);
    if (!consensus || (consensus.headingUnclear && !(roughly && consensus.headingIsRough))) return undefined;
    const estimate = estimateOf(filter, moment, consensus, this.records.gnssOrigin);
    const rangeOffsetsM = this.run?.distances.rangeOffsetsM;
    return rangeOffsetsM ? { ...estimate, rangeOffsetsM } : estimate;
  }

  /** The same for an autopilot to fly by, for as long as it is sure enough. */
  aidAt(time: number): Aid | undefined {
    const filter = this.filterAt(time);
    const estimate = filter && this.estimateAt(time, true);
    return estimate && aidOf(estimate, filter, this.vehicle.processModelAt(time));
  }

  /** A vehicle that has not lately shown the pad's heading itself takes the one that another has. */
  private followSharedHeading(time: number): void {
    const heading = this.options.pad?.heading;
    if (!heading || heading.time <= this.headingKnownAt || Math.abs(time - this.provedAt) < TIMING.gapS) return;
    this.headingKnownAt = heading.time;
    if (this.memory.adopt(heading.turn) && !this.run?.filter.isSurveyed) this.restart();
  }

  private forgetNorth(): void {
    this.records.forgetAttitudes();
    this.memory = new Memory();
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
    const line = filter.isSurveyed ? lineAt(observation.ends, filter.best.state, NOW) : ZERO;
    const watched = norm(line) > SURVEY.watchedBeyondM;
    if (watched && isBehind(line, observation.ends, filter.best)) return untested('unused');

    const status = path.offer(filter, observation, GATE.timeoutS[watched ? 'surveyedBearing' : 'bearing']);
    const stepped = status.verdict === 'reset' || (filter.trustsSubFilters && filter.subFilters.sawStep);
    if (watched && stepped && this.surveyor.onGnss) {
      this.surveyor.giveUp(true);
      return { ...status, verdict: 'reset' };
    }
    if (status.verdict === 'fused') this.follow(run, epoch);
    return status;
  }

  private start(epoch: Epoch): Run | 'no-range' | 'inconsistent' {
    const { records, options, vehicle, surveyor } = this;
    const { time } = epoch.observation;
    const { prior } = surveyor;
    const known = this.memory.recall(time, vehicle.odometryAt(time)?.leg);
    const turn = prior && (prior.sure || known.turn === 0) ? prior.turn : known.turn;
    const started = Run.start(epoch, { records, options, vehicle, ...known, turn, prior });
    // A surveyed filter may be all that the vehicle has to fly by, so it goes on until another can start.
    if (typeof started === 'object') this.run = started;
    else if (!prior?.sure) this.run = undefined;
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
    const path = this.pathNameOf(sample);
    if (path === undefined || !this.isOfOurTag(sample)) return untested('unplaced');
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

  /** Undefined if the array or the tag has no place. */
  private pathNameOf({ array, tag = '' }: { array?: string; tag?: string }): string | undefined {
    const { installation } = this.options;
    const mounted = arrayNamed(installation, array);
    if (installation.tags.size === 0) return mounted?.name;
    return mounted && installation.tags.has(tag) ? `${mounted.name} ${tag}` : undefined;
  }

  /** Where no tags are listed, a range that names one must name the one that gives the bearings. */
  private isOfOurTag({ tag }: RangeMeasurement): boolean {
    const bearing = this.last?.bearing;
    if (this.options.installation.tags.size > 0 || tag === undefined || bearing?.tag === undefined) return true;
    return [bearing.tag, bearing.address, bearing.name].includes(tag);
  }

  private epochOf(bearing: BearingMeasurement, ends: Ends): Epoch {
    const { records, paths } = this;
    const { time } = bearing;
    const name = this.pathNameOf(bearing) ?? '';
    const path = paths.get(name) ?? new Path(name, pathBlocks(paths.size, bearing.floorAngle), this.options.gnssBackup);
    paths.set(name, path);

    const { arrayOn, onDeck } = this.options.installation;
    const history = records.attitudes[arrayOn === 'vehicle' ? 'attitude' : 'deck-attitude'];
    const carrier = arrayOn === 'vehicle' || onDeck ? history.at(time) : 'fixed';
    const error =
      typeof carrier === 'string' ? { slow: 0, white: 0 } : { slow: records.attitudeSigma, white: carrier.sigma };
    return {
      path,
      observation: path.see(bearing, ends, error),
      others: [...paths.values()].flatMap((other) =>
        other !== path && other.observation && Math.abs(time - other.observation.time) < TIMING.freshS.bearing
          ? { path: other, observation: other.observation }
          : [],
      ),
      ranges: () => records.rangesAt(time).filter(([, range]) => this.isOfOurTag(range)),
      nearM: this.confirmedNearM(bearing),
    };
  }

  /** In the last 40 cm the wave's curve gives a rough range, where an altitude can be wrong by ten times that. */
  private confirmedNearM({ time, nearM = Infinity }: BearingMeasurement): number | undefined {
    if (nearM >= NEAR_FIELD.furthestM || this.options.fixedHeightM !== undefined) return undefined;
    const confirmed = Math.abs(time - this.curvedAt) < NEAR_FIELD.confirmedWithinS;
    this.curvedAt = time;
    const height = this.records.heightAt(time);
    const low = height && height.heightM < NEAR_FIELD.below[height.ranged ? 'rangedM' : 'altitudeM'];
    return confirmed && low ? nearM : undefined;
  }

  /** Fuses what comes with a bearing that has been fused. */
  private follow(run: Run, { observation: { time }, nearM }: Epoch): void {
    run.filter.noteBearing(time);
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
    if (epoch.path.motion.isContradicted) return refused('wrong-tag', status);
    const consensus = run.consensus(epoch, memory.turn);
    if (!consensus || !last) return refused(this.whyNoRange(epoch), status);
    if (consensus.headingUnclear) return refused('heading-unclear', status);
    const { turn, turnSigma, rangeM, rangeSigmaM } = consensus;
    memory.note(time, () => ({
      leg: filter.odometry?.leg,
      turn: consensus.turnIsSure ? turn : memory.turn,
      biases: distances.biases,
    }));
    last.consensus = consensus;
    if (this.options.pad && run.provesHeading(consensus)) {
      this.options.pad.heading = { turn, time };
      this.provedAt = this.headingKnownAt = time;
    }
    run.hasGivenFix = true;

    const estimate = this.estimateAt(time);
    const vehicle = records.attitudes.attitude.at(time);
    const deck = this.options.installation.onDeck ? records.attitudes['deck-attitude'].at(time) : 'level';
    const others = epoch.others.map((other) => other.observation);
    const { survey } = this.surveyor;
    const moved = (filter.odometry ?? filter.isModelled) ? estimate : undefined;
    const isSharp = time === observation.time && !isCoarse(observation.noise);
    const position = isSharp ? positionFrom(observation, others, filter, consensus) : estimate;
    if (!position) return refused('outlier', status);
    const fix: Fix = {
      positionNed: position.positionNed,
      covarianceNed: position.covarianceNed,
      time,
      nedFromVehicle: typeof vehicle === 'string' ? undefined : vehicle.nedFromBody,
      attitudeSigma: typeof vehicle === 'string' ? undefined : vehicle.sigma,
      nedFromDeck: typeof deck === 'string' ? IDENTITY : deck.nedFromBody,
      rangeM,
      turn: scale(ends.pivot, turn),
      pad: survey && { place: estimate?.padPlace ?? survey.padPlace, sigmaM: survey.placeSigmaM },
      filter: moved && {
        turn,
        turnSigma,
        rangeM,
        rangeSigmaM,
        state: { positionNed: moved.positionNed, covarianceNed: moved.covarianceNed },
        velocityNed: moved.velocityNed,
        velocityVariance: moved.velocityVariance,
        padVelocityNed: moved.padVelocityNed,
        innovation: turnAbout(ends.pivot, filter.best.turn, epoch.path.innovation ?? ZERO),
        misfit: status.testRatio * GATE.nis,
      },
    };
    return { status, fix, estimate };
  }
}
