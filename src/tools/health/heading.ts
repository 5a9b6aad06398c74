import { fault, prefixed, type Fault } from '../../core/faults/fault';
import { Faults, UNTIL_CLEARED } from '../../core/faults/raised';
import { degrees, radians, wrapAngle } from '../../core/geometry/vector';
import { partOf } from '../../core/health-part';
import type { Notify } from '../../core/notice';
import type { Output } from '../../core/output';
import { fixOf } from '../../core/update';

/** A smaller turn, or change of it, is not worth telling. */
const NOTABLE = radians(10);
/** The turn is refined quickly at first. */
const SETTLING_S = 1;
const MIRRORED = prefixed('the array is mirrored, and is not steered by: ', fault('bearings/mirrored'));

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
  return {
    name: 'heading',
    take({ time, step }) {
      now = time;
      if (step?.status === 'mirrored' && faults.hold(MIRRORED)) tell(MIRRORED);
      const { filter, pad } = fixOf(step) ?? {};
      if (!filter || (options.awaitsSurvey && !pad)) return;
      turn.latest = filter.turn;
      if (Math.abs(wrapAngle(turn.latest - turn.settled)) < NOTABLE) turn.agreedAt = time;
      if (Math.abs(time - turn.agreedAt) < SETTLING_S) return;
      turn.settled = turn.latest;
      tell(turnedBy(turn.settled, options));
    },
    health() {
      if (Math.abs(turn.settled) < NOTABLE) return undefined;
      return partOf(this.name, [turnedBy(turn.latest, options)], { 'turn (°)': Math.round(degrees(turn.latest)) });
    },
  };
}
