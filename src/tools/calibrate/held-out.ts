import { lessOffset } from '../../aoa/operators/correct-channels';
import { azimuthOf } from '../../core/geometry/frames';
import { rotate } from '../../core/geometry/rotation';
import { norm, wrapAngle, ZERO } from '../../core/geometry/vector';
import type { ChannelOffsets } from '../../core/installation';
import { rms } from '../../core/statistics';
import { fitChannelOffsets } from './channel-offsets';
import { fitMount, residual, type Model } from './mount-fit';
import { groupsOf, type Sample, type SampleSet } from './samples';

const FOLDS = 5;

/** RMS angles, on groups that the fit had not seen. */
interface HeldOut {
  readonly asGiven: number;
  readonly withMount: number;
  readonly withOffsets: number;
}

function corrected(sample: Sample, offsets: ChannelOffsets): Sample {
  return { ...sample, losArray: lessOffset(sample.losArray, offsets.get(sample.frequencyMhz ?? NaN)) };
}

/** Fits again with each share of the groups left out, and tests on that share. */
export function heldOutErrors(set: SampleSet, given: Model, fit: Model): HeldOut {
  const { samples, kind } = set;
  const errorOf = (sample: Sample, model: Model): number =>
    kind === 'azimuth'
      ? wrapAngle(azimuthOf(rotate(model.carrierFromArray, sample.losArray)) - azimuthOf(sample.truth(0, ZERO)))
      : 2 * Math.asin(Math.min(1, norm(residual(sample, model)) / 2));
  const asGiven: number[] = [];
  const withMount: number[] = [];
  const withOffsets: number[] = [];
  const foldOf = new Map(groupsOf(set).map((group, n) => [group, n % FOLDS]));
  for (const fold of new Set(foldOf.values())) {
    const seen = samples.filter(({ group }) => foldOf.get(group) !== fold);
    const model = fitMount({ kind, samples: seen }, fit);
    const offsets = fitChannelOffsets(seen, model);
    for (const sample of samples.filter(({ group }) => foldOf.get(group) === fold)) {
      asGiven.push(errorOf(sample, { ...given, padShift: model.padShift }));
      withMount.push(errorOf(sample, model));
      withOffsets.push(errorOf(corrected(sample, offsets), model));
    }
  }
  return { asGiven: rms(asGiven), withMount: rms(withMount), withOffsets: rms(withOffsets) };
}
