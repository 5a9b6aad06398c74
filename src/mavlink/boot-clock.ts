import { median } from '../core/statistics';

/** How fast the offset may creep: a crystal's drift while TIMESYNC watches over it, and a simulator's otherwise. */
const CHECKED_DRIFT = 0.001;
const UNCHECKED_DRIFT = 0.1;
const CHECK_LIFE_S = 5;
const ROUND_TRIPS_KEPT = 3;

/**
 * Maps an autopilot's time since boot onto our clock: by the quickest TIMESYNC round trip, or failing that by the
 * least delayed message. The offset does not depend on the link's delay, so that may change.
 */
export class BootClock {
  private offset = Infinity;
  /** How far off that may be. */
  private doubtS = Infinity;
  private latestS = 0;
  private checkedAt = -Infinity;
  private readonly roundTrips: number[] = [];

  get synchronised(): boolean {
    return this.roundTrips.length > 0;
  }

  /** The link's present delay one way; zero until TIMESYNC is answered. */
  get delayS(): number {
    return this.synchronised ? median(this.roundTrips) / 2 : 0;
  }

  /** How long before its latest telemetry the autopilot's clock read `bootS`. Undefined until there is any. */
  ageOf(bootS: number): number | undefined {
    return this.latestS > 0 ? this.latestS - bootS : undefined;
  }

  stamp(bootS: number, arrived: number): number {
    const elapsed = Math.max(0, bootS - this.latestS);
    this.latestS = Math.max(this.latestS, bootS);
    if (arrived - this.checkedAt < CHECK_LIFE_S) this.offset = Math.min(this.offset, arrived - bootS);
    else {
      const drift = this.synchronised ? CHECKED_DRIFT : UNCHECKED_DRIFT;
      this.offset = Math.min(this.offset + drift * elapsed, arrived - bootS);
    }
    return bootS + this.offset;
  }

  /** The autopilot's clock read `bootS` at some time between `asked` and `answered`. */
  synchronise(asked: number, bootS: number, answered: number): void {
    // Too far from its telemetry's stamps to be the same clock, or the same boot.
    if (this.latestS > 0 && Math.abs(bootS - this.latestS) > 5) return;
    if (this.roundTrips.push(answered - asked) > ROUND_TRIPS_KEPT) this.roundTrips.shift();
    const offset = (asked + answered) / 2 - bootS;
    const doubtS = (answered - asked) / 2;
    this.doubtS += CHECKED_DRIFT * Math.abs(answered - this.checkedAt);
    if (doubtS <= this.doubtS || Math.abs(offset - this.offset) > doubtS) {
      this.offset = offset;
      this.doubtS = doubtS;
    }
    this.checkedAt = answered;
  }
}
