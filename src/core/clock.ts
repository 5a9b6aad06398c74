/** The present, in seconds. */
export type Clock = () => number;

/** A time that is greater is a Unix time, and can be compared with another file's. */
export const UNIX_S = 1e9;

const START_MS = performance.timeOrigin;

/** Unix time at start-up plus the time elapsed since, so that a step of the system clock does not move it. */
export const steadyClock: Clock = () => (START_MS + performance.now()) / 1000;

/** Smaller differences between the system clock and ours are the rounding of Date.now(). */
const CLOCK_STEP_S = 0.005;
let offset = 0;

/** The system clock less the steady one. It changes only when the system clock is stepped. */
export function systemOffset(): number {
  const now = Date.now() / 1000 - steadyClock();
  if (Math.abs(now - offset) > CLOCK_STEP_S) offset = now;
  return offset;
}
