import { common, type MavLinkData } from 'node-mavlink';
import type { Clock } from '../core/clock';
import type { Report } from '../core/measurement';
import type { Notify } from '../core/notice';
import { LOST_AFTER_S } from '../core/pace';
import { build } from './codec';
import { LANDED_STATE } from './heights';
import { purposeOf } from './modes';
import { Telemetry } from './telemetry';

const SEVERITY = { warn: 4, info: 6 };
const MAX_TEXT_LENGTH = 50;
/** ArduPilot takes 2 s to accept a target. */
const FOUND_WITHIN_S = 3;

/** Tells the ground station and the terminal how guidance is going, and watches whether the autopilot takes it up. */
export class Pilot {
  private heardAt = -Infinity;
  private sentAt = -Infinity;
  private acquired = false;
  private tag?: string;
  private found = false;
  private unfoundSince?: number;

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

  /** The same, for a switch of the source of position, which the terminal is told too. */
  announce(level: keyof typeof SEVERITY, text: string): void {
    this.tell(level, text);
    this.notify('hand-over', text);
  }

  /** Call it twice a second. */
  tend(): void {
    const { connection, boot, answers, onGround } = this.telemetry;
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

    const { vehicle, troubles } = connection;
    const { unfoundSince = now } = this;
    this.unfoundSince = undefined;
    if (!vehicle?.armed || !this.acquired || onGround) return;
    const onlyLands = purposeOf(vehicle) === 'land';
    if (vehicle.kind === 'PX4' && onlyLands)
      troubles.raise('target-unused', 'warn', "PX4's ordinary Land ignores the target; use Precision Land, or Return");
    const landing =
      (vehicle.kind !== 'PX4' && onlyLands) || (vehicle.kind === 'Copter' && boot.landedState === LANDED_STATE.landing);
    if (!landing || this.found) return;
    this.unfoundSince = unfoundSince;
    if (now - unfoundSince < FOUND_WITHIN_S) return;
    if (!troubles.current.some(({ state }) => state === 'target-unused'))
      this.tell('warn', 'autopilot has not found the target');
    troubles.raise(
      'target-unused',
      'warn',
      'a landing has begun, and the autopilot has not said that it found the target; run "bluebearing check --mavlink", and reboot it if its parameters are new',
    );
  }
}
