import { dot, norm, scale, subtract, ZERO, type Vec3 } from '../../core/geometry/vector';
import { sum } from '../../core/statistics';
import type { Row } from '../models/model';
import { POSITION } from '../state';

// A bearing is linear in the position only near its own line. So a position that may be far from that is moved onto it
// for the linearisation, and the move is then taken off again.

/** From the end of a line of sight to the nearest point in a direction. */
export const detourAlong = (direction: Vec3, line: Vec3): Vec3 =>
  subtract(scale(direction, Math.max(dot(line, direction), norm(line) / 2)), line);

/** Rows that were linearised at the end of a detour, as of its start. */
export function lessDetour(rows: readonly Row[], detourNed: Vec3): readonly Row[] {
  if (detourNed === ZERO) return rows;
  return rows.map((row) => ({
    ...row,
    innovation: row.innovation + sum(row.jacobian.map(([at, by]) => by * (detourNed.at(at - POSITION) ?? 0))),
  }));
}
