import type { minimal } from 'node-mavlink';
import type { Packet } from './codec';

const MAV_AUTOPILOT = { ardupilot: 3, px4: 12 };
const ARMED_FLAG = 128;
/** By MAV_TYPE. */
const ARDUPILOT_VEHICLES = {
  Copter: [0, 2, 3, 4, 13, 14, 15, 29, 35, 43],
  QuadPlane: [1, 19, 20, 21, 22, 23, 24, 25],
  Rover: [10, 11],
};

/** What a heartbeat says. */
export interface Vehicle {
  readonly kind: keyof typeof ARDUPILOT_VEHICLES | 'PX4';
  readonly system: number;
  readonly component: number;
  readonly armed: boolean;
  readonly mode: number;
  /** It has wings. */
  readonly isPlane: boolean;
  /** It signs its packets, and we have no key. */
  readonly signs: boolean;
}

function kindOf({ autopilot, type }: { autopilot: number; type: number }): Vehicle['kind'] | undefined {
  if (autopilot === MAV_AUTOPILOT.px4) return 'PX4';
  if (autopilot !== MAV_AUTOPILOT.ardupilot) return undefined;
  return (['Copter', 'QuadPlane', 'Rover'] as const).find((kind) => ARDUPILOT_VEHICLES[kind].includes(type));
}

/** Undefined for the heartbeat of anything but an ArduPilot or PX4 vehicle. */
export function vehicleOf(
  { system, component, signed }: Packet,
  heartbeat: minimal.Heartbeat,
  hasKey: boolean,
): Vehicle | undefined {
  const kind = kindOf(heartbeat);
  if (!kind) return undefined;
  const armed = (heartbeat.baseMode & ARMED_FLAG) !== 0;
  const isPlane = ARDUPILOT_VEHICLES.QuadPlane.includes(heartbeat.type);
  return { kind, system, component, armed, mode: heartbeat.customMode, isPlane, signs: signed && !hasKey };
}
