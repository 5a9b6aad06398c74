import { BoundedMap } from '../bounded-map';
import { steadyClock } from '../clock';
import { labelOf, STARVED, type HealthPart } from '../health-part';

/** A trouble that comes and goes is not told more often. */
const REPEAT_S = 15;
/** With nobody about these are no trouble, but whoever is setting up a pad wants to hear of them. */
const WAITING = ['no-reports', 'no-vehicle', 'waiting'];

/** Turns health into news: each trouble when it starts, and when it is over. */
export class Teller {
  private readonly toldAt = new BoundedMap<string, number>(256);
  private readonly troubles = new Map<string, string>();
  private reports = 0;

  constructor(private readonly say: (level: HealthPart['level'], text: string) => void) {}

  /** Each second. Links get a moment to come up before they are complained of. */
  report(parts: readonly HealthPart[]): void {
    if (this.reports++ > 0) this.tell(parts);
  }

  tell(parts: readonly HealthPart[]): void {
    for (const part of parts) {
      const { level, state, message } = part;
      const name = labelOf(part);
      const trouble = `${name} ${level} ${state}`;
      // Notices tell of these three.
      if (state === STARVED || part.name === 'heading' || part.name === 'gnss-backup' || state === 'own-output')
        continue;
      if (level === 'ok' && !WAITING.includes(state)) {
        if (this.troubles.delete(name)) this.say(level, `${name}: ${message}`);
      } else if (
        this.troubles.get(name) !== trouble &&
        steadyClock() - (this.toldAt.get(trouble) ?? -Infinity) > REPEAT_S
      ) {
        this.troubles.set(name, trouble);
        this.toldAt.set(trouble, steadyClock());
        this.say(level, `${name}: ${message}`);
      }
    }
  }
}
