import type { Height } from './position';

const MAX_AGE_S = 0.6;
const MAX_SAMPLES = 64;

/** The vehicle's recent height above the pad. */
export class HeightHistory {
  private readonly samples: { time: number; heightM: number }[] = [];

  constructor(private readonly sigmaM: number) {}

  add(sample: { time: number; heightM: number }): void {
    if (Number.isFinite(sample.heightM) && this.samples.push(sample) > MAX_SAMPLES) this.samples.shift();
  }

  /** The sample nearest in time. */
  at(time: number): Height | 'no-height' | 'negative-height' {
    let heightM: number | undefined,
      nearestS = MAX_AGE_S;
    for (const sample of this.samples) {
      if (Math.abs(sample.time - time) <= nearestS)
        [heightM, nearestS] = [sample.heightM, Math.abs(sample.time - time)];
    }
    if (heightM === undefined) return 'no-height';
    // At rest on the pad, a barometer reads a little either side of zero.
    return heightM < -2 * this.sigmaM ? 'negative-height' : { heightM: Math.max(0, heightM), sigmaM: this.sigmaM };
  }
}
