import type { Clock } from '../../core/clock';
import { partOf, type HealthPart } from '../../core/health-part';
import type { Notify } from '../../core/notice';
import type { Output } from '../../core/output';
import type { Update } from '../../core/update';
import { AWAY_S } from './idleness';

/** Says which of a fleet's vehicles are about, by their links or their tags. One that is away is no fault. */
export class Roster implements Output {
  readonly name = 'fleet';
  private readonly heardAt = new Map<number, number>();
  private present = new Set<number>();

  constructor(
    private readonly systems: readonly number[],
    private readonly clock: Clock,
    private readonly notify: Notify,
  ) {}

  take({ system, input }: Update): void {
    if (system !== undefined && input) this.heardAt.set(system, this.clock());
  }

  report(): void {
    const present = new Set(this.about);
    for (const system of this.systems)
      if (present.has(system) !== this.present.has(system))
        this.notify('fleet', `vehicle ${system} has ${present.has(system) ? 'come' : 'gone'}`);
    this.present = present;
  }

  health(): HealthPart {
    const { about, systems } = this;
    const away = systems.filter((system) => !about.includes(system));
    const values = { about: about.join(', ') || 'none', away: away.join(', ') || 'none' };
    return partOf(this.name, [], values, `${about.length} of ${systems.length} vehicles are about`);
  }

  /** The parts that say anything: none of a vehicle that is away, unless its link may be why nobody is heard. */
  relevant(parts: readonly HealthPart[], linksAreQuiet: boolean): HealthPart[] {
    const { about } = this;
    const suspectsLinks = about.length === 0 && !linksAreQuiet;
    return parts.filter(
      ({ name, system }) => system === undefined || about.includes(system) || (suspectsLinks && name === 'mavlink'),
    );
  }

  private get about(): number[] {
    return this.systems.filter((system) => Math.abs(this.clock() - (this.heardAt.get(system) ?? -Infinity)) < AWAY_S);
  }
}
