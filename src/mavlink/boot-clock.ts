/** How fast the offset may creep: a crystal's drift while TIMESYNC watches over it, and a simulator's otherwise. */
const CHECKED_DRIFT = 0.001;
const UNCHECKED_DRIFT = 0.1;
const CHECK_LIFE_S = 5;
const ROUND_TRIPS_KEPT = 8;

/** Maps an autopilot's time since boot onto our clock, from the least delayed message and from TIMESYNC round trips. */
export class BootClock {
  private offset = Infinity;
  private latestS = 0;
  private checkedAt = -Infinity;
  private readonly roundTrips: number[] = [];

  /** The link's delay one way; zero until TIMESYNC is answered. */
  get delayS(): number {
    return this.roundTrips.length > 0 ? Math.min(...this.roundTrips) / 2 : 0;
  }

  stamp(bootS: number, arrived: number): number {
    const drift = arrived - this.checkedAt < CHECK_LIFE_S ? CHECKED_DRIFT : UNCHECKED_DRIFT;
    this.offset = Math.min(this.offset + drift * Math.max(0, bootS - this.latestS), arrived - bootS);
    this.latestS = Math.max(this.latestS, bootS);
    return bootS + this.offset - this.delayS;
  }

  /** The autopilot's clock read `bootS` at some time between `asked` and `answered`. */
  synchronise(asked: number, bootS: number, answered: number): void {
    // Too far from its telemetry's stamps to be the same clock, or the same boot.
    if (Math.abs(bootS - this.latestS) > 2) return;
    if (this.roundTrips.push(answered - asked) > ROUND_TRIPS_KEPT) this.roundTrips.shift();
    this.offset = Math.min(Math.max(this.offset, asked + this.delayS - bootS), answered - bootS);
    this.checkedAt = answered;
  }
}
