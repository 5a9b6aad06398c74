import { common, type MavLinkData } from 'node-mavlink';
import type { Clock } from '../core/clock';
import { fault, type Fault } from '../core/faults/fault';
import type { Report } from '../core/measurement';
import type { Notify } from '../core/notice';
import { LOST_AFTER_S } from '../core/pace';
import { build } from './codec';
import { LANDED_STATE } from './heights';
import { purposeOf } from './modes';
import { Telemetry } from './telemetry';

const SEVERITY = { warn: 4, info: 6 };
const MAX_TEXT_LENGTH = 50;

/** Tells the ground station and the terminal how guidance is going, and watches whether the autopilot takes it up. */
export class Pilot {
  private heardAt = -Infinity;
  private sentAt = -Infinity;
  private acquired = false;
  private tag?: string;
  private found = false;

  constructor(
    private readonly telemetry: Telemetry,
    private readonly clock: Clock,
    private readonly notify: Notify,
  ) {}

  get isAirborne(): boolean {
    return this.telemetry.connection.vehicle?.armed === true && !this.telemetry.onGround;
  }

  /** For each bearing. */
  note(sent: boolean, { name, tag, address }: Report): void {
    this.heardAt = this.clock();
    if (!sent) return;
    this.sentAt = this.heardAt;
    this.tag = name ?? tag ?? address;
  }

  hear(message: MavLinkData): void {
    const news = message instanceof common.StatusText && /^(?:PrecLand|PLND): (?:Target|Init) (\w+)/.exec(message.text);
    // A QuadPlane finds the target even with no applet to steer by it, so only the applet's word counts.
    if (news && news[0].startsWith('PrecLand') && this.telemetry.connection.vehicle?.kind === 'QuadPlane') return;
    if (news) this.found = ['Found', 'Complete', 'Acquired'].includes(news[1]);
  }

  /** What passes 37 characters is cut off, and what is not plain ASCII is replaced. */
  tell(level: keyof typeof SEVERITY, text: string): void {
    this.telemetry.connection.send(
      build(common.StatusText, {
        severity: SEVERITY[level],
        text: `bluebearing: ${text}`.replace(/[^ -~]/g, '?').slice(0, MAX_TEXT_LENGTH),
      }),
    );
  }

  /** Says that a fault holds. The ground station is told when it is raised. */
  raise(found: Fault, faults = this.telemetry.connection.faults): void {
    if (faults.hold(found) && found.brief) this.tell('warn', found.brief);
  }

  /** As `tell`, for a switch of the source of position, which the terminal is told too. */
  announce(level: keyof typeof SEVERITY, text: string): void {
    this.tell(level, text);
    this.notify('hand-over', text);
  }

  /** Call it twice a second. */
  tend(): void {
    const { answers, onGround } = this.telemetry;
    const now = this.clock();
    const recent = (time: number): boolean => Math.abs(now - time) < LOST_AFTER_S;
    if (this.acquired !== recent(this.sentAt)) {
      this.acquired = !this.acquired;
      const trouble = recent(this.heardAt - LOST_AFTER_S / 2) ? 'tag heard, but no target' : 'tag lost';
      const text = this.acquired ? `tag acquired${this.tag ? `: ${this.tag}` : ''}` : trouble;
      if (this.acquired || !onGround) this.tell(this.acquired ? 'info' : 'warn', text);
      this.notify(
        this.acquired ? 'tag-acquired' : 'tag-lost',
        answers ? text : `${text}; the autopilot answers nothing`,
      );
    }
    this.judgeUptake();
  }

  private judgeUptake(): void {
    const { connection, boot, onGround } = this.telemetry;
    const { vehicle, faults } = connection;
    const isGuided = vehicle?.armed === true && this.acquired && !onGround;
    const onlyLands = isGuided && purposeOf(vehicle) === 'land';
    const descends = isGuided && vehicle.kind === 'Copter' && boot.landedState === LANDED_STATE.landing;
    if (onlyLands && vehicle.kind === 'PX4') this.raise(fault('mavlink/ordinary-land'));
    else if ((onlyLands || descends) && !this.found) this.raise(fault('mavlink/target-unused'));
    else faults.clear('mavlink/target-unused');
  }
}
