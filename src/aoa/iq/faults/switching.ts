import type { ArrayBearing } from '../../../core/bearing';
import { fault } from '../../../core/faults/fault';
import { angleBetween, radians, type Vec3 } from '../../../core/geometry/vector';
import type { Inspection } from '../inspection';
import { difference, jitter } from './symptoms';

export const NO_SWITCHING = fault('bearings/no-switching');

/**
 * The real radio's samples scatter three times as much in phase as in level, by about 3°; made-up noise is round.
 * Chosen on the recording that never switches.
 */
const REAL_JITTER = { ratio: 1.8, phase: radians(1.5) ** 2 };
const JITTER_MEMORY = 0.8;
/** No tag crosses this angle between two reports, and then stops dead ahead. */
const JUMP = { angle: radians(8), withinS: 0.5, steady: 3 };

/**
 * Antennas that do not switch give the same samples as a tag dead ahead of a perfect array. Real patches differ by
 * decibels, so such reports are believed only from a radio that is perfect too, and only if the tag came there.
 */
export class StuckSwitch {
  private phase = 0;
  private level = 0;
  private jumped = false;
  private stuck = false;
  private before?: { time: number; los: Vec3; steady: number };

  /** Whether the antennas are stuck, as of this report. */
  see(inspection: Inspection, bearing: ArrayBearing): boolean {
    const { time } = inspection.frame;
    const { before } = this;
    const los = bearing.losArray;
    const elapsed = time - (before?.time ?? -Infinity);
    const moved = before !== undefined && angleBetween(los, before.los) > JUMP.angle;
    this.before = { time, los, steady: before && !moved ? before.steady + 1 : 1 };
    if (elapsed < 0) this.jumped = false;
    if (!bearing.alike) {
      if (this.stuck && difference(inspection) > 2) this.stuck = this.jumped = false;
      return this.stuck;
    }
    this.jumped ||= moved && before.steady >= JUMP.steady && elapsed >= 0 && elapsed < JUMP.withinS;
    const { phase, level } = jitter(inspection);
    this.phase = JITTER_MEMORY * this.phase + phase;
    this.level = JITTER_MEMORY * this.level + level;
    const real = this.phase > REAL_JITTER.ratio * this.level && phase > REAL_JITTER.phase;
    return (this.stuck = real || this.jumped);
  }
}
