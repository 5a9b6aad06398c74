import { estimateDirection, type DirectionOptions } from '../../aoa/iq/direction';
import { inspect } from '../../aoa/iq/inspection';
import { TwoRaySelector } from '../../aoa/iq/two-ray-selector';
import type { AntennaArray } from '../../core/array/antenna-array';
import { scheduleOf } from '../../core/array/schedule';
import { directionOf, elevationOf, mount } from '../../core/geometry/frames';
import { inverse, rotate } from '../../core/geometry/rotation';
import { degrees, DOWN, radians, scale } from '../../core/geometry/vector';
import { SimulatedRadio } from '../../simulation/radio';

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
  const ground = { down: rotate(inverse(nedFromArray), DOWN), geometry: { heightM, rangeM } };
  const image = new TwoRaySelector();
  return Array.from({ length: 90 / STEP_DEG + 1 }, (_, n) => {
    const elevationDeg = n * STEP_DEG;
    const frame = radio.receive({
      time: 0,
      tagNed: scale(directionOf(0, radians(elevationDeg)), rangeM),
      nedFromArray,
      channel: CHANNEL,
    });
    if (!frame) return { elevationDeg };
    const inspection = inspect(frame, scheduleOf(frame, 'spec'), array);
    const errorWith = (withImage?: DirectionOptions['withImage']): number | undefined => {
      const options = { fieldOfView: radians(fieldOfViewDeg), errorFloor: 0, withImage };
      const bearing = inspection?.wave && estimateDirection(inspection, inspection.wave, options);
      return bearing?.status === 'ok'
        ? degrees(elevationOf(rotate(nedFromArray, bearing.losArray))) - elevationDeg
        : undefined;
    };
    return {
      elevationDeg,
      beamformer: errorWith(),
      twoRay: errorWith((...fitted) => image.fit(...fitted, ground)),
    };
  });
}
