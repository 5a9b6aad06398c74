import { DOWN, norm, scale, turnAbout, unit, wrapAngle, type Vec3 } from '../core/geometry/vector';
import type { RangeMeasurement } from '../core/measurement';
import { HEADING, HEIGHT, NEAREST, RANGE, SURVEY, TIMING } from './constants';
import { Distances, type Biases, type DistanceOptions } from './distances';
import { Filter } from './filter';
import type { Guess, Hypothesis, Known, Lie } from './hypothesis';
import type { Journal } from './journal';
import { lineEstimateOf, type LineEstimate } from './line-estimate';
import { varianceAlong, type Observation } from './models/bearing';
import { lineAt, type Ends } from './models/line-of-sight';
import { NOW } from './models/model';
import { beliefIn, rangeIn } from './monitor/finding';
import type { Fit } from './monitor/fit';
import type { Path } from './path';
import { lineSeenAt } from './pose';
import type { Records } from './records';
import { rangeByCrossing, rangeByHeight, slopeGivesRange } from './start';
import { PAD_VELOCITY } from './state';
import type { Vehicle } from './vehicle';

/** The models are linearised again so many times, where one bearing and one distance do not give the start exactly. */
const REFINEMENTS = 2;

/** A bearing, and all else that is known of its moment. */
export interface Epoch {
  readonly path: Path;
  readonly observation: Observation;
  /** The fresh bearings on other lines of sight, and the fresh ranges by the name of theirs. */
  readonly others: readonly { readonly path: Path; readonly observation: Observation }[];
  readonly ranges: () => readonly (readonly [path: string, sample: RangeMeasurement])[];
  readonly nearM?: number;
}

/** What a survey says: of the vehicle; and, if it is sure, of the pad. */
export interface Prior {
  readonly turn?: number;
  readonly turnSigma?: number;
  readonly known: readonly Known[];
}

/** What outlasts a run. */
export interface RunContext {
  readonly records: Records;
  readonly options: DistanceOptions;
  readonly vehicle: Vehicle;
  /** The monitor's explanation. There is none with a survey that is sure. */
  readonly adopted?: Fit;
  readonly biases: Biases;
  readonly prior?: Prior;
}

interface Range {
  readonly rangeM: number;
  readonly sigmaM: number;
}

const isParked = ({ isModelled, state }: Vehicle): boolean => isModelled && !state?.armed;

const turnOf = ({ adopted, prior }: RunContext): number => (adopted ? beliefIn(adopted).turn : (prior?.turn ?? 0));

/** Whether the vehicle may be about level with the pad, and so near enough to be looked for with no range at all. */
function mayBeNear({ time, coneAxis }: Observation, records: Records): boolean {
  const height = records.heightAt(time);
  return height ? Math.abs(height.heightM) <= RANGE.blind.belowM : !coneAxis;
}

/** Whether a hypothesis has the line of sight within the bearing's error of the horizon, where a height gives any range. */
function hasSunk({ state }: Hypothesis, observation: Observation): boolean {
  const slope = unit(lineAt(observation.ends, state, NOW))[2];
  return !(slope ** 2 > varianceAlong(observation, DOWN));
}

/** By whatever is surest. */
export function firstRange(
  { observation, others, ranges, nearM }: Omit<Epoch, 'path'>,
  context: RunContext,
): number | undefined {
  const { records, options, vehicle, biases } = context;
  const height = records.heightAt(observation.time);
  // With antennas in a line, nothing but a height says how far up the vehicle is.
  if (observation.coneAxis && !height) return undefined;
  const crossing = others.map((other) => other.observation);
  const rangeM = ranges().at(0)?.[1].rangeM ?? nearM ?? rangeByCrossing(observation, crossing, turnOf(context));
  if (rangeM !== undefined || !height) return rangeM;
  const doubted = !height.ranged && vehicle.odometryAt(observation.time) !== undefined;
  return rangeByHeight(
    observation,
    { heightM: height.heightM - (height.ranged ? 0 : (biases.altitude?.mean ?? 0)) },
    doubted
      ? { leastM: NEAREST.byAltitudeM, slackM: 2 * HEIGHT.altitude.sigma }
      : { leastM: NEAREST.metres, slackM: 2 * (height.sigmaM ?? options.heightStdM) },
  );
}

/** With nothing else to give a range, the monitor's window may have one from the vehicle's motion across the bearing. */
function rangeByMotion({ observation }: Epoch, { records, vehicle, adopted }: RunContext): Range | undefined {
  if (!adopted || !vehicle.odometryAt(observation.time) || !mayBeNear(observation, records)) return undefined;
  const range = rangeIn(adopted);
  return range.sigmaM < RANGE.blind.share * range.rangeM ? range : undefined;
}

/** With neither odometry nor a model, nothing could contradict a heading. */
function turnSigmaOf(time: number, { vehicle, adopted, prior }: RunContext): number {
  if (!adopted) return prior?.turnSigma ?? SURVEY.kept.turn;
  const turnSigma = beliefIn(adopted).turnSigma * (adopted.explanation.keepsHeading ? 1 : HEADING.refined.sigmas);
  if (vehicle.isModelled) return Math.max(turnSigma, prior ? HEADING.surveyingSigma : HEADING.modelledSigma);
  return vehicle.odometryAt(time) ? turnSigma : 0;
}

function lieOf(time: number, context: RunContext): Lie {
  const moving = context.adopted?.explanation.padMoves ? context.adopted : undefined;
  return {
    turn: turnOf(context),
    turnSigma: turnSigmaOf(time, context),
    padVelocity: moving && {
      ned: moving.point.padVelocityNed,
      sigma: 2 * Math.sqrt(moving.state.variance(PAD_VELOCITY) + moving.state.variance(PAD_VELOCITY + 1)),
    },
  };
}

function guessOf({ time, direction }: Observation, { rangeM, sigmaM }: Range, context: RunContext): Guess {
  const known = context.vehicle.isModelled ? context.prior?.known : undefined;
  return { ...lieOf(time, context), line: scale(direction, rangeM), rangeSigmaM: sigmaM, known };
}

/** One filter, from its start to the gap or the contradiction that ends it. */
export class Run {
  readonly filter: Filter;
  readonly distances: Distances;
  hasGivenFix = false;
  /** It began with a vehicle that has a model, and was disarmed. */
  private readonly parked: boolean;
  private rangeFound = false;
  /** It began with a range from motion alone. */
  private isBlind = false;

  private constructor(
    guess: Guess,
    time: number,
    ends: Ends,
    private context: RunContext,
    journal?: Journal,
  ) {
    const { records, options, vehicle, biases, prior } = context;
    this.filter = new Filter(time, ends, guess, vehicle, journal);
    this.filter.isSurveyed = prior?.turn !== undefined;
    this.filter.isLone = options.installation.arrays.length === 1 && options.installation.tags.size < 2;
    this.distances = new Distances(this.filter, records, options, biases);
    this.parked = isParked(vehicle) && context.adopted !== undefined;
  }

  /** With no bearing: at about this place from a surveyed pad. The fix itself is yet to be fused. */
  static byGnss(time: number, ends: Ends, placeNed: Vec3, context: RunContext): Run {
    const line = lineSeenAt(ends, { positionNed: placeNed, turn: turnOf(context) });
    const guess = { ...lieOf(time, context), line, rangeSigmaM: norm(line), known: context.prior?.known };
    const run = new Run(guess, time, ends, context);
    run.filter.lastBearingAt = -Infinity;
    return run;
  }

  static start(epoch: Epoch, context: RunContext, journal?: Journal): Run | 'no-range' | 'inconsistent' {
    const { observation } = epoch;
    const rangeM = firstRange(epoch, context);
    const range = rangeM === undefined ? rangeByMotion(epoch, context) : { rangeM, sigmaM: 3 * rangeM + 10 };
    if (!range) return 'no-range';
    const { time, ends } = observation;
    let guess = guessOf(observation, range, context);
    for (let n = 0; n < REFINEMENTS && (epoch.others.length > 0 || observation.coneAxis); n++) {
      const trial = new Run(guess, time, ends, context);
      trial.begin(epoch);
      const { lead } = trial.filter;
      guess = {
        ...guess,
        line: turnAbout(observation.ends.pivot, -lead.turn, lineAt(observation.ends, lead.state, NOW)),
      };
    }
    const run = new Run(guess, time, ends, context, journal);
    run.isBlind = rangeM === undefined;
    return run.begin(epoch) ? run : 'inconsistent';
  }

  /** Whether a sample of this time can be fused. */
  reaches(time: number): boolean {
    const { filter } = this;
    const coasts = filter.isModelled && !this.parked;
    return (coasts || Math.abs(time - filter.lastBearingAt) < TIMING.gapS) && filter.momentAt(time) !== undefined;
  }

  predict(time: number): void {
    this.filter.predict(time, this.distances.nearestM(time));
  }

  /** Takes up the monitor's explanation, by running the filter again if that is far from its own. False if it cannot. */
  follow(adopted: Fit): boolean {
    const { filter } = this;
    const [now, then] = [adopted.explanation, this.context.adopted?.explanation];
    if (now.mirrored !== then?.mirrored || now.leftOut !== then.leftOut) return false;
    const { turn } = beliefIn(adopted);
    const isWithin = (other: number, angle: number): boolean => Math.abs(wrapAngle(other - turn)) <= angle;
    const { sigmas, moved, strayed } = HEADING.refined;
    const { guess } = filter.lead;
    const reach = Math.min(moved, Math.max(sigmas * guess.turnSigma, HEADING.contradicted));
    if (now.padMoves !== then.padMoves || !isWithin(guess.turn, reach)) {
      this.context = { ...this.context, adopted };
      const lead = filter.journal.replay(lieOf(filter.time, this.context));
      if (!lead) return now.padMoves === then.padMoves && isWithin(filter.lead.turn, reach);
      filter.lead = lead;
    }
    return isWithin(filter.lead.turn, strayed);
  }

  /** Whether a start from this epoch would now be another. */
  isOutgrown(epoch: Epoch): boolean {
    const { filter, context } = this;
    const { observation } = epoch;
    if (filter.isSurveyed) return false;
    if (filter.isModelled !== context.vehicle.isModelled || this.parked !== isParked(context.vehicle)) return true;
    if (this.isBlind) return firstRange(epoch, context) !== undefined || !mayBeNear(observation, context.records);
    const isLost = !this.rangeFound && !observation.coneAxis && hasSunk(filter.lead, observation);
    return isLost && firstRange(epoch, context) !== undefined;
  }

  /** Undefined while the range is not known well enough to give. */
  lineEstimate({ observation, others }: Epoch): LineEstimate | undefined {
    const { filter, distances } = this;
    const { time } = observation;
    const found = lineEstimateOf(filter, filter.momentAt(time) ?? NOW);
    // Just above the pad a height's error rivals the range, yet it scales the answer without turning it.
    const byHeight = distances.hasHeight(time) && slopeGivesRange(observation) && !hasSunk(filter.lead, observation);
    const byOthers = distances.knowsMotion || distances.hasRange(time) || others.length > 0;
    this.rangeFound = (byHeight && !this.isBlind) || (byOthers && found.rangeSigmaM < RANGE.maxShare * found.rangeM);
    return this.rangeFound ? found : undefined;
  }

  /** Says whether every sample that it starts from agrees with the others. */
  private begin(epoch: Epoch): boolean {
    const { filter, distances } = this;
    const { records, options } = this.context;
    const { time } = epoch.observation;
    // The surest first. The altitude comes last, since how far it is believed depends on what else there is.
    const bearings = [epoch, ...epoch.others].map(({ path, observation }) => path.begin(filter, observation));
    for (const [path, range] of epoch.ranges()) distances.range(path, range);
    const ranged = records.rangedHeightAt(time);
    const height = ranged && distances.height(ranged);
    const altitude = records.altitudeAt(time);
    if (altitude && (ranged ?? !options.rangefinderOnly)) distances.height(altitude);
    if (epoch.nearM) distances.nearField(time, epoch.nearM);
    return bearings.every(({ verdict }) => verdict === 'fused') && height?.verdict !== 'reset';
  }
}
