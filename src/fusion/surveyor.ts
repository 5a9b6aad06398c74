import { geodeticAt, nedOffset, type Geodetic } from '../core/geometry/geodetic';
import { levelPart, norm, scale, wrapAngle, ZERO, type Vec3 } from '../core/geometry/vector';
import type { GnssMeasurement } from '../core/measurement';
import { clamp } from '../core/statistics';
import { untested, type Status } from '../core/status';
import type { Survey } from '../core/survey';
import { CROSS_CHECK, GATE, GNSS, SURVEY } from './constants';
import type { Filter } from './filter';
import { COMPASS_ERROR } from './models/compass';
import { gnssPositionModel, gnssTestModel, gnssVelocityModel, type GnssErrors } from './models/gnss';
import type { Sighted } from './monitor/finding';
import type { Records } from './records';
import type { Prior } from './run';
import { knownOf, knownOfVehicle, surveyOf } from './survey';
import type { Vehicle } from './vehicle';

/** Whether two surveys are of a pad that lies alike, within their errors. */
function areAlike(a: Survey, b: Survey, sigmas: number): boolean {
  const apartM = norm(levelPart(nedOffset(a.padPlace, b.padPlace)));
  return (
    apartM < sigmas * Math.hypot(a.placeSigmaM, b.placeSigmaM) &&
    Math.abs(wrapAngle(a.turn - b.turn)) < sigmas * Math.hypot(a.turnSigma, b.turnSigma)
  );
}

/** Learns where the pad is, and how it lies, while GNSS is good. */
export class Surveyor {
  /** As the filter had it some time ago, since it may lately have learnt from a spoof. Undefined until it is whole. */
  survey?: Survey;
  /** An earlier one, which may no longer hold. */
  unchecked?: Survey;
  missing: 'heading' | 'place' = 'heading';
  /** The last survey was given up because the bearings contradicted it. */
  contradicted = false;

  constructor(
    private readonly records: Records,
    private readonly vehicle: Vehicle,
  ) {}

  /** For a filter that is about to start. */
  get prior(): Prior {
    const { survey, unchecked } = this;
    if (survey)
      return {
        turn: survey.turn,
        turnSigma: survey.turnSigma,
        known: knownOf(survey, this.originNear(survey.padPlace)),
      };
    const compass = { block: COMPASS_ERROR, means: [0], sigma: COMPASS_ERROR.sigma };
    return { known: [compass, ...(unchecked ? knownOfVehicle(unchecked) : [])] };
  }

  /** The survey must be made again. */
  giveUp(contradicted: boolean): void {
    this.unchecked = this.survey ?? this.unchecked;
    this.survey = undefined;
    this.missing = 'heading';
    this.contradicted = contradicted;
  }

  /** Ties what the monitor has found to a fix of the same time. Less proof will do for what bears out an earlier survey. */
  begin(sighted: Sighted | undefined, fix: GnssMeasurement): void {
    const { unchecked, vehicle } = this;
    this.missing = 'heading';
    if (!sighted || !vehicle.state?.armed || !(sighted.turnSigma < SURVEY.heading.sigma)) return;
    const fresh = {
      padPlace: geodeticAt(fix.position, scale(sighted.positionNed, -1)),
      placeSigmaM: Math.hypot(sighted.sigmaM, errorsOf(fix).sigmaM),
      tilt: ZERO,
      turn: sighted.turn,
      turnSigma: Math.max(sighted.turnSigma, SURVEY.kept.turn),
      drag: unchecked?.drag,
    };
    const isBorneOut =
      unchecked !== undefined && !this.contradicted && areAlike(fresh, unchecked, SURVEY.alikeSigmas.saved);
    if (!sighted.follows && !sighted.hasPassed && !isBorneOut) return;
    this.missing = 'place';
    if (fresh.placeSigmaM > vehicle.processModelAt(fix.time).surveyedM * (isBorneOut ? SURVEY.borneOut : 1)) return;
    // GNSS's own error, the wind and the compass are another day's.
    const placeSigmaM = Math.hypot(unchecked?.placeSigmaM ?? 0, errorsOf(fix).sigmaM);
    this.survey = isBorneOut ? { ...unchecked, placeSigmaM, windNed: undefined, compassError: undefined } : fresh;
    this.contradicted = false;
  }

  /** Whether a filter that began before the survey has the pad as that does, so that what else it has learnt can be kept. */
  accepts({ lead }: Filter): boolean {
    const { survey } = this;
    const own = survey && surveyOf(lead, lead, this.originNear(survey.padPlace));
    return survey !== undefined && own !== undefined && areAlike(own, survey, SURVEY.alikeSigmas.filter);
  }

  /** Where a fix has the vehicle, from the surveyed pad. */
  placeOf({ position }: GnssMeasurement): Vec3 | undefined {
    return this.survey && nedOffset(this.survey.padPlace, position);
  }

  /** The NIS of a fix against the filter. Undefined if there is nothing to compare it with. */
  misfitOf(filter: Filter | undefined, sample: GnssMeasurement): number | undefined {
    const moment = filter?.isSurveyed ? filter.momentAt(sample.time) : undefined;
    const model = gnssTestModel(nedOffset(this.originNear(sample.position), sample.position), errorsOf(sample));
    return moment && filter?.lead.innovationOf(model, moment).nis;
  }

  fuse(filter: Filter | undefined, sample: GnssMeasurement): Status {
    const { time, position, velocityNed } = sample;
    if (!filter?.isModelled) return untested('unused');
    const witness = 'gnss';
    let status = untested('unused');
    // At rest, all that a velocity shows is its own noise.
    const resting = filter.isOnSurface && Math.hypot(...(velocityNed ?? [])) < GNSS.restingSpeed;
    if (velocityNed && !resting) {
      const model = gnssVelocityModel(velocityNed, filter.lead.accelerationNed, time - filter.time);
      status = filter.offer({ source: 'gnss velocity', time, model, timeoutS: GATE.timeoutS.gnssVelocity, witness });
    }
    if (filter.ageOf('gnss', time) < GNSS.intervalS) return status;
    const origin = this.originNear(position);
    const model = gnssPositionModel(nedOffset(origin, position), errorsOf(sample));
    // Once the pad's place is known, no fix moves it by disagreeing for long.
    const timeoutS = filter.isSurveyed ? Infinity : GATE.timeoutS.gnss;
    status = filter.offer({ source: 'gnss', time, model, timeoutS, witness });
    if (status.verdict === 'fused' && filter.isSurveyed)
      this.survey = surveyOf(filter.journal.oldest ?? filter.lead, filter.lead, origin);
    return status;
  }

  /** Places are measured from the first that is seen. */
  private originNear(place: Geodetic): Geodetic {
    return (this.records.gnssOrigin ??= place);
  }
}

/** A receiver's own figure is evidence: it is believed only where it is worse than ours, and not without limit. */
function errorsOf({ sigmaM = 0, velocityNed }: GnssMeasurement): GnssErrors {
  // Its lag is not known, which matters at speed.
  const lagM = GNSS.lagSigmaS * Math.hypot(...(velocityNed ?? []));
  return {
    sigmaM: clamp(sigmaM, GNSS.steering.sigmaM, CROSS_CHECK.gnss.mostM),
    noiseM: Math.hypot(GNSS.steering.noiseM, lagM),
  };
}
