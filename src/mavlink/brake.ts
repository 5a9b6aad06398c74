import type { Clock } from '../core/clock';
import { levelPart, norm, subtract } from '../core/geometry/vector';
import type { Odometer } from '../fusion/odometer';

/** One that has moved so far is braked: after a gap in its targets, so often, and for so long. */
const BRAKE = { movedM: 0.15, gapS: 0.55, everyS: 0.05, forS: 3 };

/**
 * ArduPilot takes a target that keeps ahead of it for a moving one, and follows it for 2 s after the last message. So an
 * aircraft whose doubtful targets cease is told that it has arrived.
 */
export class Brake {
  /** The latest target to a moving aircraft, and when it is to be braked if no other follows. */
  private led?: { readonly at: number; from?: number; lastAt?: number };

  constructor(private readonly clock: Clock) {}

  /** It has been sent a target for this time. One that `isShort` ends well before the pad. */
  noteTarget(odometer: Odometer, time: number, isShort: boolean): void {
    const [before, here] = [odometer.at(time - BRAKE.gapS), odometer.at(time)];
    const movedM = before && here ? norm(levelPart(subtract(here.positionNed, before.positionNed))) : 0;
    const at = this.clock();
    this.led = movedM > BRAKE.movedM ? { at, from: isShort ? at + BRAKE.gapS : undefined } : undefined;
  }

  /** No target will follow. */
  apply(): void {
    const { led } = this;
    if (led) led.from = Math.min(led.from ?? Infinity, this.clock(), led.at + BRAKE.gapS);
  }

  /** It is no longer ours to steer. */
  release(): void {
    this.led = undefined;
  }

  /** Whether to tell it now. Ask whenever there is no target. */
  takeTurn(): boolean {
    const { led } = this;
    if (led?.from === undefined) return false;
    const now = this.clock();
    if (now < led.from || now > led.from + BRAKE.forS || now - (led.lastAt ?? -Infinity) < BRAKE.everyS) return false;
    led.lastAt = now;
    return true;
  }
}
