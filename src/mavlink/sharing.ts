import type { Connection } from './connection';

// A landing target and a position have no addressee, so every vehicle behind one address takes them for its own.

/** Why no landing target may be sent, if none may. In a fleet, each other vehicle has a node's targets of its own. */
export function objectionToTargets({ sharers, vehicle }: Connection, inFleet: boolean): string | undefined {
  const armed = sharers.find(({ mayBeArmed }) => mayBeArmed);
  if (armed)
    return `system ${armed.system} is behind the same address, and is armed, so it would obey our targets too; give each vehicle its own port`;
  if (inFleet && sharers.length > 0 && !vehicle?.armed)
    return `system ${sharers[0].system} is behind the same address, so only the one that is armed is sent targets`;
  return undefined;
}

/** Why no position may be sent. A vehicle that is disarmed would take one too, and start its flight from it. */
export function objectionToPositions({ sharers }: Connection): string | undefined {
  const other = sharers.at(0);
  return (
    other &&
    `system ${other.system} is behind the same address, and would take our positions for its own, so none is sent; give each vehicle its own port`
  );
}
