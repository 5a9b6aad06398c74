import { nedOffset, type Geodetic } from '../core/geometry/geodetic';
import { norm } from '../core/geometry/vector';
import type { GnssMeasurement } from '../core/measurement';
import { untested, type Status } from '../core/status';
import type { Survey } from '../core/survey';
import { GATE, GNSS, SURVEY } from './constants';
import type { Filter } from './filter';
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

  constructor(
    private readonly records: Records,
    private readonly vehicle: Vehicle,
    /** Whether the monitor has left no other heading. */
    private readonly isHeadingProven: () => boolean,
  ) {}

  /** For a filter that is about to start. */
  get prior(): Prior | undefined {
    const { survey, unchecked } = this;
    if (survey) return { turn: survey.turn, known: knownOf(survey, this.originNear(survey.padPlace)) };
    return unchecked && { known: knownOfVehicle(unchecked) };
  }

  /** The survey must be made again. */
  giveUp(contradicted: boolean): void {
    this.unchecked = this.survey ?? this.unchecked;
    this.survey = undefined;
    this.missing = 'heading';
    this.onGnss = true;
    this.contradicted = contradicted;
  }

  /** Undefined if there is nothing to compare the fix with. */
  judge(filter: Filter | undefined, sample: GnssMeasurement): GnssFinding | undefined {
    const { time, position, velocityNed, sigmaM = 0 } = sample;
    const moment = filter?.isSurveyed ? filter.momentAt(time) : undefined;
    if (!filter || !moment) return undefined;
    if (sigmaM > GNSS.wildSigmaM) return 'wild';
    if (velocityNed) {
      const { nis, rows } = filter.lead.innovationOf(gnssVelocityModel(velocityNed), NOW);
      const offBy = Math.hypot(...rows.map(({ innovation }) => innovation));
      if (nis > GATE.nis && offBy > this.vehicle.processModelAt(time).wildSpeed) return 'wild';
    }
    const model = gnssTestModel(nedOffset(this.originNear(position), position), errorsOf(sample));
    const witnesses = [filter.lead, ...(filter.trustsSubFilters ? filter.subFilters.hypotheses : [])];
    const nis = Math.max(...witnesses.map((witness) => witness.innovationOf(model, moment).nis));
    if (nis > GNSS.test.wrongNis) return 'wrong';
    return nis > GNSS.test.closeNis ? 'fair' : 'close';
  }

  fuse(filter: Filter | undefined, sample: GnssMeasurement): Status {
    const { time, position, velocityNed, sigmaM = 0 } = sample;
    if (!this.onGnss || sigmaM > GNSS.wildSigmaM) return untested('gated');
    if (!filter?.isModelled) return untested('unused');
    if (filter.isSurveyed) filter.subFilters.renew(time, filter.lead, filter.isHeard);

    let status = untested('unused');
    // At rest, all that a velocity shows is its own noise.
    const resting = filter.isOnSurface && Math.hypot(...(velocityNed ?? [])) < GNSS.restingSpeed;
    if (velocityNed && !resting) {
      const model = gnssVelocityModel(velocityNed, filter.lead.accelerationNed, time - filter.time);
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
  rollBack(filter: Filter | undefined, before: number): void {
    const subFilter = filter?.subFilters.takeOver(before);
    if (filter && subFilter) filter.lead = subFilter;
  }

  /** Places are measured from the first that is seen. */
  private originNear(place: Geodetic): Geodetic {
    return (this.records.gnssOrigin ??= place);
  }

  private review(filter: Filter, time: number, origin: Geodetic): void {
    const survey = surveyOf(filter.subFilters.hypotheses.at(0) ?? filter.lead, origin);
    if (!survey) return;
    if (!filter.isSurveyed) {
      const hasFlown = this.vehicle.state?.armed && filter.journal.heardS >= SURVEY.heardS;
      const isHeadingSure = filter.lead.turnSigma < SURVEY.heading.sigma && this.isHeadingProven();
      this.missing = hasFlown && isHeadingSure ? 'place' : 'heading';
      const isNear = filter.isHeard && norm(filter.lead.state.vector(POSITION)) < SURVEY.withinM;
      if (this.missing === 'heading' || !isNear || survey.placeSigmaM > this.vehicle.processModelAt(time).surveyedM)
        return;
      filter.isSurveyed = true;
      filter.subFilters.renew(time, filter.lead, filter.isHeard);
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
