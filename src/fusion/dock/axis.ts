import { addMatrices, outer } from '../../core/geometry/matrix';
import { compose, fromEuler, rotate, rotationBetween, type Quaternion } from '../../core/geometry/rotation';
import { add, levelPart, norm, parallelPart, subtract, within, type Vec3 } from '../../core/geometry/vector';
import { clamp } from '../../core/statistics';
import { DOCK } from '../constants';
import type { Sighted } from './carrier';

/**
 * In its last stretch, a robot on wheels can mend a centimetre only by arriving degrees askew. So from there on the dock's
 * axis stays where it was, unless it proves to be far out, and the pad only moves along it.
 */
export class HeldAxis {
  /** By the odometry. */
  private held?: { readonly padNed: Vec3; readonly nedFromDock: Quaternion; readonly leg: number };

  hold(sighted: Sighted): Sighted {
    const { odometry, docked, positionNed, covarianceNed } = sighted;
    const { withinM, mostM, mostTurn } = DOCK.held;
    if (!odometry || !docked) return sighted;
    const padNed = subtract(odometry.positionNed, positionNed);
    if (this.held?.leg !== odometry.leg || norm(levelPart(positionNed)) > withinM)
      this.held = { padNed, nedFromDock: docked.nedFromDock, leg: odometry.leg };

    const { held } = this;
    const movedNed = parallelPart(subtract(padNed, held.padNed), rotate(held.nedFromDock, [0, 1, 0]));
    const offsetNed = within(movedNed, mostM);
    const turn = clamp(rotationBetween(docked.nedFromDock, held.nedFromDock)[2], -mostTurn, mostTurn);
    const nedFromDock = compose(docked.nedFromDock, fromEuler(0, 0, turn));
    return {
      ...sighted,
      positionNed: add(positionNed, offsetNed),
      covarianceNed: addMatrices(covarianceNed, outer(offsetNed, offsetNed)),
      docked: { ...docked, nedFromDock, sigma: Math.hypot(docked.sigma, turn) },
    };
  }
}
