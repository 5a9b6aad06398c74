import { nedOffset, type Geodetic } from '../core/geometry/geodetic';
import { norm, wrapAngle } from '../core/geometry/vector';
import type { GnssMeasurement } from '../core/measurement';
import { sum } from '../core/statistics';
import { untested, type Status } from '../core/status';
import type { Survey } from '../core/survey';
import { GATE, GNSS, SURVEY } from './constants';
import type { FilterBank } from './filter-bank';
import { gnssPositionModel, gnssTestModel, gnssVelocityModel, type GnssErrors } from './models/gnss';
import { NOW } from './models/model';
import type { Records } from './records';
import type { Prior } from './run';
import { POSITION } from './state';
import { knownOf, knownOfVehicle, surveyOf } from './survey';
import type { Vehicle } from './vehicle';

/** How one fix compares with what is known without GNSS. A wild one has a speed or an accuracy that no good fix has. */
export type GnssFinding = 'close' | 'fair' | 'wrong' | 'wild';

/** Learns where the pad is, and how it lies, while GNSS is good; and then says whether GNSS still is. */
export class Surveyor {
  /** As the oldest sub-filter has it, since that is the least likely to have learnt from a spoof. Undefined until it is whole. */
  survey?: Survey;
  /** An earlier one, which may no longer hold. */
  unchecked?: Survey;
  missing: 'heading' | 'place' = 'heading';
  /** GNSS is being fused. */
  onGnss = true;
  /** The last survey was given up because the bearings contradicted it. */
  contradicted = false;
  /** Of this run's last survey. A saved one's may be another pad's, and would turn every fix until motion showed that. */
  private lastTurn = 0;

  constructor(
    private readonly records: Records,
    private readonly vehicle: Vehicle,
  ) {}

  /** For a filter that is about to start. */
  get prior(): Prior | undefined {
    const { survey, unchecked } = this;
    if (survey) return { turn: survey.turn, known: knownOf(survey, this.originNear(survey.padPlace)), sure: true };
    return unchecked && { turn: this.lastTurn, known: knownOfVehicle(unchecked), sure: false };
  }

  /** The survey must be made again. */
  giveUp(contradicted: boolean): void {
    this.lastTurn = this.survey?.turn ?? this.lastTurn;
    this.unchecked = this.survey ?? this.unchecked;
    this.survey = undefined;
    this.missing = 'heading';
    this.onGnss = true;
    this.contradicted = contradicted;
  }

  /** Undefined if there is nothing to compare the fix with. */
  judge(filter: FilterBank | undefined, sample: GnssMeasurement): GnssFinding | undefined {
    const { time, position, velocityNed, sigmaM = 0 } = sample;
    const moment = filter?.isSurveyed ? filter.momentAt(time) : undefined;
    if (!filter || !moment) return undefined;
    if (sigmaM > GNSS.wildSigmaM) return 'wild';
    if (velocityNed) {
      const { nis, rows } = filter.best.innovationOf(gnssVelocityModel(velocityNed), NOW);
      const offBy = Math.hypot(...rows.map(({ innovation }) => innovation));
      if (nis > GATE.nis && offBy > this.vehicle.processModelAt(time).wildSpeed) return 'wild';
    }
    const model = gnssTestModel(nedOffset(this.originNear(position), position), errorsOf(sample));
    const witnesses = [filter.best, ...(filter.trustsSubFilters ? filter.subFilters.hypotheses : [])];
    const nis = Math.max(...witnesses.map((witness) => witness.innovationOf(model, moment).nis));
    if (nis > GNSS.test.wrongNis) return 'wrong';
    return nis > GNSS.test.closeNis ? 'fair' : 'close';
  }

  fuse(filter: FilterBank | undefined, sample: GnssMeasurement): Status {
    const { time, position, velocityNed, sigmaM = 0 } = sample;
    if (!this.onGnss || sigmaM > GNSS.wildSigmaM) return untested('gated');
    if (!filter?.isModelled) return untested('unused');
    if (filter.isSurveyed) filter.subFilters.renew(time, filter.best, filter.isHeard);

    let status = untested('unused');
    // At rest, all that a velocity shows is its own noise.
    const resting = filter.isOnSurface && Math.hypot(...(velocityNed ?? [])) < GNSS.restingSpeed;
    if (velocityNed && !resting) {
      const model = gnssVelocityModel(velocityNed, filter.best.accelerationNed, time - filter.time);
      status = filter.offer({ source: 'gnss velocity', time, model, timeoutS: GATE.timeoutS.gnssVelocity });
    }
    if (filter.ageOf('gnss', time) < GNSS.intervalS) return status;
    const model = gnssPositionModel(nedOffset(this.originNear(position), position), errorsOf(sample));
    // Once the pad's place is known, no fix moves it by disagreeing for long.
    status = filter.offer({ source: 'gnss', time, model, timeoutS: filter.isSurveyed ? Infinity : GATE.timeoutS.gnss });
    if (status.verdict === 'fused') this.review(filter, time, this.originNear(position));
    return status;
  }

  /** Forgets all that GNSS has said since some moment before this time. */
  rollBack(filter: FilterBank | undefined, before: number): void {
    const subFilter = filter?.subFilters.takeOver(before);
    if (filter && subFilter) filter.hypotheses = [subFilter];
  }

  /** Places are measured from the first that is seen. */
  private originNear(place: Geodetic): Geodetic {
    return (this.records.gnssOrigin ??= place);
  }

  private review(filter: FilterBank, time: number, origin: Geodetic): void {
    const survey = surveyOf(filter.subFilters.hypotheses.at(0) ?? filter.best, origin);
    if (!survey) return;
    if (!filter.isSurveyed) {
      const hasFlown = this.vehicle.state?.armed && filter.heardS >= SURVEY.heardS;
      this.missing = hasFlown && isHeadingSure(filter) ? 'place' : 'heading';
      const isNear = filter.isHeard && norm(filter.best.state.vector(POSITION)) < SURVEY.withinM;
      if (this.missing === 'heading' || !isNear || survey.placeSigmaM > this.vehicle.processModelAt(time).surveyedM)
        return;
      filter.settle();
      filter.subFilters.renew(time, filter.best, filter.isHeard);
    }
    this.survey = survey;
    this.contradicted = false;
  }
}

/** A receiver's own figure is believed only where it is worse than ours. Its lag is not known, which matters at speed. */
function errorsOf({ sigmaM = 0, velocityNed }: GnssMeasurement): GnssErrors {
  const lagM = GNSS.lagSigmaS * Math.hypot(...(velocityNed ?? []));
  return { sigmaM: Math.max(sigmaM, GNSS.steering.sigmaM), noiseM: Math.hypot(GNSS.steering.noiseM, lagM) };
}

function isHeadingSure({ hypotheses, best }: FilterBank): boolean {
  const { sigma, apart, doubt } = SURVEY.heading;
  const rivals = hypotheses.filter(({ turn }) => Math.abs(wrapAngle(turn - best.turn)) > apart);
  return best.turnSigma < sigma && sum(rivals.map(({ logWeight }) => Math.exp(logWeight - best.logWeight))) < doubt;
}
