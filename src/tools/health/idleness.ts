import { steadyClock, type Clock } from '../../core/clock';
import type { HealthPart } from '../../core/health-part';
import type { Output } from '../../core/output';
import type { Update } from '../../core/update';

/** Whatever has not been heard for so long has gone. */
export const AWAY_S = 3;

/** The parts that can be well only while there is a tag or a vehicle. */
const NEED_SOMEBODY = ['receiver', 'bearings', 'attitude', 'position', 'dock', 'heading', 'gnss-backup', 'mavlink'];

export interface IdleOptions {
  /** The names of the receivers, which must all answer. */
  readonly receivers: readonly string[];
  /** The array rides on the vehicle, which is therefore always about. */
  readonly isAboard: boolean;
  /** Whether each link to a vehicle is there, with nothing on it. Bytes that cannot be read may be a vehicle's. */
  readonly linksAreQuiet: () => boolean;
}

/** Which receivers have lately shown that they work, with or without a tag to report on. */
export class Answers {
  private readonly answeredAt = new Map<string, number>();

  readonly take = (receiver: string): void => void this.answeredAt.set(receiver, steadyClock());

  has(receiver: string): boolean {
    return steadyClock() - (this.answeredAt.get(receiver) ?? -Infinity) < AWAY_S;
  }
}

/** Tells a pad that nobody is near, which is healthy, from one whose receiver is dead. Both hear nothing. */
export class Idleness implements Output {
  readonly name = 'idle';
  private heardAt = -Infinity;

  constructor(
    private readonly options: IdleOptions,
    private readonly answers: Answers,
    private readonly clock: Clock,
  ) {}

  take({ input }: Update): void {
    if (input && input.kind !== 'deck-attitude') this.heardAt = this.clock();
  }

  /** With nobody about, a part that only waits for somebody is `ok`. Its state still says what it waits for. */
  excuse(parts: readonly HealthPart[]): HealthPart[] {
    const { receivers, isAboard, linksAreQuiet } = this.options;
    const isIdle =
      !isAboard &&
      Math.abs(this.clock() - this.heardAt) >= AWAY_S &&
      receivers.every((receiver) => this.answers.has(receiver)) &&
      linksAreQuiet();
    return parts.map((part) => (isIdle ? excused(part) : part));
  }
}

function excused(part: HealthPart): HealthPart {
  const { name, state, message } = part;
  if (state === 'no-reports') return { ...part, level: 'ok', message: `${message}; it answers, and nobody is about` };
  return NEED_SOMEBODY.includes(name) || (name === 'sources' && state === 'silent') ? { ...part, level: 'ok' } : part;
}
