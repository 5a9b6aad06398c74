import { steadyClock } from '../clock';
import type { HealthPart } from '../health-part';
import type { Fault } from './fault';
import { Faults } from './raised';

const SHOWN_S = 3;

/** What an output could not write. Readers and disks keep real time, whatever the node's clock does. */
export class Drops {
  private count = 0;
  private readonly faults = new Faults(steadyClock, SHOWN_S);

  add(why: Fault): void {
    this.count++;
    this.faults.hold(why);
  }

  /** Nothing until something has been dropped. */
  health(name: string): HealthPart | undefined {
    return this.faults.health(name, 'keeping up again', { dropped: this.count });
  }
}
