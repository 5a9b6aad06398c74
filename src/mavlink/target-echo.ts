import { fault } from '../core/faults/fault';
import type { Faults } from '../core/faults/raised';
import type { BootClock } from './boot-clock';

/** How often PX4 is asked to send back the target that it holds. */
export const ECHO_HZ = 2;
/** The age of an echo that is in order: a report's own, the wait for the stream, and the link's jitter. */
const AGE_S = { least: -0.5, most: 2 };

/**
 * PX4 keeps one clock offset for a link, from whoever answers TIMESYNC there, and dates our targets by it. It says
 * nothing when that makes them expire, but it does send each back with the date that it gave it.
 */
export function judgeEcho(stampS: number, clock: BootClock, faults: Faults): void {
  const ageS = clock.ageOf(stampS);
  if (ageS === undefined || (ageS > AGE_S.least && ageS < AGE_S.most)) return;
  const date = `${Math.abs(ageS).toFixed(1)} s in the ${ageS > 0 ? 'past' : 'future'}`;
  faults.hold(fault('mavlink/other-clock', { date }));
}
