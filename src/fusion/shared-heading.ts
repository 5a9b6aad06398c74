import { wrapAngle } from '../core/geometry/vector';
import { HEADING, SURVEY, TIMING } from './constants';
import type { Monitors } from './monitor/monitors';
import type { SharedPad } from './shared-pad';

/** One vehicle's dealings with the heading that its fleet has found for their pad. */
export class SharedHeading {
  /** When this vehicle's motion last proved it, and the time of the last heading that it has had from any. */
  private provedAt = -Infinity;
  private knownAt = -Infinity;

  constructor(
    private readonly pad: SharedPad,
    private readonly monitors: Monitors,
  ) {}

  offer(time: number, turn: number, turnSigma: number): void {
    const { monitors } = this;
    if (turnSigma >= SURVEY.heading.shared || !monitors.isHeadingProven) return;
    this.pad.heading = { turn, mirrored: monitors.isMirrored, time };
    this.provedAt = this.knownAt = time;
  }

  /** A vehicle that has not lately shown the heading itself takes another's. Says whether that was news. */
  follow(time: number): boolean {
    const { heading } = this.pad;
    if (!heading || heading.time <= this.knownAt || Math.abs(time - this.provedAt) < TIMING.gapS) return false;
    this.knownAt = heading.time;
    const { belief } = this.monitors;
    const { turn, mirrored } = heading;
    if (Math.abs(wrapAngle(turn - belief.turn)) < HEADING.contradicted && mirrored === belief.mirrored) return false;
    this.monitors.believe({ ...belief, turn, turnSigma: SURVEY.kept.turn, mirrored });
    return true;
  }
}
