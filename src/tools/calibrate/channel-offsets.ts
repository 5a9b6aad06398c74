import { CHANNEL_COUNT } from '../../core/array/channels';
import { inverse, rotate } from '../../core/geometry/rotation';
import type { ChannelOffsets } from '../../core/installation';
import { groupBy, mean, sum } from '../../core/statistics';
import { residual, type Model } from './mount-fit';
import type { Sample } from './samples';

/** The offset changes smoothly across the band (paper, Fig. 21), so neighbouring channels share their evidence. */
const SMOOTHING_MHZ = 4;
/** As if this many samples had shown no offset, so that a channel with little evidence gets little correction. */
const SHRINKAGE = 3;
/** In direction cosines: about 10°. */
const OUTLIER = 0.17;

/** How each channel's bearings differ from the others' in the same group. What they all share belongs to the mount. */
export function fitChannelOffsets(samples: readonly Sample[], model: Model): ChannelOffsets {
  const arrayFromCarrier = inverse(model.carrierFromArray);
  const deviations = [...groupBy(samples, ({ group }) => group).values()].flatMap((group) => {
    const errors = group.map((sample) => rotate(arrayFromCarrier, residual(sample, model)));
    const [x, y] = [0, 1].map((axis) => mean(errors.map((error) => error[axis])));
    return errors
      .map((error, n) => ({ mhz: group[n].frequencyMhz ?? Infinity, x: error[0] - x, y: error[1] - y }))
      .filter((each) => Math.hypot(each.x, each.y) < OUTLIER);
  });
  const frequencies = Array.from({ length: CHANNEL_COUNT }, (_, n) => 2402 + 2 * n);
  return new Map(
    frequencies.map((mhz) => {
      const weights = deviations.map((each) => Math.exp(-(((each.mhz - mhz) / SMOOTHING_MHZ) ** 2) / 2));
      const average = (axis: 'x' | 'y'): number =>
        sum(deviations.map((each, n) => weights[n] * each[axis])) / (sum(weights) + SHRINKAGE);
      return [mhz, [average('x'), average('y')]];
    }),
  );
}
