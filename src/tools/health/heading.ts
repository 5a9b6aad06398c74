import { fault, type Fault } from '../../core/faults/fault';
import { Faults, UNTIL_CLEARED } from '../../core/faults/raised';
import type { FaultId } from '../../core/faults/registry';
import { degrees, radians, wrapAngle } from '../../core/geometry/vector';
import { partOf } from '../../core/health-part';
import type { Notify } from '../../core/notice';
import type { Output } from '../../core/output';
import { fixOf } from '../../core/update';

/** A smaller turn, or change of it, is not worth telling. */
const NOTABLE = radians(10);
/** The turn is refined quickly at first. */
const SETTLING_S = 1;

export interface HeadingOptions {
  /** What is turned, as the user would say it, and its configured heading. */
  readonly subject: 'pad' | 'mount';
  readonly configuredDeg: number;
  /** The GNSS backup's survey will settle it, so nothing is said before that. */
  readonly awaitsSurvey?: boolean;
  /** Tells the ground station. */
  readonly tell?: (text: string) => void;
}

function turnedBy(turn: number, { subject: carrier, configuredDeg }: HeadingOptions): Fault {
  const shown = (angleDeg: number): number => ((Math.round(angleDeg) % 360) + 360) % 360;
  const [found, configured] = [configuredDeg + degrees(turn), configuredDeg].map(shown);
  if (found === configured) return fault('heading/restored', { carrier, found });
  return fault('heading/turned', { carrier, found, configured, turn: Math.round(degrees(turn)) });
}

/** Says so when the vehicle's motion has shown that the array is not as configured. */
export function headingHealth(options: HeadingOptions, notify: Notify): Output {
  const turn = { latest: 0, settled: 0, agreedAt: 0 };
  let now = 0;
  const faults = new Faults(() => now, UNTIL_CLEARED);
  const tell = ({ brief, text }: Fault): void => {
    if (brief) options.tell?.(brief);
    notify('heading', text);
  };
  const hold = (id: FaultId, found: Fault | undefined, mayClear: boolean): void => {
    if (found && faults.hold(found)) tell(found);
    else if (!found && mayClear) faults.clear(id);
  };
  return {
    name: 'heading',
    take({ time, step }) {
      now = time;
      const { filter, pad, integrity } = fixOf(step) ?? {};
      if (!integrity) return;
      const { mirrored, leftOut, turned, proof } = integrity;
      hold('heading/mirrored', mirrored ? fault('heading/mirrored') : undefined, proof === 'proven');
      hold(
        'heading/left-out',
        leftOut === undefined ? undefined : fault('heading/left-out', { array: leftOut }),
        proof !== 'pending',
      );
      if (!filter || (options.awaitsSurvey && !pad) || !(turned || filter.turn === 0)) return;
      turn.latest = filter.turn;
      if (Math.abs(wrapAngle(turn.latest - turn.settled)) < NOTABLE) turn.agreedAt = time;
      if (Math.abs(time - turn.agreedAt) < SETTLING_S) return;
      turn.settled = turn.latest;
      tell(turnedBy(turn.settled, options));
    },
    health() {
      const found = [...faults.raised, ...(Math.abs(turn.settled) < NOTABLE ? [] : [turnedBy(turn.latest, options)])];
      if (found.length === 0) return undefined;
      return partOf(this.name, found, { 'turn (°)': Math.round(degrees(turn.latest)) });
    },
  };
}
