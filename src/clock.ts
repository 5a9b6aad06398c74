/** The present, in seconds. */
export type Clock = () => number;

/** Unix time at start-up plus the time elapsed since, so that a step of the system clock does not move it. */
export const steadyClock: Clock = () => (performance.timeOrigin + performance.now()) / 1000;
