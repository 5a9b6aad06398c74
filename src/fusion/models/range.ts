import { norm, unit } from '../../geometry/vector';
import { lineAt, lineSlopes, type Ends } from './line-of-sight';
import { cappedLikelihood, type Model } from './model';

/** The distance between one array and one tag: from a ranging radio, or from the wave's curve. */
export function rangeModel(rangeM: number, sigmaM: number, ends: Ends): Model {
  return {
    rows(state, moment) {
      const line = lineAt(ends, state, moment);
      const slopes = lineSlopes(unit(line), ends, state, moment);
      return [{ innovation: rangeM - norm(line), slopes, noise: sigmaM ** 2 + moment.variance }];
    },
    step: (_, outward) => [outward],
    logLikelihood: cappedLikelihood,
  };
}
