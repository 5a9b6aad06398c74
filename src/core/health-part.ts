import type { Level } from './faults/entry';
import type { Fault } from './faults/fault';
import { ENTRY } from './faults/registry';

/** How one part of the node is doing. */
export interface HealthPart {
  readonly name: string;
  /** In a fleet: the system ID of the vehicle that it is about. */
  readonly system?: number;
  readonly level: Level;
  /** `ok`, or the fault's name, which stays the same whatever the wording. */
  readonly state: string;
  /** For people. */
  readonly message: string;
  readonly values: Readonly<Record<string, string | number>>;
}

export const labelOf = ({ name, system }: HealthPart): string =>
  system === undefined ? name : `vehicle ${system}: ${name}`;

/** The state of a part that is idle only because an earlier one is in trouble. */
export const STARVED = 'starved';

const GRAVITY = { error: 2, warn: 1, ok: 0 };
const isCause = ({ id }: Fault): number => Number(ENTRY[id].isCause ?? false);

export const gravestFirst = (faults: readonly Fault[]): Fault[] =>
  faults.toSorted((a, b) => GRAVITY[b.level] - GRAVITY[a.level] || isCause(b) - isCause(a));

/** A part has the level and the state of its gravest fault, and the words of them all. With none, it says `well`. */
export function partOf(
  name: string,
  faults: readonly Fault[],
  values: HealthPart['values'] = {},
  well = '',
): HealthPart {
  if (faults.length === 0) return { name, level: 'ok', state: 'ok', message: well, values };
  const all = gravestFirst(faults);
  return {
    name,
    level: all[0].level,
    state: all[0].reason,
    message: all.map(({ text }) => text).join('. Also, '),
    values,
  };
}
