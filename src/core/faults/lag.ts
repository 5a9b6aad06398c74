import { clamp } from '../statistics';

/** The most that PLND_LAG can be. */
export const MAX_LAG_S = 0.25;
const MIN_LAG_S = 0.02;
export const LAG_TOLERANCE_S = 0.05;

/** What to do if ArduPilot's PLND_LAG is far from the latency, which is from the air to the autopilot. */
export function lagAdvice(givenS: number, latencyS: number): string | undefined {
  const lagS = clamp(latencyS, MIN_LAG_S, MAX_LAG_S);
  if (Math.abs(givenS - lagS) <= LAG_TOLERANCE_S) return undefined;
  return `the measured latency is ${latencyS.toFixed(3)} s; set it to ${lagS.toFixed(2)} and reboot`;
}
