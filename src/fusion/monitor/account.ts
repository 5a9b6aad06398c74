import { azimuthOf } from '../../core/geometry/frames';
import { diagonal } from '../../core/geometry/matrix';
import { add, levelPart, norm, subtract, ZERO } from '../../core/geometry/vector';
import type { Survey } from '../../core/survey';
import { CROSS_CHECK, SURVEY } from '../constants';
import { bearingModel, TILT, withTilt, type BearingModel } from '../models/bearing';
import { lineAt, withArray } from '../models/line-of-sight';
import type { Row } from '../models/model';
import { linearSolve, type Term } from '../solver';
import { POSITION, State, TURN, VELOCITY, type Block, type Sweep } from '../state';
import { detourAlong, lessDetour } from './detour';
import type { Keyframe } from './keyframe';

/** What may have gone wrong at some moment, and still leaves the bearings those of the vehicle. */
export type Mishap = keyof typeof CROSS_CHECK.mishaps;

/** A keyframe whose way is where GNSS has the vehicle, and what has passed since the one before. */
export interface Evidence {
  readonly keyframe: Keyframe;
  readonly model: BearingModel;
  readonly seconds: number;
  readonly sweep: Sweep;
  /** Of the fix's slow error. */
  readonly gnssSigmaM: number;
}

export const modelOf = (keyframe: Keyframe): BearingModel =>
  bearingModel(withTilt(keyframe.viewOf(false).observation), diagonal(0));

const gnssError = (sigma: number): Block => ({
  name: 'gnss error',
  size: 2,
  sigma,
  correlationS: CROSS_CHECK.gnss.correlationS,
});

/**
 * One account of how the bearings come of GNSS's fixes. Its position is what must be added to a fix and a height, and its
 * velocity is how fast that changes.
 */
export class Account {
  private constructor(
    private readonly state: State,
    readonly mishap?: Mishap,
  ) {}

  /** All is as it was surveyed. */
  static sound({ turn, turnSigma, tilt, ...survey }: Survey, heightSigmaM: number): Account {
    const placeSigmaM = Math.hypot(survey.placeSigmaM, CROSS_CHECK.placeM);
    const state = new State();
    state.x[TURN] = turn;
    state.addVariance(TURN, turnSigma ** 2);
    for (const [n, sigma] of [placeSigmaM, placeSigmaM, heightSigmaM].entries())
      state.addVariance(POSITION + n, sigma ** 2);
    const { tiltSigma } = SURVEY;
    state.useAll(TILT.map((block, n) => ({ ...block, prior: { mean: tilt[n] / tiltSigma, sigma: 1 } })));
    return new Account(state);
  }

  /** Of a drag. */
  get speed(): number {
    return norm(levelPart(this.state.vector(VELOCITY)));
  }

  /** How far it has the vehicle from where another does, on the level. */
  apartM(other: Account): number {
    return norm(levelPart(subtract(this.state.vector(POSITION), other.state.vector(POSITION))));
  }

  /** The same, with a mishap just before this evidence. */
  after(mishap: Mishap, evidence: Evidence): Account {
    const state = new State();
    state.copyFrom(this.state);
    const { placeM, heightM, speed, climb, turn, tilt } = CROSS_CHECK.mishaps[mishap];
    for (const [n, sigma] of [placeM, placeM, heightM].entries()) state.addVariance(POSITION + n, sigma ** 2);
    for (const [n, sigma] of [speed, speed, climb].entries()) state.addVariance(VELOCITY + n, sigma ** 2);
    for (const block of TILT) state.addVariance(state.use(block), (tilt / SURVEY.tiltSigma) ** 2);
    state.addVariance(TURN, turn ** 2);
    // No heading is likelier than another, so it starts from the one that fits.
    if (turn > 0) {
      const { ends, direction } = evidence.keyframe.viewOf(false).observation;
      const line = lineAt(ends, state, { seconds: 0, movedNed: evidence.keyframe.means.wayNed, variance: 0 });
      state.x[TURN] = azimuthOf(line) - azimuthOf(direction);
    }
    return new Account(state, mishap);
  }

  /** What became of the bearing, and of any range. */
  take(evidence: Evidence): Term {
    const { state } = this;
    const { seconds, sweep, gnssSigmaM } = evidence;
    const { wander } = CROSS_CHECK;
    for (let n = 0; n < 3; n++) {
      if (state.variance(VELOCITY + n) === 0) continue;
      state.integrate(POSITION + n, VELOCITY + n, seconds);
      state.addVariance(VELOCITY + n, wander.speed[n] ** 2 * seconds);
    }
    state.addVariance(POSITION + 2, wander.heightM ** 2 * seconds);
    const error = state.use(gnssError(gnssSigmaM));
    state.decayBlocks(seconds, sweep);
    const rows = this.rowsOf(evidence, error);
    return linearSolve({ state, factors: [{ rows }], outlierNis: CROSS_CHECK.outlierNis })[0];
  }

  /** An account may be tens of metres out, so it is linearised at the nearest point of the bearing. */
  private rowsOf({ keyframe, model }: Evidence, error: number): Row[] {
    const { state } = this;
    const { means, last } = keyframe;
    const { ends, direction, coneAxis } = keyframe.viewOf(false).observation;
    const placedNed = subtract(means.wayNed, [state.x[error], state.x[error + 1], 0]);
    const direct = { seconds: 0, movedNed: placedNed, variance: last.way.sigmaM ** 2 };
    const line = lineAt(ends, state, direct);
    const detourNed = coneAxis ? ZERO : detourAlong(withArray(ends, state.x[TURN], direction), line);
    const moment = { ...direct, movedNed: add(placedNed, detourNed) };
    const rows = [...model.rows(state, moment), ...(keyframe.rangeModel?.rows(state, moment) ?? [])];
    return lessDetour(rows, detourNed).map((row) => {
      const byError = row.jacobian.flatMap(([at, by]) => (at < POSITION + 2 ? [[error + at, -by] as const] : []));
      return { ...row, jacobian: [...row.jacobian, ...byError] };
    });
  }
}
