import { elevationOf } from '../../core/geometry/frames';
import {
  across,
  addMatrices,
  apply,
  diagonal,
  multiply,
  principalAxes,
  propagate,
  quadratic,
  scaleMatrix,
  swing,
  trace,
  type Mat3,
} from '../../core/geometry/matrix';
import { toMatrix } from '../../core/geometry/rotation';
import {
  add,
  cross,
  dot,
  DOWN,
  norm,
  perpendicularPart,
  scale,
  subtract,
  unit,
  type Vec3,
} from '../../core/geometry/vector';
import type { Direction } from '../../core/measurement';
import { sum } from '../../core/statistics';
import { BEARING, SURVEY } from '../constants';
import { TURN, type Block } from '../state';
import { lineAt, lineJacobian, signOf, turnsArray, withArray, type Ends } from './line-of-sight';
import { type Model, type Row } from './model';

/** A state of unit variance, and what each unit of it adds to a direction. */
interface SlowError {
  readonly block: Block;
  readonly axis: Vec3;
  /** The share of it that the bearing itself states. The filter allows for some even where none is stated. */
  readonly stated?: number;
  /** It is known well enough to be taken off a fix. */
  readonly surveyed?: boolean;
}

/** A bearing, in NED as the configured heading has it. The filter's turn is applied to these axes, once. */
export interface Observation {
  readonly time: number;
  readonly ends: Ends;
  /** A unit vector along the line of sight, from its ground end to its vehicle end. */
  readonly direction: Vec3;
  /** What it is measured from: the mean of the last few. Axes that followed its own noise would let the filter drift. */
  readonly reference: Vec3;
  /** The covariance of the error of `direction` that is new in each report. */
  readonly noise: Mat3;
  readonly slowErrors: readonly SlowError[];
  /** The axis of a line of antennas, which measures only the angle from that. */
  readonly coneAxis?: Vec3;
}

/** The error of the carrier's attitude: what is slow, and what comes of carrying it past its last sample. */
export interface AttitudeError {
  readonly slow: number;
  readonly white: number;
}

/** Of a bearing's noise. An autopilot would reject most of such bearings, and be thrown about by the rest. */
export const isCoarse = (noise: Mat3): boolean => trace(noise) / 2 > BEARING.coarse ** 2;

/** The states of the slow errors of one line of sight: the array's own two, and the ground's ripple in elevation. */
export type PathBlocks = readonly [Block, Block, Block];

/** `correlationAngle` is how far the line of sight turns before the array's own error is another. */
export function pathBlocks(path: number, correlationAngle = BEARING.bias.correlationAngle): PathBlocks {
  const { bias, ripple, maxBiases } = BEARING;
  const block = (name: string): Block => ({
    name: `${name} ${Math.min(path, maxBiases - 1)}`,
    size: 1,
    sigma: 1,
    correlationS: bias.correlationS,
  });
  return [
    { ...block('bearing x'), correlationAngle },
    { ...block('bearing y'), correlationAngle },
    { ...block('ripple'), correlationElevation: ripple.correlationElevation },
  ];
}

/** The pad's tilt about north and about east, before it is turned. */
export const TILT: readonly Block[] = ['north', 'east'].map((axis) => ({
  name: `tilt about ${axis}`,
  size: 1,
  sigma: 1,
  correlationS: Infinity,
}));

/** The same observation, from a pad whose tilt is to be found. */
export function withTilt(observation: Observation): Observation {
  const tilts = TILT.map((block, n) => ({
    block,
    axis: scale(cross(observation.direction, n === 0 ? [1, 0, 0] : [0, 1, 0]), SURVEY.tiltSigma),
    surveyed: true,
  }));
  return { ...observation, slowErrors: [...observation.slowErrors, ...tilts] };
}

/** Low over the ground, the tag's image in it bends the elevation. */
function rippleOf(direction: Vec3, recent: Vec3, block: Block): SlowError[] {
  const { sigma, fullBelow, noneAbove } = BEARING.ripple;
  const share = Math.min(1, (noneAbove - Math.abs(elevationOf(recent))) / (noneAbove - fullBelow));
  if (share <= 0) return [];
  const downward = apply(swing(recent, direction), unit(apply(across(recent), DOWN)));
  return [{ block, axis: scale(downward, share * sigma) }];
}

/** Vectors whose outer products add up to this covariance, and which change smoothly as the tag moves. */
function biasAxesOf({ losArray, lineArray }: Direction, slow: Mat3, recent = losArray): Vec3[] {
  const least = BEARING.bias.least ** 2;
  if (lineArray) {
    const normal = perpendicularPart(lineArray, losArray);
    return [scale(normal, Math.sqrt(Math.max(least, quadratic(slow, lineArray))) / dot(normal, normal))];
  }
  const fromBoresight = multiply(swing(recent, losArray), swing([0, 0, recent[2] < 0.9 ? -1 : 1], recent));
  const a = apply(fromBoresight, [1, 0, 0]);
  const b = apply(fromBoresight, [0, 1, 0]);
  const aa = Math.max(least, quadratic(slow, a));
  const bb = Math.max(least, quadratic(slow, b));
  const ab = dot(a, apply(slow, b));
  // The symmetric square root of a two by two matrix.
  const root = Math.sqrt(Math.max(0, aa * bb - ab * ab));
  const factor = 1 / Math.sqrt(aa + bb + 2 * root);
  return [
    add(scale(a, (aa + root) * factor), scale(b, ab * factor)),
    add(scale(a, ab * factor), scale(b, (bb + root) * factor)),
  ];
}

/**
 * What the last few bearings had. The slow errors are sized and aimed by these: by a bearing's own, they would follow its
 * noise, which the filter would take for news of them.
 */
export interface Recent {
  readonly floorArray: Mat3;
  readonly losArray: Vec3;
  readonly direction: Vec3;
}

export function observationOf(
  time: number,
  bearing: Direction,
  ends: Ends,
  attitude: AttitudeError,
  blocks: PathBlocks,
  recent?: Recent,
): Observation {
  const { losArray, covarianceArray, floorArray = diagonal(0), lineArray } = bearing;
  const rotation = scaleMatrix(toMatrix(ends.nedFromArray), signOf(ends));
  const sideways = across(losArray);
  const slow = addMatrices(recent?.floorArray ?? floorArray, scaleMatrix(sideways, attitude.slow ** 2));
  const white = addMatrices(
    addMatrices(covarianceArray, scaleMatrix(floorArray, -1)),
    scaleMatrix(sideways, attitude.white ** 2),
  );
  const direction = apply(rotation, losArray);
  const referenceArray = recent?.losArray ?? losArray;
  const biases = biasAxesOf({ ...bearing, losArray: referenceArray }, slow, recent?.losArray).map((axis, n) => ({
    block: blocks[n],
    axis: apply(rotation, axis),
    stated: Math.min(1, Math.sqrt(Math.max(0, quadratic(slow, lineArray ?? unit(axis)))) / BEARING.bias.least),
  }));
  return {
    time,
    ends,
    direction,
    reference: apply(rotation, referenceArray),
    noise: propagate(rotation, referenceArray === losArray ? white : propagate(swing(losArray, referenceArray), white)),
    slowErrors: lineArray ? biases : [...biases, ...rippleOf(direction, recent?.direction ?? direction, blocks[2])],
    coneAxis: lineArray && apply(rotation, lineArray),
  };
}

/** The variance of the array's own error along an axis. */
export function varianceAlong({ noise, slowErrors }: Observation, along: Vec3): number {
  return quadratic(noise, along) + sum(slowErrors.slice(0, 2).map(({ axis }) => dot(axis, along) ** 2));
}

export interface BearingModel extends Model {
  readonly axes: readonly Vec3[];
  /** For each row: its axis, the variance of its noise, and its derivative by each slow error. */
  readonly components: readonly {
    readonly axis: Vec3;
    readonly variance: number;
    readonly byError: readonly number[];
  }[];
}

/**
 * A bearing measures the component of the line of sight along axes that are fixed in the array: two at right angles
 * to it, or the one axis of a line of antennas. `scatter` is the noise that successive bearings have shown.
 */
export function bearingModel(observation: Observation, scatter: Mat3): BearingModel {
  const { ends, direction, reference, noise, slowErrors, coneAxis } = observation;
  const axes = coneAxis ? [coneAxis] : principalAxes(reference, addMatrices(noise, scatter));
  const components = axes.map((axis) => ({
    axis,
    measured: dot(axis, direction),
    variance: Math.max(quadratic(noise, axis) + BEARING.leastNoise ** 2, quadratic(scatter, axis)),
    byError: slowErrors.map((error) => dot(axis, error.axis)),
  }));
  return {
    axes,
    components,
    slowErrors: slowErrors.map(({ block }) => block.name),
    rows(state, moment) {
      const errors = slowErrors.map(({ block }) => state.use(block));
      const line = lineAt(ends, state, moment);
      const rangeM = norm(line);
      const expected = scale(line, 1 / rangeM);
      // The opposite direction has the same components across the bearing, and must not pass for it.
      const opposite = dot(withArray(ends, state.x[TURN], direction), expected) < 0;
      return components.map(({ axis, measured, variance, byError }): Row => {
        const turned = withArray(ends, state.x[TURN], axis);
        const component = dot(turned, expected);
        const byLine = scale(subtract(turned, scale(expected, component)), 1 / rangeM);
        const jacobian = lineJacobian(byLine, ends, state, moment);
        jacobian.push([TURN, turnsArray(ends.turning) ? dot(cross(ends.pivot, turned), expected) : 0]);
        let predicted = component;
        for (let n = 0; n < errors.length; n++) {
          predicted += byError[n] * state.x[errors[n]];
          jacobian.push([errors[n], byError[n]]);
        }
        return {
          innovation: opposite ? Math.PI / 2 : measured - predicted,
          jacobian,
          noise: variance + moment.variance / rangeM ** 2,
        };
      });
    },
  };
}
