import { cross, DOWN, norm, scale, subtract, turnAbout, unit, type Vec3 } from '../core/geometry/vector';
import type { RangeMeasurement } from '../core/measurement';
import { consensusOf, type Consensus } from './consensus';
import { HEADING, HEIGHT, NEAREST, RANGE, SURVEY, TIMING } from './constants';
import { Distances, type Biases, type DistanceOptions } from './distances';
import { Filter, levelSpeed } from './filter';
import type { Guess, Hypothesis, Known } from './hypothesis';
import { varianceAlong, type Sighting } from './models/bearing';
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
export interface Scene {
  readonly path: Path;
  readonly sighting: Sighting;
  /** The fresh bearings on other lines of sight, and the fresh ranges by the name of theirs. */
  readonly others: readonly { readonly path: Path; readonly sighting: Sighting }[];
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
export interface Setting {
  readonly records: Records;
  readonly options: DistanceOptions;
  readonly vehicle: Vehicle;
  readonly turn: number;
  readonly biases: Biases;
  readonly prior?: Prior;
}

const hovers = ({ time, ends }: Sighting, vehicle: Vehicle): boolean =>
  vehicle.isModelled ? !vehicle.state?.armed : levelSpeed(vehicle.wayAt(time)?.velocityNed, ends) < HEADING.speed / 3;

/** Whether the vehicle may be about level with the pad, and so near enough to be looked for with no range at all. */
function mayBeNear({ time, coneAxis }: Sighting, records: Records): boolean {
  const height = records.heightAt(time);
  return height ? Math.abs(height.heightM) <= RANGE.blind.belowM : !coneAxis;
}

/** Whether a hypothesis has the line of sight within the bearing's error of the horizon, where a height gives any range. */
function hasSunk({ state }: Hypothesis, sighting: Sighting): boolean {
  const slope = unit(lineAt(sighting.ends, state, NOW))[2];
  return !(slope ** 2 > varianceAlong(sighting, DOWN));
}

/** By whatever is surest. */
function firstRange({ sighting, others, ranges, nearM }: Scene, setting: Setting): number | undefined {
  const { records, options, vehicle, turn, biases } = setting;
  const height = records.heightAt(sighting.time);
  // With antennas in a line, nothing but a height says how far up the vehicle is.
  if (sighting.coneAxis && !height) return undefined;
  const crossing = others.map((other) => other.sighting);
  const rangeM = ranges().at(0)?.[1].rangeM ?? nearM ?? rangeByCrossing(sighting, crossing, turn);
  if (rangeM !== undefined || !height) return rangeM;
  const doubted = !height.ranged && vehicle.wayAt(sighting.time) !== undefined;
  return rangeByHeight(
    sighting,
    { heightM: height.heightM - (height.ranged ? 0 : (biases.altitude?.mean ?? 0)) },
    doubted
      ? { leastM: NEAREST.byAltitudeM, slackM: 2 * HEIGHT.altitude.sigma }
      : { leastM: NEAREST.metres, slackM: 2 * (height.sigmaM ?? options.heightStdM) },
  );
}

/** With neither odometry nor a model, nothing could tell one heading from another. */
function guessesFrom(favoured: Guess, { time, ends }: Sighting, setting: Setting, hovering: boolean): Guess[] {
  const { vehicle, options, prior } = setting;
  if (vehicle.wayAt(time)) return guessesAround(favoured, hovering, movingShareOf(ends, options.installation.onDeck));
  if (!vehicle.isModelled) return [favoured];
  const guess = { ...favoured, known: prior?.known };
  if (prior?.sure) return [{ ...guess, turnSigma: SURVEY.kept.turn }];
  return guessesAround({ ...guess, turnSigma: HEADING.favoured.modelledSigma }, hovering, 0);
}

/** One filter, from its start to the gap or the contradiction that ends it. */
export class Run {
  readonly filter: Filter;
  readonly distances: Distances;
  hasGivenFix = false;
  /** Every sample that it was started from agreed with the others. */
  private readonly consistent: boolean;
  private readonly startNed?: Vec3;
  private rangeFound = false;

  private constructor(
    guesses: readonly Guess[],
    scene: Scene,
    private readonly setting: Setting,
    /** It began with no range; or with a vehicle that had not yet moved across, so that no other heading was tried. */
    private readonly begun: 'blind' | 'hovering' | 'in full',
  ) {
    const { records, options, vehicle, biases } = setting;
    const { time, ends } = scene.sighting;
    const filter = new Filter(time, ends, guesses, vehicle);
    const distances = new Distances(filter, records, options, biases, scene.sighting.isUneven);
    this.filter = filter;
    this.distances = distances;
    this.startNed = filter.way?.positionNed;

    // The surest first. The altitude comes last, since how far it is believed depends on what else there is.
    const bearings = [scene, ...scene.others].map(({ path, sighting }) => path.begin(filter, sighting));
    for (const [path, range] of scene.ranges()) distances.range(path, range);
    const ranged = records.rangedHeightAt(time);
    const height = ranged && distances.height(ranged);
    const altitude = records.altitudeAt(time);
    if (altitude && (ranged ?? !options.rangefinderOnly)) distances.height(altitude);
    if (scene.nearM) distances.nearField(time, scene.nearM);
    this.consistent = bearings.every(({ verdict }) => verdict === 'fused') && height?.verdict !== 'reset';
  }

  static start(scene: Scene, setting: Setting): Run | 'no-range' | 'inconsistent' {
    const { sighting } = scene;
    const { records, vehicle, turn, prior } = setting;
    const hasOdometry = vehicle.wayAt(sighting.time) !== undefined;
    const rangeM = firstRange(scene, setting);
    let run: Run;
    if (rangeM === undefined) {
      if (!hasOdometry || !mayBeNear(sighting, records)) return 'no-range';
      run = new Run(blindGuesses(sighting.direction, turn), scene, setting, 'blind');
    } else {
      let guess = favouredGuess(scale(sighting.direction, rangeM), turn, hasOdometry);
      for (let n = 0; n < REFINEMENTS && (scene.others.length > 0 || sighting.coneAxis); n++) {
        const { best } = new Run([guess], scene, setting, 'in full').filter;
        const line = turnAbout(sighting.ends.pivot, -best.turn, lineAt(sighting.ends, best.state, NOW));
        guess = favouredGuess(line, turn, hasOdometry);
      }
      const hovering = (hasOdometry || vehicle.isModelled) && !prior?.sure && hovers(sighting, vehicle);
      run = new Run(guessesFrom(guess, sighting, setting, hovering), scene, setting, hovering ? 'hovering' : 'in full');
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
    return (coasts || Math.abs(time - filter.sightedAt) < TIMING.gapS) && filter.momentAt(time) !== undefined;
  }

  predict(time: number): void {
    this.filter.predict(time, this.distances.nearestM(time));
  }

  /** Whether a start from this scene would now try other guesses. */
  isOutgrown(scene: Scene): boolean {
    const { filter, setting } = this;
    if (filter.isSurveyed) return false;
    if (filter.isModelled !== setting.vehicle.isModelled) return true;
    if (filter.isModelled && this.begun !== 'hovering' && hovers(scene.sighting, setting.vehicle)) return true;
    if (this.begun === 'blind')
      return firstRange(scene, this.setting) !== undefined || !mayBeNear(scene.sighting, this.setting.records);
    const { sighting } = scene;
    if (!this.rangeFound && !sighting.coneAxis && this.filter.hypotheses.every((each) => hasSunk(each, sighting)))
      return firstRange(scene, this.setting) !== undefined;
    return this.begun === 'hovering' && !hovers(scene.sighting, this.setting.vehicle);
  }

  /** Undefined while the range is not known well enough to give. */
  consensus({ sighting, others }: Scene, standingTurn: number): Consensus | undefined {
    const { filter, distances } = this;
    const { time, direction } = sighting;
    const consensus = consensusOf(filter, filter.momentAt(time) ?? NOW, standingTurn);
    const share = consensus.rangeSigmaM / consensus.rangeM;
    if (this.begun === 'blind' && filter.way && this.startNed) {
      // Until the vehicle has moved across the bearing, guesses agree only by chance.
      const acrossM = norm(cross(subtract(filter.way.positionNed, this.startNed), direction));
      this.rangeFound = this.rangeFound
        ? share < 2 * RANGE.agreement
        : share < RANGE.agreement && acrossM > RANGE.parallax * consensus.rangeM;
    } else {
      // Just above the pad a height's error rivals the range, yet it scales the answer without turning it.
      const byHeight = distances.hasHeight(time) && slopeGivesRange(sighting) && !hasSunk(filter.best, sighting);
      const byOthers = distances.knowsMotion || distances.hasRange(time) || others.length > 0;
      this.rangeFound = byHeight || (byOthers && share < RANGE.maxShare);
    }
    return this.rangeFound ? consensus : undefined;
  }
}
