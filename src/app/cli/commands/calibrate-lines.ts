import { degrees } from '../../../core/geometry/vector';
import type { Installation, MountedArray } from '../../../core/installation';
import { round } from '../../../core/statistics';
import type { CalibrationResult, Latency } from '../../../tools/calibrate/calibrate';
import { mountError } from '../../../tools/calibrate/mount-angles';
import { errorWords, flagsOf, headingWords, tiltWords, turnWords } from '../../../tools/calibrate/mount-words';

function latencyWords(latency: Latency | undefined): string {
  if (!latency) return 'not measured: that takes a flight';
  if (latency.verdict === 'vague') return 'left out: this flight does not show it; fly at changing speed';
  const measured = `${round(1000 * latency.valueS, 0)} ms ± ${Math.max(1, round(1000 * latency.sigmaS, 0))} ms`;
  return latency.verdict === 'kept' ? measured : `left out: ${measured} is not significant`;
}

/** What `calibrate` prints of a mount. `mounted` is the array as the settings had it. */
export function mountLines(result: CalibrationResult, mounted: MountedArray, installation: Installation): string[] {
  const { carrierFromArray, covariance, headingOnly, latency, channelOffsets, heldOut } = result;
  const error = mountError(carrierFromArray, covariance, mounted.carrierFromArray);
  const { found } = error;
  const change = headingOnly ? turnWords(error.turn) : errorWords(error);
  const errors = `${degrees(heldOut.before).toFixed(2)}° before, ${degrees(heldOut.after).toFixed(2)}° after (RMS)`;
  const rows = [
    ['heading', headingWords(found, installation)],
    ['tilt', headingOnly ? 'stays as given: azimuths alone cannot show it' : tiltWords(found, installation)],
    ['correction', `${change} from the mount as given`],
    ['as flags', found.faces === 'out' ? flagsOf(found) : `${flagsOf(found)}, but only the file holds the lean`],
    ['latency', latencyWords(latency)],
    [
      'channel offsets',
      channelOffsets.size > 0 ? `${channelOffsets.size} channels` : 'left out: they did not help on held-out data',
    ],
    [
      'held-out error',
      heldOut.after > heldOut.before ? `${errors}; the mount as given did better, so keep that` : errors,
    ],
  ];
  return rows.map(([name, value]) => `${name.padEnd(17)}${value}`);
}
