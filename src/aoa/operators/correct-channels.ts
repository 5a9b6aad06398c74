import type { MonoTypeOperatorFunction } from 'rxjs';
import type { ArrayBearing } from '../../core/bearing';
import { unit, type Vec3 } from '../../core/geometry/vector';
import type { ChannelOffsets } from '../../core/installation';
import type { Outcome } from '../../core/outcome';
import { mapOk } from './map-ok';

export function lessOffset([x, y, z]: Vec3, offset: readonly [number, number] = [0, 0]): Vec3 {
  const [newX, newY] = [x - offset[0], y - offset[1]];
  return unit([newX, newY, Math.sign(z) * Math.sqrt(Math.max(0, 1 - newX * newX - newY * newY))]);
}

/** Takes off each channel's calibrated offset (paper, Fig. 21). */
export function correctChannels(offsets: ChannelOffsets): MonoTypeOperatorFunction<Outcome<ArrayBearing>> {
  return mapOk((bearing) => ({
    ...bearing,
    losArray: lessOffset(bearing.losArray, offsets.get(bearing.frame.frequencyMhz)),
  }));
}
