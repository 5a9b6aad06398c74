import type { AntennaArray } from '../array/antenna-array';
import { scheduleOf } from '../array/schedule';
import { estimateCfo } from '../estimation/cfo';
import { estimateDirection } from '../estimation/direction';
import { directionOf, elevationOf, mount } from '../geometry/frames';
import { inverse, rotate } from '../geometry/rotation';
import { degrees, DOWN, radians, scale, type Vec3 } from '../geometry/vector';
import { SimulatedRadio } from '../simulation/radio';

export interface Site {
  readonly array: AntennaArray;
  readonly pattern: readonly number[];
  readonly heightM: number;
  readonly pitchDeg: number;
  readonly twistDeg: number;
  readonly reflection: number;
  readonly rangeM: number;
  readonly fieldOfViewDeg: number;
}

/** In degrees; undefined where the report is rejected. */
export interface ElevationError {
  readonly elevationDeg: number;
  readonly beamformer?: number;
  readonly twoRay?: number;
}

export const STEP_DEG = 0.1;
/** 2480 MHz, as in the paper. */
const CHANNEL = 39;

/** For a strong tag straight ahead, from the horizon to overhead. A few metres out, the error depends on elevation alone. */
export function elevationErrors({
  array,
  pattern,
  heightM,
  pitchDeg,
  twistDeg,
  reflection,
  rangeM,
  fieldOfViewDeg,
}: Site): ElevationError[] {
  const radio = new SimulatedRadio({
    array,
    pattern,
    powerDbm: 80,
    snrDb: 40,
    amplitude: 60,
    ground: { reflection, levelM: heightM },
  });
  const nedFromArray = mount(0, pitchDeg, twistDeg);
  return Array.from({ length: 90 / STEP_DEG + 1 }, (_, n) => {
    const elevationDeg = n * STEP_DEG;
    const frame = radio.receive({
      time: 0,
      tagNed: scale(directionOf(0, radians(elevationDeg)), rangeM),
      nedFromArray,
      channel: CHANNEL,
    });
    if (!frame) return { elevationDeg };
    const tone = estimateCfo(frame, scheduleOf(frame, 'spec'));
    const errorWith = (down?: Vec3): number | undefined => {
      const bearing = estimateDirection(frame, tone, { array, fieldOfView: radians(fieldOfViewDeg), down });
      return bearing.status === 'ok'
        ? degrees(elevationOf(rotate(nedFromArray, bearing.losArray))) - elevationDeg
        : undefined;
    };
    return { elevationDeg, beamformer: errorWith(), twoRay: errorWith(rotate(inverse(nedFromArray), DOWN)) };
  });
}
