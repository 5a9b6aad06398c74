import { dot, tangents, unit } from '../../core/geometry/vector';
import { CROSS_CHECK } from '../constants';
import type { Row } from '../models/model';
import { linearSolve, type Term } from '../solver';
import { jacobianOf, POSITION, State, VELOCITY } from '../state';
import type { Evidence } from './account';

/** The bearings stand still, as a stuck receiver's do; or they wander, as those of another vehicle's tag. */
export type Deafness = keyof typeof CROSS_CHECK.deaf;

/** The state's position is the direction itself, and the first part of its velocity is the range. */
const RANGE = VELOCITY;

/** An account by which the bearings no longer depend on where this vehicle is. */
export class DeafAccount {
  private readonly paths = new Map<string, { readonly state: State; time: number }>();

  constructor(readonly mishap: Deafness) {}

  /** Undefined for the first of a line of sight, which it can only take as it comes. */
  take({ keyframe, model }: Evidence): Term | undefined {
    const { means, last } = keyframe;
    const known = this.paths.get(last.path);
    const state = known?.state ?? new State();
    const seconds = Math.abs(means.time - (known?.time ?? means.time));
    this.paths.set(last.path, { state, time: means.time });
    const { angle, metres } = CROSS_CHECK.deaf[this.mishap];
    const direction = unit(means.givenNed);
    if (!known) state.setMeans(POSITION, [...direction, means.rangeM ?? 0]);
    state.setMeans(POSITION, unit(state.vector(POSITION)));
    for (const aside of tangents(state.vector(POSITION)))
      state.addVarianceAlong(jacobianOf(POSITION, aside), known ? angle ** 2 * seconds : 1);
    state.addVariance(RANGE, known ? metres ** 2 * seconds : 1);

    const rows = model.components.map(({ axis, variance }): Row => ({
      innovation: dot(axis, direction) - dot(axis, state.vector(POSITION)),
      jacobian: jacobianOf(POSITION, axis),
      noise: variance,
    }));
    if (last.range && means.rangeM !== undefined)
      rows.push({ innovation: means.rangeM - state.x[RANGE], jacobian: [[RANGE, 1]], noise: last.range.sigmaM ** 2 });
    const [term] = linearSolve({ state, factors: [{ rows }], outlierNis: CROSS_CHECK.outlierNis });
    return known && term;
  }
}
