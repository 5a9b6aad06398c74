import { fault, type Fault } from '../../core/faults/fault';
import { Faults, UNTIL_CLEARED } from '../../core/faults/raised';
import { azimuthOf } from '../../core/geometry/frames';
import { rotate } from '../../core/geometry/rotation';
import { degrees } from '../../core/geometry/vector';
import { partOf, type HealthPart } from '../../core/health-part';
import { hasSpreadTags, type Installation } from '../../core/installation';
import type { Notify } from '../../core/notice';
import type { Output } from '../../core/output';
import type { DockNews, DockPose } from '../../core/position';
import { round } from '../../core/statistics';
import { arrayBearingOf } from '../../core/update';

const FRESH_S = 1;
/** Time for a receiver to find a tag, and for odometry to be discovered. */
const PATIENCE_S = 5;

/** Says where the dock is, whether its yaw is measured, and which of its tags are never heard. */
export function dockHealth(installation: Installation, notify: Notify): Output {
  const unheard = new Set<string | undefined>(installation.tags.keys());
  let firstHeardAt = Infinity;
  let latest: DockPose | undefined;
  let stop: (DockNews & { readonly time: number }) | undefined;
  let now = 0;
  const assumed = new Faults(() => now, UNTIL_CLEARED);

  const faultsOf = (pose?: DockPose): Fault[] => {
    if (unheard.size > 0 && now - firstHeardAt > PATIENCE_S)
      return [fault('dock/missing-tag', { tags: [...unheard].join(', ') })];
    const { halt, badTag } = stop && Math.abs(now - stop.time) < FRESH_S ? stop : {};
    if (badTag !== undefined) return [fault('dock/bad-tag', { tag: badTag })];
    if (halt) return [fault(`dock/${halt}`)];
    if (!pose) return [fault('starved/dock')];
    if (pose.carriedS > 0) return [fault('dock/carried')];
    if (pose.yaw === 'measured') return [];
    // With one tag, nobody expects a yaw.
    return [{ ...unmeasured(pose, installation), level: installation.tags.size > 1 ? 'warn' : 'ok' }];
  };
  return {
    name: 'dock',
    take({ time, step, dock, halt, badTag }) {
      now = time;
      if (halt ?? badTag) stop = { time, halt, badTag };
      latest = dock ?? latest;
      if (step && arrayBearingOf(step)) unheard.delete(step.frame.tag);
      if (step) firstHeardAt = Math.min(firstHeardAt, time);
      if (!dock || dock.yaw === 'measured' || assumed.wasRaised || time - firstHeardAt < FRESH_S) return;
      const found = unmeasured(dock, installation);
      if (assumed.hold(found)) notify('assumed', found.text);
    },
    health() {
      const pose = latest && Math.abs(now - latest.time) < FRESH_S ? latest : undefined;
      return partOf(this.name, faultsOf(pose), pose && figuresOf(pose), 'its yaw is measured');
    },
  };
}

function unmeasured({ yaw }: DockPose, installation: Installation): Fault {
  const assumption = yaw === 'given' ? 'pad_heading_deg is used' : 'detected_dock_pose is withheld';
  return fault(hasSpreadTags(installation) ? 'dock/yaw-unmeasured' : 'dock/no-baseline', { assumption });
}

function figuresOf({ positionBody: [ahead, right], bodyFromDock, yawSigma }: DockPose): HealthPart['values'] {
  return {
    'ahead (m)': round(ahead, 2),
    'to the right (m)': round(right, 2),
    'yaw, clockwise (°)': round(degrees(azimuthOf(rotate(bodyFromDock, [1, 0, 0]))), 1),
    'yaw sigma (°)': round(degrees(yawSigma), 1),
  };
}
