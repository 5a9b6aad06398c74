import type { Track } from '../../core/bearing';
import {
  across,
  addMatrices,
  diagonal,
  invert,
  propagate,
  quadratic,
  scaleMatrix,
  trace,
  type Mat3,
} from '../../core/geometry/matrix';
import { angleBetween, radians, subtract, type Vec3 } from '../../core/geometry/vector';
import { ImmFilter } from './imm-filter';

/** A bearing's variance from channel to channel, which no single report shows. */
const CHANNEL_VARIANCE = radians(0.5) ** 2;
/** The squared Mahalanobis distance past which a bearing is an outlier, and the angles between which that decides. */
const GATE = 16;
const ALWAYS_ACCEPTED = radians(4);
const NEVER_ACCEPTED = radians(45);
/** This many outliers in a row that agree with each other replace the track. */
const CONFIRMATIONS = 3;
const TIMEOUT_S = 10;

/** Follows one tag in NED, where the carrier's own turning does not show. */
export class Tracker {
  private filter?: ImmFilter;
  private rival?: { filter: ImmFilter; count: number };

  /** The track with this bearing in it, or undefined for an outlier. */
  update(time: number, losNed: Vec3, covarianceNed: Mat3): Track | undefined {
    const variance = trace(covarianceNed) / 2 + CHANNEL_VARIANCE;
    const extend = (filter: ImmFilter | undefined): ImmFilter | undefined => {
      const predicted = filter?.predict(time);
      return predicted && admits(predicted, losNed, covarianceNed) ? predicted.update(losNed, variance) : undefined;
    };
    const fresh = (): ImmFilter => ImmFilter.start(time, losNed, variance);

    const elapsed = time - (this.filter?.time ?? -Infinity);
    let filter = elapsed > -1 && elapsed < TIMEOUT_S ? extend(this.filter) : fresh();
    if (!filter) {
      const extended = extend(this.rival?.filter);
      this.rival =
        extended && this.rival ? { filter: extended, count: this.rival.count + 1 } : { filter: fresh(), count: 1 };
      if (this.rival.count < CONFIRMATIONS) return undefined;
      filter = this.rival.filter;
    }
    this.filter = filter;
    this.rival = undefined;

    const { los, rate, variance: smoothed } = filter.estimate;
    const shape = propagate(across(los), addMatrices(covarianceNed, diagonal(CHANNEL_VARIANCE)));
    return { losNed: los, rateNed: rate, covarianceNed: scaleMatrix(shape, smoothed / variance) };
  }
}

function admits(predicted: ImmFilter, losNed: Vec3, covarianceNed: Mat3): boolean {
  const { los, variance } = predicted.widest;
  const angle = angleBetween(los, losNed);
  if (angle < ALWAYS_ACCEPTED || angle > NEVER_ACCEPTED) return angle < ALWAYS_ACCEPTED;
  const information = invert(addMatrices(covarianceNed, diagonal(variance + CHANNEL_VARIANCE)));
  return information !== undefined && quadratic(information, subtract(losNed, los)) < GATE;
}
