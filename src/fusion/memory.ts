import { wrapAngle } from '../core/geometry/vector';
import { HEADING, HEIGHT, TIMING } from './constants';
import type { Biases } from './distances';

interface Checkpoint {
  readonly time: number;
  /** Of the odometry. An altitude does not outlast a gap in that. */
  readonly leg?: number;
  readonly turn: number;
  readonly biases: Biases;
}

/** What one filter hands to the next. A gap or a contradiction resets the vehicle's state, and never the pad's. */
export class Memory {
  /** The newer may be spoilt by whatever ends the filter. */
  private older?: Checkpoint;
  private newer?: Checkpoint;

  /** The heading that stands: how far the array is turned from its configured one. */
  get turn(): number {
    return this.newer?.turn ?? 0;
  }

  /** Another vehicle has found the heading. Says whether that is far from the one that stood. */
  adopt(turn: number): boolean {
    const isNews = Math.abs(wrapAngle(turn - this.turn)) > HEADING.contradicted;
    const unlearnt: Checkpoint = { time: -Infinity, turn, biases: {} };
    this.older = { ...(this.older ?? unlearnt), turn };
    this.newer = { ...(this.newer ?? unlearnt), turn };
    return isNews;
  }

  note(time: number, checkpointOf: () => Omit<Checkpoint, 'time'>): void {
    if (this.newer && Math.abs(time - this.newer.time) <= TIMING.memoryS) return;
    const checkpoint = { time, ...checkpointOf() };
    this.older = this.newer ?? checkpoint;
    this.newer = checkpoint;
  }

  recall(time: number, leg?: number): Pick<Checkpoint, 'turn' | 'biases'> {
    const { older } = this;
    if (!older) return { turn: 0, biases: {} };
    const { altitude, ranges } = older.biases;
    if (!altitude || older.leg !== leg) return { turn: older.turn, biases: { ranges } };
    const { metres, speed } = TIMING.forgetting;
    const sigma = Math.min(HEIGHT.altitude.sigma, altitude.sigma + metres + speed * Math.abs(time - older.time));
    return { turn: older.turn, biases: { altitude: { mean: altitude.mean, sigma }, ranges } };
  }
}
