import { HEIGHT } from '../constants';
import { POSITION, type Block, type State } from '../state';
import { positionAt, positionJacobian, type Model, type Moment, type Row } from './model';

/** The name of the state that says how much too great the altitude is. */
export const ALTITUDE_BIAS = 'altitude bias';

/** The slow part of a height's stated error. */
export const slowSigma = (sigmaM: number): number => sigmaM * Math.sqrt(1 - HEIGHT.whiteShare);

function heightRow(heightM: number, noise: number, bias: Block, state: State, moment: Moment): Row {
  const at = state.use(bias);
  return {
    innovation: heightM + positionAt(state, moment)[2] - state.x[at],
    jacobian: [...positionJacobian([0, 0, -1], moment), [at, 1]],
    noise: noise + moment.variance,
  };
}

/** An altitude. `stepsAlone` says that a step in it is its own: something else knows that the vehicle has not moved. */
export function altitudeModel(heightM: number, sigmaM: number, bias: Block, stepsAlone: boolean): Model {
  return {
    rows: (state, moment) => [heightRow(heightM, HEIGHT.whiteShare * sigmaM ** 2, bias, state, moment)],
    step: (state, outward) => [stepsAlone ? [[state.use(bias), 1]] : outward.filter(([at]) => at < POSITION + 3)],
  };
}

/** A rangefinder's height, or a fixed one. Its offset is small, and a range near the pad can show it. */
export function rangedHeightModel(heightM: number, sigmaM: number): Model {
  const offset = { name: 'height offset', size: 1, sigma: slowSigma(sigmaM), correlationS: HEIGHT.ranged.correlationS };
  const noise = HEIGHT.whiteShare * sigmaM ** 2 + (HEIGHT.ranged.share * heightM) ** 2;
  return {
    rows: (state, moment) => [heightRow(heightM, noise, offset, state, moment)],
    step: (_, outward) => [outward],
  };
}
