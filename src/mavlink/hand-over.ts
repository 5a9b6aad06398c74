import { common, type MavLinkData } from 'node-mavlink';
import { steadyClock } from '../core/clock';
import { fault } from '../core/faults/fault';
import { build } from './codec';
import type { Connection } from './connection';
import type { Pilot } from './pilot';
import type { Vehicle } from './vehicle';

const MAV_CMD_SET_EKF_SOURCE_SET = 42007;
const RESULT = { accepted: 0, temporarilyRejected: 1, inProgress: 5 };
/** ArduPilot's source sets, as our parameter files have them. */
const SET = { gnss: 1, ours: 2 };
const REPEAT_S = 0.25;

/**
 * Switches one boot of ArduPilot to our position when GNSS fails, and back. Each failure gives one switch, which is
 * repeated only until it is answered. So a pilot who switches the source has the last word.
 */
export class HandOver {
  /** The set that the pilot was last seen to choose. */
  private pilotsSet = SET.gnss;
  private pending?: { readonly set: number; readonly since: number; sentAt: number };
  private refused = false;
  private answeredAt = -Infinity;

  /** `isOurs`: we put the autopilot on our position. `isSettled`: nothing more is to be done about this failure. */
  constructor(
    private readonly connection: Connection,
    private readonly pilot: Pilot,
    public isOurs = false,
    private isSettled = false,
  ) {}

  get isInUse(): boolean {
    return this.isOurs || this.pilotsSet === SET.ours;
  }

  hear(message: MavLinkData): void {
    const chosen = message instanceof common.StatusText && /^Using EKF Source Set (\d)/.exec(message.text);
    if (chosen) {
      this.pilotsSet = Number(chosen[1]);
      this.yieldToPilot();
    }
    if (!(message instanceof common.CommandAck) || (message.command as number) !== MAV_CMD_SET_EKF_SOURCE_SET) return;
    const result: number = message.result;
    if (result === RESULT.temporarilyRejected || result === RESULT.inProgress) return;
    if (message.targetComponent === 0 || message.targetComponent === this.connection.ourComponent)
      this.answered(result);
    else if (result === RESULT.accepted) this.yieldToPilot();
  }

  /** What the autopilot's own position has shown of its source, if anything. A ground station's switch shows no other way. */
  observe(isInUse?: boolean): void {
    if (isInUse === undefined || isInUse === this.isInUse || this.pending) return;
    this.pilotsSet = isInUse ? SET.ours : SET.gnss;
    if (isInUse) this.pilot.announce('warn', 'autopilot is flying on bearings');
    this.yieldToPilot();
  }

  /** Call it with each verdict. `hasPosition` says that ours is reaching the autopilot. */
  follow(vehicle: Vehicle, hasFailed: boolean, hasPosition: boolean): void {
    if (hasFailed) {
      if (this.pending?.set === SET.gnss) this.pending = undefined;
      if (!this.isSettled && hasPosition && vehicle.armed) {
        this.isSettled = true;
        if (this.pilotsSet === SET.gnss) this.begin(SET.ours);
      }
    } else {
      // A command that was never answered may have been taken all the same.
      const mayBeOurs = this.isOurs || this.pending?.set === SET.ours;
      if (mayBeOurs && this.pending?.set !== SET.gnss && !this.refused) this.begin(SET.gnss);
      this.isSettled = false;
      this.refused &&= this.isOurs;
    }
    this.repeat(vehicle);
    if (this.refused) this.connection.faults.hold(fault('mavlink/switch-refused'));
  }

  private begin(set: number): void {
    this.connection.faults.clear('mavlink/switch-unanswered');
    this.pending = { set, since: steadyClock(), sentAt: -Infinity };
  }

  private repeat({ system: targetSystem, component: targetComponent }: Vehicle): void {
    const { pending, connection } = this;
    const now = steadyClock();
    if (!pending || now - pending.sentAt < REPEAT_S) return;
    pending.sentAt = now;
    const command = { command: MAV_CMD_SET_EKF_SOURCE_SET, _param1: pending.set };
    connection.send(build(common.CommandLong, { targetSystem, targetComponent, ...command }));
    this.pilot.raise(fault('mavlink/switch-unanswered', { set: pending.set }));
  }

  private answered(result: number): void {
    const { pending } = this;
    // A slow link brings an answer to each repeat.
    if (!pending || pending.since < this.answeredAt) return;
    this.pending = undefined;
    this.answeredAt = steadyClock();
    this.refused = result !== RESULT.accepted;
    if (this.refused) this.pilot.announce('warn', 'autopilot refused to switch source');
    else {
      this.isOurs = pending.set === SET.ours;
      this.pilot.announce(
        this.isOurs ? 'warn' : 'info',
        this.isOurs ? 'handed over: flying on bearings' : 'handed back to GNSS',
      );
    }
  }

  private yieldToPilot(): void {
    if (this.isOurs || this.pending) this.pilot.announce('info', 'source is left to the pilot');
    this.isOurs = false;
    this.pending = undefined;
    this.refused = false;
  }
}
