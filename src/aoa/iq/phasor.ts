const STEPS = 256;
const STEP = (2 * Math.PI) / STEPS;
const COSINES = Float64Array.from({ length: STEPS }, (_, n) => Math.cos(n * STEP));
const SINES = Float64Array.from({ length: STEPS }, (_, n) => Math.sin(n * STEP));

/** The cosine and the sine of the last phase that was given to {@link setPhasor}. */
export const phasor = new Float64Array(2);

/** By a table and a short series. It is within 1e-12 of Math.cos and Math.sin, and several times quicker. */
export function setPhasor(phase: number): void {
  const nearest = Math.floor(phase / STEP + 0.5);
  const rest = phase - nearest * STEP;
  const square = rest * rest;
  const cos = 1 - square * (1 / 2 - square * (1 / 24));
  const sin = rest * (1 - square * (1 / 6 - square * (1 / 120)));
  const at = nearest & (STEPS - 1);
  phasor[0] = COSINES[at] * cos - SINES[at] * sin;
  phasor[1] = SINES[at] * cos + COSINES[at] * sin;
}
