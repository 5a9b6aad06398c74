import { norm, ZERO, type Vec3 } from '../../core/geometry/vector';
import { GNSS } from '../constants';
import { VELOCITY, type Block, type Jacobian, type State } from '../state';
import { positionAt, positionJacobian, type Model, type Moment, type Row } from './model';

/** The pad, in the frame of the GNSS positions. */
export const PAD_PLACE: Block = { name: 'pad place', size: 3, sigma: GNSS.unknownPlaceM, correlationS: Infinity };

const AXES: readonly Vec3[] = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

/** A fix's slow error, and what is new in each. */
export interface GnssErrors {
  readonly sigmaM: number;
  readonly noiseM: number;
}

const errorBlock = (sigma: number, correlationS: number): Block => ({
  name: 'gnss error',
  size: 3,
  sigma,
  correlationS,
});

/** The vehicle by GNSS, in NED from any fixed origin. With no `error` state, all its error is taken for noise. */
function positionRows(measuredNed: Vec3, noiseM: number, state: State, moment: Moment, error?: Block): Row[] {
  const offsets = [state.use(PAD_PLACE), ...(error ? [state.use(error)] : [])];
  const position = positionAt(state, moment);
  return AXES.map((axis, n) => ({
    innovation: offsets.reduce((left, at) => left - state.x[at + n], measuredNed[n] - position[n]),
    jacobian: [...positionJacobian(axis, moment), ...offsets.map((at) => [at + n, 1] as const)],
    noise: noiseM ** 2 + moment.variance,
  }));
}

const placeSteps = (state: State): Jacobian[] => AXES.map((_, n) => [[state.use(PAD_PLACE) + n, 1]]);

/** A position that shows where the pad is, and never moves the fix. */
export function gnssModel(measuredNed: Vec3, sigmaM: number): Model {
  const error = errorBlock(sigmaM, GNSS.correlationS);
  return {
    rows: (state, moment) => positionRows(measuredNed, GNSS.noiseM, state, moment, error),
    step: placeSteps,
    only: (state) => [PAD_PLACE, error].flatMap((block) => AXES.map((_, n) => state.use(block) + n)),
  };
}

/** A receiver's own position, which steers the filter. Its altitude is poor, and is no part of any test. */
export function gnssPositionModel(measuredNed: Vec3, { sigmaM, noiseM }: GnssErrors): Model {
  const error = errorBlock(sigmaM, GNSS.steering.correlationS);
  return {
    rows(state, moment) {
      const [north, east, down] = positionRows(measuredNed, noiseM, state, moment, error);
      return [north, east, { ...down, noise: Math.max((2 * noiseM) ** 2, down.innovation ** 2) }];
    },
    step: placeSteps,
    cartesian: true,
  };
}

/** For testing a fix, north and east. What a filter has learnt of GNSS's error is left out: that may be the spoof. */
export function gnssTestModel(measuredNed: Vec3, { sigmaM, noiseM }: GnssErrors): Model {
  return { rows: (state, moment) => positionRows(measuredNed, Math.hypot(sigmaM, noiseM), state, moment).slice(0, 2) };
}

/** A receiver's own velocity north and east, from so many seconds after the filter's time. */
export function gnssVelocityModel(measuredNed: Vec3, accelerationNed: Vec3 = ZERO, seconds = 0): Model {
  const noise = GNSS.steering.speedSigma ** 2 + (GNSS.lagSigmaS * norm(accelerationNed)) ** 2;
  return {
    rows: (state) =>
      [0, 1].map((n) => ({
        innovation: measuredNed[n] - state.x[VELOCITY + n] - accelerationNed[n] * seconds,
        jacobian: [[VELOCITY + n, 1]],
        noise,
      })),
    step: () => [0, 1].map((n) => [[VELOCITY + n, 1]]),
    cartesian: true,
  };
}
