import { norm, scale, unit } from '../../core/geometry/vector';
import { RANGE } from '../constants';
import type { Block } from '../state';
import { lineAt, lineJacobian, type Ends } from './line-of-sight';
import { type Model } from './model';

/** The slow errors of one ranging radio: what it adds to every range, and the share of the range that it adds. */
interface RangeErrors {
  readonly offset: Block;
  readonly scale?: Block;
}

export const offsetName = (path: string): string => `range offset ${path}`;

/** `prior` is what an earlier filter found of the offset. */
export function rangeErrors(
  path: string,
  offsetSigmaM: number,
  scaleSigma?: number,
  prior?: Block['prior'],
): RangeErrors {
  const { errorCorrelationS } = RANGE;
  return {
    offset: { name: offsetName(path), size: 1, sigma: offsetSigmaM, correlationS: errorCorrelationS.offset, prior },
    scale: scaleSigma
      ? { name: `range scale ${path}`, size: 1, sigma: scaleSigma, correlationS: errorCorrelationS.scale }
      : undefined,
  };
}

/** The distance between one array and one tag: from a ranging radio, or from the wave's curve. */
export function rangeModel(rangeM: number, sigmaM: number, ends: Ends, errors?: RangeErrors): Model {
  return {
    rows(state, moment) {
      const offsetAt = errors && state.use(errors.offset);
      const scaleAt = errors?.scale && state.use(errors.scale);
      const line = lineAt(ends, state, moment);
      const factor = scaleAt ? Math.exp(state.x[scaleAt]) : 1;
      const scaledM = factor * norm(line);
      const jacobian = [...lineJacobian(scale(unit(line), factor), ends, state, moment)];
      if (offsetAt) jacobian.push([offsetAt, 1]);
      if (scaleAt) jacobian.push([scaleAt, scaledM]);
      const innovation = rangeM - scaledM - (offsetAt ? state.x[offsetAt] : 0);
      return [{ innovation, jacobian, noise: sigmaM ** 2 + moment.variance }];
    },
    step: (_, outward) => [outward],
  };
}
