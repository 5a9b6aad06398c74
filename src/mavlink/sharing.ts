import { fault, type Fault } from '../core/faults/fault';
import type { Connection } from './connection';

// A landing target and a position have no addressee, so every vehicle behind one address takes them for its own.

/** Why no landing target may be sent, if none may. In a fleet, each other vehicle has a node's targets of its own. */
export function objectionToTargets({ sharers, vehicle }: Connection, inFleet: boolean): Fault | undefined {
  const armed = sharers.find(({ mayBeArmed }) => mayBeArmed);
  if (armed) return fault('mavlink/shared-targets', { system: armed.system });
  if (inFleet && sharers.length > 0 && !vehicle?.armed)
    return fault('withheld/not-armed', { system: sharers[0].system });
  return undefined;
}

/** Why no position may be sent. A vehicle that is disarmed would take one too, and start its flight from it. */
export function objectionToPositions({ sharers }: Connection): Fault | undefined {
  const other = sharers.at(0);
  return other && fault('mavlink/shared-positions', { system: other.system });
}
