export const STEP_M = 0.25;
/** Metres a second. */
export const MAX_CLIMB = 10;
/** After a longer wait than this, nearly any value would seem to follow. */
const USUAL_INTERVAL_S = 0.25;

/** Tells a step of height from a spike. What is learnt by it outlasts the estimator's gate, which comes after it. */
export class Repetition {
  private last?: { time: number; valueM: number };

  /** Whether a value follows from the one before it, at this greatest speed. */
  confirms(time: number, valueM: number, speed: number): boolean {
    const { last } = this;
    this.last = { time, valueM };
    if (!last) return false;
    return Math.abs(valueM - last.valueM) <= STEP_M + speed * Math.min(Math.abs(time - last.time), USUAL_INTERVAL_S);
  }
}
