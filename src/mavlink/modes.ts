import { ardupilotmega } from 'node-mavlink';
import type { Vehicle } from './vehicle';

type Names = Partial<Record<number, string>>;

const ARDUPILOT_MODES: Record<Exclude<Vehicle['kind'], 'PX4'>, Names> = {
  Copter: ardupilotmega.CopterMode,
  QuadPlane: ardupilotmega.PlaneMode,
  Rover: ardupilotmega.RoverMode,
};

/** PX4's custom mode has its main mode in the third byte, and the kind of automatic flight in the fourth. */
const PX4_MODES: Names = { 1: 'MANUAL', 2: 'ALTCTL', 3: 'POSCTL', 5: 'ACRO', 6: 'OFFBOARD', 7: 'STABILIZED' };
const PX4_AUTO = 4;
const PX4_AUTO_MODES: Names = { 2: 'TAKEOFF', 3: 'LOITER', 4: 'MISSION', 5: 'RTL', 6: 'LAND', 9: 'PRECLAND' };

/** As a ground station would show it; or its number, if it has no name here. */
export function modeNameOf({ kind, mode }: Vehicle): string {
  if (kind !== 'PX4') return ARDUPILOT_MODES[kind][mode] ?? String(mode);
  const main = (mode >>> 16) & 0xff;
  return (main === PX4_AUTO ? PX4_AUTO_MODES[mode >>> 24] : PX4_MODES[main]) ?? String(mode);
}

/** What a mode is for: to land where it is, to go home, to fly a mission, or to find a target and end on it. */
export type Purpose = 'land' | 'return' | 'mission' | 'seek';

const PURPOSES: Partial<Record<string, Purpose>> = {
  LAND: 'land',
  QLAND: 'land',
  RTL: 'return',
  SMART_RTL: 'return',
  QRTL: 'return',
  AUTO: 'mission',
  AUTO_RTL: 'mission',
  MISSION: 'mission',
  PRECLAND: 'seek',
  DOCK: 'seek',
};

export const purposeOf = (vehicle: Vehicle): Purpose | undefined => PURPOSES[modeNameOf(vehicle)];
