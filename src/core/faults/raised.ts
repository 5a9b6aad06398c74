import { BoundedMap } from '../bounded-map';
import type { Clock } from '../clock';
import { gravestFirst, partOf, type HealthPart } from '../health-part';
import type { Fault } from './fault';
import { ENTRY, type FaultId } from './registry';

/** Long enough for a fault that passes at once to be seen in the health, which comes each second. */
const LAPSE_S = 2.5;
export const UNTIL_CLEARED = Infinity;

interface Held {
  readonly fault: Fault;
  readonly about: string;
  readonly since: number;
  readonly at: number;
  readonly count: number;
  /** Undefined until it is raised. */
  readonly toldAt?: number;
}

/**
 * The one rule for raising and clearing. A detector says that a fault holds, each time that it sees so. The fault is
 * raised once it has held as long and as often as its entry asks. It is over when it has not held for `lapseS`, or as
 * soon as its detector clears it.
 */
export class Faults {
  /** Whether any has ever been. */
  wasRaised = false;
  private readonly held = new BoundedMap<string, Held>(32);

  constructor(
    private readonly clock: Clock,
    private readonly lapseS = LAPSE_S,
  ) {}

  /** The gravest first. */
  get raised(): Fault[] {
    return gravestFirst(this.current.map(({ fault }) => fault));
  }

  /** How often each raised fault has held, by what it is about. */
  get counts(): Record<string, number> {
    return Object.fromEntries(this.current.map(({ about, count }) => [about, count]));
  }

  /** True if it is to be told now: it has just been raised, or a reminder is due. `about` tells several of a kind apart. */
  hold(fault: Fault, about = ''): boolean {
    const { afterS = 0, times = 1, remindS = Infinity } = ENTRY[fault.id];
    const at = this.clock();
    const { since = at, count = 0, toldAt } = this.lasting(fault.id + about) ?? {};
    const isDue =
      toldAt === undefined ? Math.abs(at - since) >= afterS && count + 1 >= times : Math.abs(at - toldAt) > remindS;
    this.held.set(fault.id + about, { fault, about, since, at, count: count + 1, toldAt: isDue ? at : toldAt });
    this.wasRaised ||= isDue;
    return isDue;
  }

  /** The same, for faults that exclude each other. The one that is raised stands until this one is, or none holds. */
  holdOnly(fault: Fault | undefined): boolean {
    const isDue = fault !== undefined && this.hold(fault);
    for (const [key, { toldAt }] of this.held)
      if (key !== fault?.id && (!fault || isDue || toldAt === undefined)) this.held.delete(key);
    return isDue;
  }

  clear(...ids: FaultId[]): void {
    for (const id of ids) this.held.delete(id);
  }

  has(id: FaultId): boolean {
    return this.lasting(id)?.toldAt !== undefined;
  }

  /** For a part that appears with its first fault, and says `over` whenever it has none. */
  health(name: string, over: string, values?: HealthPart['values']): HealthPart | undefined {
    return this.wasRaised ? partOf(name, this.raised, values, over) : undefined;
  }

  private get current(): Held[] {
    return [...this.held]
      .filter(([key]) => this.lasting(key)?.toldAt !== undefined)
      .map(([, held]) => held)
      .sort((a, b) => a.since - b.since);
  }

  private lasting(key: string): Held | undefined {
    const held = this.held.get(key);
    return held && Math.abs(this.clock() - held.at) < this.lapseS ? held : undefined;
  }
}
