/** The most that a sender's clock runs slow: the specification's worst sleep clock. */
const MAX_DRIFT = 500e-6;
/** More than USB and scheduling explain. */
const LATE_S = 0.05;
/** How many reports must keep time with the sender's clock before it is believed over their arrival. */
const TRUSTED_AFTER = 3;

/**
 * Maps a sender's steady clock onto ours. Delays only ever add, so the least delayed report shows the offset,
 * and the jitter of the rest drops out. A backlog keeps its true, old, times.
 */
export class AirClock {
  private offset = Infinity;
  private lastSent = 0;
  private lastLateness = 0;
  private onTime = 0;

  /** Whether the sender's clock has shown that it keeps time. */
  get trusted(): boolean {
    return this.onTime > TRUSTED_AFTER;
  }

  stamp(sent: number, arrived: number): number {
    this.offset = Math.min(this.offset + MAX_DRIFT * Math.abs(sent - this.lastSent), arrived - sent);
    let lateness = arrived - sent - this.offset;
    // A backlog catches up. A delay that does not is a sender that has started again, or keeps no time.
    const persists =
      this.lastLateness > LATE_S &&
      lateness > this.lastLateness - Math.max(0, sent - this.lastSent) / 2 &&
      sent !== this.lastSent;
    if (lateness <= LATE_S) this.onTime++;
    else if (!this.trusted || persists) {
      this.offset = arrived - sent;
      this.onTime = 0;
      lateness = 0;
    }
    this.lastSent = sent;
    this.lastLateness = lateness;
    return sent + this.offset;
  }
}
