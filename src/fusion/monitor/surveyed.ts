import { nedOffset } from '../../core/geometry/geodetic';
import { rotate } from '../../core/geometry/rotation';
import { add, norm, scale, ZERO } from '../../core/geometry/vector';
import type { GnssMeasurement } from '../../core/measurement';
import type { Position } from '../../core/position';
import { clamp } from '../../core/statistics';
import type { Survey } from '../../core/survey';
import { CROSS_CHECK, GNSS, RANGE, TIMING } from '../constants';
import { CrossCheck } from './cross-check';
import { swingFrom, type Finding } from './finding';
import type { Sighting } from './keyframe';

/** What the monitor keeps of a pad, from its survey on. */
export class Surveyed {
  readonly crossCheck: CrossCheck;
  /** The range and the level of the last position whose range was shown by more than a shallow bearing and a copter's lean. */
  private shown?: { readonly rangeM: number; readonly levelM: number };
  private isShown = true;

  /** `key` is that of the tag whose bearings made the survey, and `leftOut` an array that had no part in it. */
  constructor(
    private readonly survey: Survey,
    readonly key: string,
    readonly leftOut?: string,
  ) {
    this.crossCheck = new CrossCheck(survey);
  }

  /** With the latest fix, if that is steady. */
  see(sighting: Sighting, fix?: GnssMeasurement): void {
    const { time, array, ends, bearing, way, height, range } = sighting;
    const isShallow = Math.abs(rotate(ends.nedFromArray, bearing.losArray)[2]) < RANGE.shallow;
    this.isShown = !isShallow || way.by !== 'lean' || range !== undefined;
    if (!fix || Math.abs(time - fix.time) > TIMING.freshS.gnss || array === this.leftOut) return;

    const { sigmaM, mostM, whiteM } = CROSS_CHECK.gnss;
    const velocityNed = fix.velocityNed ?? ZERO;
    const [north, east] = add(nedOffset(this.survey.padPlace, fix.position), scale(velocityNed, time - fix.time));
    const byFix = {
      ...way,
      positionNed: [north, east, -(height?.heightM ?? 0)] as const,
      // The fix's lag is not known, which matters at speed.
      sigmaM: Math.hypot(whiteM, GNSS.lagSigmaS * norm(velocityNed)),
    };
    this.crossCheck.see({ ...sighting, way: byFix }, clamp(fix.sigmaM ?? 0, sigmaM, mostM));
  }

  /**
   * Widens a protection level. Low over the ground, its reflection can put a range out by many times, and the filter then
   * grows sure of that. So while nothing else shows the range, no change in it is relied on.
   */
  levelOf(position: Position, levelM: number, finding?: Finding): number {
    const rangeM = norm(position.positionNed);
    if (this.isShown || !this.shown) this.shown = { rangeM, levelM };
    const heldM = Math.abs(rangeM - this.shown.rangeM) + this.shown.levelM;
    return Math.max(levelM, heldM) + (finding ? swingFrom(this.survey.turn, finding, position) : 0);
  }
}
