import { azimuthOf } from '../../core/geometry/frames';
import { rotate } from '../../core/geometry/rotation';
import { degrees } from '../../core/geometry/vector';
import { type HealthPart, STARVED } from '../../core/health-part';
import { hasSpreadTags, type Installation } from '../../core/installation';
import type { Notify } from '../../core/notice';
import type { Output } from '../../core/output';
import type { DockPose } from '../../core/position';
import { round } from '../../core/statistics';
import { arrayBearingOf, type Update } from '../../core/update';

const FRESH_S = 1;
/** Time for a receiver to find a tag, and for odometry to be discovered. */
const PATIENCE_S = 5;

export const UNHEARD_ADVICE =
  'check its name or address, and its battery, and that the firmware can follow that many tags';

/** Says where the dock is, whether its yaw is measured, and which of its tags are never heard. */
export class DockWatch implements Output {
  readonly name = 'dock';
  private readonly heard = new Set<string | undefined>();
  private firstHeardAt = Infinity;
  private pose?: DockPose;
  private time = 0;
  private hasTold = false;

  constructor(
    private readonly installation: Installation,
    private readonly notify: Notify,
  ) {}

  take({ time, step, dock }: Update): void {
    this.time = time;
    this.pose = dock ?? this.pose;
    if (step && arrayBearingOf(step) && this.installation.tags.has(step.frame.tag ?? ''))
      this.heard.add(step.frame.tag);
    if (step) this.firstHeardAt = Math.min(this.firstHeardAt, time);
    if (!dock || dock.yaw === 'measured' || this.hasTold || time - this.firstHeardAt < FRESH_S) return;
    this.hasTold = true;
    this.notify('assumed', this.whyUnmeasured(dock));
  }

  health(): HealthPart {
    const pose = this.pose && Math.abs(this.time - this.pose.time) < FRESH_S ? this.pose : undefined;
    const part = { name: this.name, values: pose ? figuresOf(pose) : {} };
    const unheard = [...this.installation.tags.keys()].filter((tag) => !this.heard.has(tag));
    if (unheard.length > 0 && this.time - this.firstHeardAt > PATIENCE_S) {
      const message = `${unheard.join(', ')} is listed in tags, and has never been heard; ${UNHEARD_ADVICE}`;
      return { ...part, level: 'warn', state: 'missing-tag', message };
    }
    if (!pose) return { ...part, level: 'warn', state: STARVED, message: 'no pose, for want of a position' };
    if (pose.carriedS > 0) return { ...part, level: 'ok', state: 'carried', message: 'carried on by odometry' };
    if (pose.yaw === 'measured') return { ...part, level: 'ok', state: 'ok', message: 'its yaw is measured' };
    // With one tag, nobody expects a yaw.
    const level = this.installation.tags.size > 1 ? 'warn' : 'ok';
    return { ...part, level, state: 'yaw-unmeasured', message: this.whyUnmeasured(pose) };
  }

  private whyUnmeasured({ yaw }: DockPose): string {
    const used = yaw === 'given' ? 'pad_heading_deg is used' : 'it is taken to face away from the robot';
    const remedy = hasSpreadTags(this.installation)
      ? "give the robot's odometry, or add a third tag"
      : 'list two or three tags that stand side by side';
    return `the dock's yaw is not measured, so ${used}; to measure it, ${remedy}`;
  }
}

function figuresOf({ positionBody: [ahead, right], bodyFromDock, yawSigma }: DockPose): HealthPart['values'] {
  return {
    'ahead (m)': round(ahead, 2),
    'to the right (m)': round(right, 2),
    'yaw, clockwise (°)': round(degrees(azimuthOf(rotate(bodyFromDock, [1, 0, 0]))), 1),
    'yaw sigma (°)': round(degrees(yawSigma), 1),
  };
}
