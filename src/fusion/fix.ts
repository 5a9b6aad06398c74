import { turnRoundCone } from '../core/geometry/cone';
import { addMatrices, apply, diagonal, invert, outer, propagate, scaleMatrix, spanned } from '../core/geometry/matrix';
import { compose, fromRotationVector, toMatrix } from '../core/geometry/rotation';
import { add, cross, norm, scale, subtract, turnAbout, unit, ZERO } from '../core/geometry/vector';
import type { Position } from '../core/position';
import type { LineEstimate } from './line-estimate';
import type { Filter } from './filter';
import type { Observation } from './models/bearing';
import { lineAt, positionOf } from './models/line-of-sight';
import { NOW, positionAt } from './models/model';
import { jacobianOf, POSITION } from './state';

/** The position along one bearing, at its own time. */
function positionAlong(observation: Observation, filter: Filter, found: LineEstimate): Position {
  const { turn, turnSigma, addedM } = found;
  const { state } = filter.lead;
  const { ends, coneAxis } = observation;
  const line = lineAt(ends, state, filter.momentAt(observation.time) ?? NOW);
  const outward = jacobianOf(POSITION, unit(line));
  const rangeM = norm(line) + addedM;
  const rangeVariance = state.covariance(outward);

  let rotation = fromRotationVector(scale(ends.pivot, turn));
  if (coneAxis) {
    // Antennas in a line give a cone, and the filter says where on it the tag is.
    const expected = turnAbout(ends.pivot, -filter.lead.turn, line);
    rotation = compose(rotation, turnRoundCone(coneAxis, observation.direction, expected));
  }
  const matrix = toMatrix(rotation);
  const surveyed = observation.slowErrors.filter((error) => error.surveyed);
  const level = surveyed.reduce(
    (left, { axis, block }) => unit(subtract(left, scale(axis, state.x[state.use(block)]))),
    observation.direction,
  );
  const direction = apply(matrix, level);
  const swept = scale(cross(ends.pivot, direction), turn === 0 ? 0 : turnSigma);
  let angles = addMatrices(propagate(matrix, observation.noise), outer(swept, swept));
  if (coneAxis) {
    const round = unit(cross(apply(matrix, coneAxis), direction));
    angles = addMatrices(
      angles,
      outer(round, scale(round, state.covariance(jacobianOf(POSITION, round)) / rangeM ** 2)),
    );
  }

  // A range that rests on a height shares the slow error of the elevation.
  let shared = ZERO;
  for (const error of observation.slowErrors) {
    const axis = scale(apply(matrix, error.axis), error.stated ?? 1);
    const variance = error.surveyed ? state.variance(state.use(error.block)) : 1;
    angles = addMatrices(angles, outer(axis, scale(axis, variance)));
    shared = add(shared, scale(axis, state.covariance(outward, [[state.use(error.block), 1]])));
  }
  return {
    positionNed: positionOf(ends, scale(direction, rangeM), turn),
    covarianceNed: addMatrices(
      scaleMatrix(angles, rangeM ** 2 + rangeVariance),
      spanned(direction, shared, rangeVariance, -rangeM, 0),
    ),
  };
}

/** The position at the time of a bearing. Those on other lines of sight count too, each by how sure it is. */
export function positionFrom(
  observation: Observation,
  others: readonly Observation[],
  filter: Filter,
  found: LineEstimate,
): Position {
  const { state } = filter.lead;
  const moment = filter.momentAt(observation.time) ?? NOW;
  const own = positionAlong(observation, filter, found);
  if (others.length === 0) return own;

  // They share their range, so their information is averaged, and not added.
  let information = diagonal(0);
  let informationVector = ZERO;
  for (const each of [observation, ...others]) {
    const { positionNed, covarianceNed } = each === observation ? own : positionAlong(each, filter, found);
    const since = subtract(positionAt(state, moment), positionAt(state, filter.momentAt(each.time) ?? NOW));
    const weight = scaleMatrix(invert(covarianceNed) ?? diagonal(0), 1 / (others.length + 1));
    information = addMatrices(information, weight);
    informationVector = add(informationVector, apply(weight, add(positionNed, since)));
  }
  const covarianceNed = invert(information);
  return covarianceNed ? { positionNed: apply(covarianceNed, informationVector), covarianceNed } : own;
}
