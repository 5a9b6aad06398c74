import { steadyClock } from './clock';

/** How one part of the node is doing. */
export interface HealthPart {
  readonly name: string;
  /** In a fleet: the system ID of the vehicle that it is about. */
  readonly system?: number;
  readonly level: 'ok' | 'warn' | 'error';
  /** `ok`, or the trouble's name, which stays the same whatever the wording. */
  readonly state: string;
  /** For people. */
  readonly message: string;
  readonly values: Readonly<Record<string, string | number>>;
}

export const labelOf = ({ name, system }: HealthPart): string =>
  system === undefined ? name : `vehicle ${system}: ${name}`;

/** The state of a part that is idle only because an earlier one is in trouble. */
export const STARVED = 'starved';

const RECENT_S = 3;

/** What an output could not write. */
export class Drops {
  count = 0;
  private latestAt = -Infinity;

  add(): void {
    this.count++;
    this.latestAt = steadyClock();
  }

  get recent(): boolean {
    return steadyClock() - this.latestAt < RECENT_S;
  }

  /** Nothing until something has been dropped. */
  health(name: string, why: string): HealthPart | undefined {
    const values = { dropped: this.count };
    if (this.recent) return { name, level: 'warn', state: 'dropping', message: why, values };
    return this.count > 0 ? { name, level: 'ok', state: 'ok', message: 'keeping up again', values } : undefined;
  }
}
