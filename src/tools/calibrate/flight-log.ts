import { isIqFrame } from '../../core/array/frame';
import type { ArrayBearing } from '../../core/bearing';
import { trace } from '../../core/geometry/matrix';
import type { Input } from '../../core/input';
import type { Report } from '../../core/measurement';
import type { Outcome } from '../../core/outcome';
import type { LoggedBearing } from './samples';

/** About two hours of flight. */
export const MAX_LOGGED = 500_000;

/** What a fit of the mount needs of a recording: its bearings in the array frame, and the vehicle's own motion. */
export class FlightLog {
  readonly heard: LoggedBearing[] = [];
  readonly motion: Input[] = [];

  /** It then takes no more. */
  get isFull(): boolean {
    return this.heard.length + this.motion.length >= MAX_LOGGED;
  }

  addInput(input: Input): void {
    if (!this.isFull && ['attitude', 'gnss', 'odometry'].includes(input.kind)) this.motion.push(input);
  }

  /** A line of antennas gives only a cone, which is left out. */
  addBearing(bearing: Outcome<ArrayBearing, Report>): void {
    if (this.isFull || bearing.status !== 'ok' || bearing.lineArray) return;
    const { frame, losArray, lagS = 0 } = bearing;
    const own = isIqFrame(frame)
      ? { frequencyMhz: frame.frequencyMhz }
      : { sigma: Math.sqrt(trace(bearing.covarianceArray) / 2) };
    this.heard.push({ time: frame.time - lagS, tag: frame.tag, array: frame.array, losArray, ...own });
  }
}
