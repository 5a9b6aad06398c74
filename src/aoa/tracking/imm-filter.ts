import {
  add,
  dot,
  perpendicularPart,
  radians,
  scale,
  subtract,
  unit,
  ZERO,
  type Vec3,
} from '../../core/geometry/vector';
import { sum } from '../../core/statistics';

/** A direction and its rate. Each axis has the same covariance, [[pp, pv], [pv, vv]]. */
interface Model {
  los: Vec3;
  rate: Vec3;
  pp: number;
  pv: number;
  vv: number;
  weight: number;
}

/** The random change of angular rate in a second, for a tag that is still, drifting, turning, or darting by close. */
const AGILITY = [0, 0.2, 4, 60].map(radians);
const FIRST_WEIGHTS = [0.7, 0.1, 0.1, 0.1];
/** How long a tag is expected to keep to one kind of motion. */
const DWELL_S = 30;

/** Interacting multiple models (IMM) on a unit vector: a still tag is averaged long, and a moving one does not lag. */
export class ImmFilter {
  private constructor(
    private readonly models: readonly Model[],
    readonly time: number,
  ) {}

  static start(time: number, los: Vec3, variance: number): ImmFilter {
    const modelOf = (agility: number, n: number): Model => ({
      los,
      rate: ZERO,
      pp: variance,
      pv: 0,
      vv: 4 * agility ** 2,
      weight: FIRST_WEIGHTS[n],
    });
    return new ImmFilter(AGILITY.map(modelOf), time);
  }

  /** All the models as one. */
  get estimate(): { los: Vec3; rate: Vec3; variance: number } {
    const { los, rate, pp } = mix(
      this.models,
      this.models.map((model) => model.weight),
    );
    return { los: unit(los), rate, variance: pp };
  }

  /** Where the most agile model expects the tag: what is far from that is no motion at all. */
  get widest(): { los: Vec3; variance: number } {
    const { los, pp } = this.models[this.models.length - 1];
    return { los, variance: pp };
  }

  predict(time: number): ImmFilter {
    const dt = Math.max(0, time - this.time);
    const change = (1 - Math.exp(-Math.max(dt, 1e-3) / DWELL_S)) / AGILITY.length;
    const models = AGILITY.map((agility, to): Model => {
      const weights = this.models.map(
        (model, from) => model.weight * (from === to ? 1 - change * (AGILITY.length - 1) : change),
      );
      const { los, rate, pp, pv, vv, weight } = mix(this.models, weights);
      if (agility === 0) return { los, rate: ZERO, pp, pv: 0, vv: 0, weight };
      const q = agility ** 2 * dt;
      const ahead = unit(add(los, scale(rate, dt)));
      return {
        los: ahead,
        rate: perpendicularPart(rate, ahead),
        pp: pp + 2 * pv * dt + (vv + q / 3) * dt * dt,
        pv: pv + (vv + q / 2) * dt,
        vv: vv + q,
        weight,
      };
    });
    return new ImmFilter(models, this.time + dt);
  }

  update(measured: Vec3, variance: number): ImmFilter {
    const models = this.models.map(({ los, rate, pp, pv, vv, weight }): Model => {
      const innovation = subtract(measured, los);
      const total = pp + variance;
      return {
        los: unit(add(los, scale(innovation, pp / total))),
        rate: add(rate, scale(innovation, pv / total)),
        pp: (pp * variance) / total,
        pv: (pv * variance) / total,
        vv: vv - (pv * pv) / total,
        weight: (weight * Math.exp(-Math.min(200, dot(innovation, innovation) / (2 * total)))) / total,
      };
    });
    const total = sum(models.map((model) => model.weight));
    for (const model of models) model.weight /= total;
    return new ImmFilter(models, this.time);
  }
}

function mix(models: readonly Model[], weights: readonly number[]): Model {
  const weight = sum(weights);
  const mixed: Model = { los: ZERO, rate: ZERO, pp: 0, pv: 0, vv: 0, weight };
  models.forEach((model, n) => {
    mixed.los = add(mixed.los, scale(model.los, weights[n] / weight));
    mixed.rate = add(mixed.rate, scale(model.rate, weights[n] / weight));
  });
  models.forEach((model, n) => {
    const [p, v] = [subtract(model.los, mixed.los), subtract(model.rate, mixed.rate)];
    mixed.pp += ((model.pp + dot(p, p) / 2) * weights[n]) / weight;
    mixed.pv += ((model.pv + dot(p, v) / 2) * weights[n]) / weight;
    mixed.vv += ((model.vv + dot(v, v) / 2) * weights[n]) / weight;
  });
  return mixed;
}
