import { HEIGHT, TIMING } from './constants';
import type { Biases } from './distances';

interface Checkpoint {
  readonly time: number;
  /** Of the odometry. An altitude does not outlast a gap in that. */
  readonly leg?: number;
  readonly biases: Biases;
}

/** What one filter hands to the next of its sensors' errors. */
export class Memory {
  /** The newer may be spoilt by whatever ends the filter. */
  private older?: Checkpoint;
  private newer?: Checkpoint;

  note(time: number, checkpointOf: () => Omit<Checkpoint, 'time'>): void {
    if (this.newer && Math.abs(time - this.newer.time) <= TIMING.memoryS) return;
    const checkpoint = { time, ...checkpointOf() };
    this.older = this.newer ?? checkpoint;
    this.newer = checkpoint;
  }

  recall(time: number, leg?: number): Biases {
    const { older } = this;
    if (!older) return {};
    const { altitude, ranges } = older.biases;
    if (!altitude || older.leg !== leg) return { ranges };
    const { metres, speed } = TIMING.forgetting;
    const sigma = Math.min(HEIGHT.altitude.sigma, altitude.sigma + metres + speed * Math.abs(time - older.time));
    return { altitude: { mean: altitude.mean, sigma }, ranges };
  }
}
