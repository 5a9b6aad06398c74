import { cross, DOWN, norm, scale, subtract, turnAbout, unit, type Vec3 } from '../core/geometry/vector';
import type { RangeMeasurement } from '../core/measurement';
import { consensusOf, type Consensus } from './consensus';
import { HEADING, HEIGHT, NEAREST, RANGE, SURVEY, TIMING } from './constants';
import { Distances, type Biases, type DistanceOptions } from './distances';
import { FilterBank, levelSpeed } from './filter-bank';
import type { Guess, Hypothesis, Known } from './hypothesis';
import { varianceAlong, type Observation } from './models/bearing';
import { lineAt } from './models/line-of-sight';
import { NOW } from './models/model';
import type { Path } from './path';
import type { Records } from './records';
import {
  blindGuesses,
  favouredGuess,
  guessesAround,
  movingShareOf,
  rangeByCrossing,
  rangeByHeight,
  slopeGivesRange,
} from './start';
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

/** What a survey says. One that is not `sure` only says which heading to favour. */
export interface Prior {
  readonly turn: number;
  readonly known: readonly Known[];
  readonly sure: boolean;
}

/** What outlasts a run. */
interface RunContext {
  readonly records: Records;
  readonly options: DistanceOptions;
  readonly vehicle: Vehicle;
  readonly turn: number;
  readonly biases: Biases;
  readonly prior?: Prior;
}

const hovers = ({ time, ends }: Observation, vehicle: Vehicle): boolean =>
  vehicle.isModelled
    ? !vehicle.state?.armed
    : levelSpeed(vehicle.odometryAt(time)?.velocityNed, ends) < HEADING.speed / 3;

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
function firstRange({ observation, others, ranges, nearM }: Epoch, context: RunContext): number | undefined {
  const { records, options, vehicle, turn, biases } = context;
  const height = records.heightAt(observation.time);
  // With antennas in a line, nothing but a height says how far up the vehicle is.
  if (observation.coneAxis && !height) return undefined;
  const crossing = others.map((other) => other.observation);
  const rangeM = ranges().at(0)?.[1].rangeM ?? nearM ?? rangeByCrossing(observation, crossing, turn);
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

/** With neither odometry nor a model, nothing could tell one heading from another. */
function guessesFrom(favoured: Guess, { time, ends }: Observation, context: RunContext, hovering: boolean): Guess[] {
  const { vehicle, options, prior } = context;
  if (vehicle.odometryAt(time))
    return guessesAround(favoured, hovering, movingShareOf(ends, options.installation.onDeck));
  if (!vehicle.isModelled) return [favoured];
  const guess = { ...favoured, known: prior?.known };
  if (prior?.sure) return [{ ...guess, turnSigma: SURVEY.kept.turn }];
  return guessesAround({ ...guess, turnSigma: HEADING.favoured.modelledSigma }, hovering, 0);
}

/** One filter, from its start to the gap or the contradiction that ends it. */
export class Run {
  readonly filter: FilterBank;
  readonly distances: Distances;
  hasGivenFix = false;
  /** Every sample that it was started from agreed with the others. */
  private readonly consistent: boolean;
  private readonly startNed?: Vec3;
  private rangeFound = false;

  private constructor(
    guesses: readonly Guess[],
    epoch: Epoch,
    private readonly context: RunContext,
    /** It began with no range; or with a vehicle that had not yet moved across, so that no other heading was tried. */
    private readonly begun: 'blind' | 'hovering' | 'in full',
  ) {
    const { records, options, vehicle, biases } = context;
    const { time, ends } = epoch.observation;
    const filter = new FilterBank(time, ends, guesses, vehicle);
    const distances = new Distances(filter, records, options, biases, epoch.observation.isUneven);
    this.filter = filter;
    this.distances = distances;
    this.startNed = filter.odometry?.positionNed;

    // The surest first. The altitude comes last, since how far it is believed depends on what else there is.
    const bearings = [epoch, ...epoch.others].map(({ path, observation }) => path.begin(filter, observation));
    for (const [path, range] of epoch.ranges()) distances.range(path, range);
    const ranged = records.rangedHeightAt(time);
    const height = ranged && distances.height(ranged);
    const altitude = records.altitudeAt(time);
    if (altitude && (ranged ?? !options.rangefinderOnly)) distances.height(altitude);
    if (epoch.nearM) distances.nearField(time, epoch.nearM);
    this.consistent = bearings.every(({ verdict }) => verdict === 'fused') && height?.verdict !== 'reset';
  }

  static start(epoch: Epoch, context: RunContext): Run | 'no-range' | 'inconsistent' {
    const { observation } = epoch;
    const { records, vehicle, turn, prior } = context;
    const hasOdometry = vehicle.odometryAt(observation.time) !== undefined;
    const rangeM = firstRange(epoch, context);
    let run: Run;
    if (rangeM === undefined) {
      if (!hasOdometry || !mayBeNear(observation, records)) return 'no-range';
      run = new Run(blindGuesses(observation.direction, turn), epoch, context, 'blind');
    } else {
      let guess = favouredGuess(scale(observation.direction, rangeM), turn, hasOdometry);
      for (let n = 0; n < REFINEMENTS && (epoch.others.length > 0 || observation.coneAxis); n++) {
        const { best } = new Run([guess], epoch, context, 'in full').filter;
        const line = turnAbout(observation.ends.pivot, -best.turn, lineAt(observation.ends, best.state, NOW));
        guess = favouredGuess(line, turn, hasOdometry);
      }
      const hovering = (hasOdometry || vehicle.isModelled) && !prior?.sure && hovers(observation, vehicle);
      run = new Run(
        guessesFrom(guess, observation, context, hovering),
        epoch,
        context,
        hovering ? 'hovering' : 'in full',
      );
      if (prior?.sure) run.filter.settle();
    }
    return run.consistent ? run : 'inconsistent';
  }

  /** It has weighed every heading, and the motion has left only one. */
  provesHeading({ turnSigma, headingDoubt }: Consensus): boolean {
    const { sigma, doubt } = SURVEY.heading;
    return this.begun === 'in full' && this.distances.knowsMotion && turnSigma < sigma && headingDoubt < doubt;
  }

  /** Whether a sample of this time can be fused. */
  reaches(time: number): boolean {
    const { filter } = this;
    const coasts = filter.isModelled && this.begun !== 'hovering';
    return (coasts || Math.abs(time - filter.lastBearingAt) < TIMING.gapS) && filter.momentAt(time) !== undefined;
  }

  predict(time: number): void {
    this.filter.predict(time, this.distances.nearestM(time));
  }

  /** Whether a start from this epoch would now try other guesses. */
  isOutgrown(epoch: Epoch): boolean {
    const { filter, context } = this;
    if (filter.isSurveyed) return false;
    if (filter.isModelled !== context.vehicle.isModelled) return true;
    if (filter.isModelled && this.begun !== 'hovering' && hovers(epoch.observation, context.vehicle)) return true;
    if (this.begun === 'blind')
      return firstRange(epoch, this.context) !== undefined || !mayBeNear(epoch.observation, this.context.records);
    const { observation } = epoch;
    if (!this.rangeFound && !observation.coneAxis && this.filter.hypotheses.every((each) => hasSunk(each, observation)))
      return firstRange(epoch, this.context) !== undefined;
    return this.begun === 'hovering' && !hovers(epoch.observation, this.context.vehicle);
  }

  /** Undefined while the range is not known well enough to give. */
  consensus({ observation, others }: Epoch, standingTurn: number): Consensus | undefined {
    const { filter, distances } = this;
    const { time, direction } = observation;
    const consensus = consensusOf(filter, filter.momentAt(time) ?? NOW, standingTurn);
    const share = consensus.rangeSigmaM / consensus.rangeM;
    if (this.begun === 'blind' && filter.odometry && this.startNed) {
      // Until the vehicle has moved across the bearing, guesses agree only by chance.
      const acrossM = norm(cross(subtract(filter.odometry.positionNed, this.startNed), direction));
      this.rangeFound = this.rangeFound
        ? share < 2 * RANGE.agreement
        : share < RANGE.agreement && acrossM > RANGE.parallax * consensus.rangeM;
    } else {
      // Just above the pad a height's error rivals the range, yet it scales the answer without turning it.
      const byHeight = distances.hasHeight(time) && slopeGivesRange(observation) && !hasSunk(filter.best, observation);
      const byOthers = distances.knowsMotion || distances.hasRange(time) || others.length > 0;
      this.rangeFound = byHeight || (byOthers && share < RANGE.maxShare);
    }
    return this.rangeFound ? consensus : undefined;
  }
}
