import type { Vec3 } from '../../geometry/vector';
import { GNSS } from '../constants';
import type { Block } from '../state';
import { positionAt, positionSlopes, type Model, type Row } from './model';

/** The pad, in the frame of the GNSS positions. */
export const PAD_PLACE: Block = { name: 'pad place', size: 3, sigma: GNSS.unknownPlaceM, lifeS: Infinity };

const AXES: readonly Vec3[] = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

/** The vehicle by GNSS, in NED from any fixed origin. It shows where the pad is, and never moves the fix. */
export function gnssModel(measuredNed: Vec3, sigmaM: number): Model {
  const error: Block = { name: 'gnss error', size: 3, sigma: sigmaM, lifeS: GNSS.lifeS };
  return {
    rows(state, moment) {
      const place = state.use(PAD_PLACE);
      const bias = state.use(error);
      const position = positionAt(state, moment);
      return AXES.map((axis, n): Row => ({
        innovation: measuredNed[n] - position[n] - state.x[place + n] - state.x[bias + n],
        slopes: [...positionSlopes(axis, moment), [place + n, 1], [bias + n, 1]],
        noise: GNSS.noiseM ** 2 + moment.variance,
      }));
    },
    step: (state) => AXES.map((_, n) => [[state.use(PAD_PLACE) + n, 1]]),
    only: (state) => [PAD_PLACE, error].flatMap((block) => AXES.map((_, n) => state.use(block) + n)),
  };
}
