import type { MavLinkData } from 'node-mavlink';
import type { Aid } from '../core/position';
import { fixOf, type Update } from '../core/update';
import { Aiding, type AidingOptions } from './aiding';
import { HandOver } from './hand-over';
import { Telemetry } from './telemetry';
import type { Vehicle } from './vehicle';

const SENT_WITHIN_S = 0.5;

/** Gives the time stamp for a message about that time. */
type Stamper = (time: number) => bigint;

/** Gives one boot of an autopilot our position. Every position, origin and switch of source goes through one of these. */
export abstract class PositionFeed {
  private sentAt = -Infinity;

  constructor(
    protected readonly telemetry: Telemetry,
    protected readonly aiding: Aiding,
    private readonly stamp: Stamper,
  ) {}

  hear(message: MavLinkData): void {
    this.aiding.hear(message);
  }

  /** Call it twice a second. */
  tend(vehicle: Vehicle): void {
    this.aiding.tend(vehicle);
  }

  /** Whether our position was reaching the autopilot at about that time. */
  flowsAt(time: number): boolean {
    return Math.abs(time - this.sentAt) < SENT_WITHIN_S;
  }

  abstract take(update: Update, vehicle: Vehicle): void;

  protected send(time: number, aid: Aid, inUse: boolean): void {
    if (this.telemetry.connection.sharers.length > 0) return;
    if (this.aiding.send(this.stamp(time), time, aid, inUse)) this.sentAt = time;
  }
}

/** For a vehicle that has no GNSS, and always flies by it. */
export class SoleFeed extends PositionFeed {
  constructor(telemetry: Telemetry, stamp: Stamper, place: AidingOptions) {
    super(telemetry, new Aiding(telemetry, place), stamp);
  }

  take({ time, step, aid }: Update): void {
    const fix = fixOf(step);
    // A vehicle that does not say how it moves has no model, and is given each fix as it is.
    if (fix && !fix.filter) this.send(fix.time, fix, true);
    if (aid) this.send(time, aid, true);
  }
}

/** For one that flies by it only when GNSS has failed. With `warnOnly`, the switch is left to the pilot. */
export class BackupFeed extends PositionFeed {
  constructor(
    telemetry: Telemetry,
    stamp: Stamper,
    public handOver: HandOver,
    private readonly warnOnly: boolean,
  ) {
    super(telemetry, new Aiding(telemetry), stamp);
  }

  override hear(message: MavLinkData): void {
    super.hear(message);
    this.handOver.hear(message);
  }

  take({ time, aid, backup }: Update, vehicle: Vehicle): void {
    const { handOver, warnOnly } = this;
    if (!backup) return;
    const hasFailed = backup.failure !== undefined;
    if (vehicle.kind === 'PX4') {
      // It has no switch: it fuses whatever arrives.
      if (aid && hasFailed && !warnOnly) this.send(time, aid, false);
      return;
    }
    if (aid) this.send(time, aid, handOver.isInUse);
    if (aid) handOver.observe(this.aiding.probe.isInUse);
    if (!warnOnly) handOver.follow(vehicle, hasFailed, this.flowsAt(time));
  }
}
