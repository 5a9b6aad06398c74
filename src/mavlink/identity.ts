import { BoundedMap } from '../core/bounded-map';
import { markOf, OUR_COMPONENT, type Packet } from './codec';

/** MAV_COMP_ID_ONBOARD_COMPUTER and its three fellows, and then some of those that MAVLink leaves to users. */
const CANDIDATES = [OUR_COMPONENT, 192, 193, 194, 99, 98, 97, 96];

/** Which component of the vehicle's system we speak as: the one that was chosen, or else one that nobody else is. */
export class Identity {
  component: number;
  private readonly taken = new Set<number>();
  /** A router or a radio may bring our own packets back. */
  private readonly sent = new BoundedMap<number, true>(256);

  constructor(private readonly chosen?: number) {
    this.component = chosen ?? OUR_COMPONENT;
  }

  send(packet: Buffer): void {
    this.sent.set(markOf(packet), true);
  }

  /**
   * Takes each packet from another component of the vehicle's system, and says whether we have had to give way.
   * Heartbeats alone would not do: ArduPilot passes none on to a link where it has heard the same component.
   */
  givesWayTo({ component, mark }: Packet): boolean {
    if (this.chosen !== undefined || this.sent.has(mark)) return false;
    this.taken.add(component);
    if (component !== this.component) return false;
    this.component = CANDIDATES.find((each) => !this.taken.has(each)) ?? component;
    return this.component !== component;
  }
}
