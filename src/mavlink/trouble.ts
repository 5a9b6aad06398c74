import { steadyClock } from '../core/clock';

/** Something wrong on the autopilot's side, as the terminal, /diagnostics and `check` all name it. */
export interface Trouble {
  readonly state: string;
  /** `warn` leaves the targets right; `error` means that none is sent, or that none arrives. */
  readonly level: 'warn' | 'error';
  readonly message: string;
}

/** Long enough for a trouble that passes at once to be seen. */
const SHOWN_S = 2.5;

/** Each trouble is raised for as long as it lasts, and lapses by itself. */
export class Troubles {
  private readonly raised = new Map<string, Trouble & { at: number }>();

  raise(state: string, level: Trouble['level'], message: string): void {
    this.raised.set(state, { state, level, message, at: steadyClock() });
  }

  clear(state: string): void {
    this.raised.delete(state);
  }

  /** Errors first; then an autopilot that does not answer, which is the cause of others. */
  get current(): Trouble[] {
    return [...this.raised.values()]
      .filter(({ at }) => steadyClock() - at < SHOWN_S)
      .sort(
        (a, b) => a.level.localeCompare(b.level) || Number(b.state === 'unanswered') - Number(a.state === 'unanswered'),
      );
  }
}
