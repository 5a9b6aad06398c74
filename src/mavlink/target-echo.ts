import type { BootClock } from './boot-clock';
import type { Troubles } from './trouble';

/** How often PX4 is asked to send back the target that it holds. */
export const ECHO_HZ = 2;
/** The age of an echo that is in order: a report's own, the wait for the stream, and the link's jitter. */
const AGE_S = { least: -0.5, most: 2 };

/**
 * PX4 keeps one clock offset for a link, from whoever answers TIMESYNC there, and dates our targets by it. It says
 * nothing when that makes them expire, but it does send each back with the date that it gave it.
 */
export function judgeEcho(stampS: number, clock: BootClock, troubles: Troubles): void {
  const ageS = clock.ageOf(stampS);
  if (ageS === undefined || (ageS > AGE_S.least && ageS < AGE_S.most)) return;
  const date = `${Math.abs(ageS).toFixed(1)} s in the ${ageS > 0 ? 'past' : 'future'}`;
  troubles.raise(
    'other-clock',
    'error',
    `PX4 dates our targets ${date}, and cannot land by them. Another program on this link, such as MAVROS, answers TIMESYNC by another clock; turn its time sync off, or give bluebearing a port of its own`,
  );
}
