import { norm, subtract } from '../../core/geometry/vector';
import { arrayNamed } from '../../core/installation';
import type { BearingMeasurement, RangeMeasurement } from '../../core/measurement';
import { MONITOR } from '../constants';
import type { DistanceOptions } from '../distances';
import type { Ends } from '../models/line-of-sight';
import type { OwnMotion } from '../own-motion';
import type { Records } from '../records';
import type { Sighting } from './keyframe';

/** Puts with a bearing all else that is known of its moment. */
export class Sightings {
  constructor(
    private readonly records: Records,
    private readonly motion: OwnMotion,
    private readonly options: DistanceOptions,
  ) {}

  of(bearing: BearingMeasurement, path: string, ends: Ends): Sighting {
    const { records, options } = this;
    const { time } = bearing;
    const range = records.rangesAt(time).find(([name]) => name === path)?.[1];
    return {
      time,
      path,
      array: arrayNamed(options.installation, bearing.array)?.name ?? '',
      bearing,
      ends,
      attitudeError: records.attitudeErrorAt(time),
      way: this.motion.at(time),
      height: this.heightAt(time),
      range: range && this.withErrors(range, time),
    };
  }

  /** The altitude if there is one, since a rangefinder may be over a roof. */
  private heightAt(time: number): Sighting['height'] {
    const { records, options } = this;
    const hasAltitude = options.fixedHeightM === undefined && !options.rangefinderOnly;
    const sample = (hasAltitude ? records.altitudeAt(time) : undefined) ?? records.rangedHeightAt(time);
    if (!sample) return undefined;
    const { heightM, ranged, sigmaM = options.heightStdM } = sample;
    const offsetSigmaM = ranged ? options.heightStdM * records.slackAt(time) : MONITOR.altitudeSigmaM;
    return { heightM, sigmaM, offsetSigmaM };
  }

  /** It is taken for the bearing's own moment, and the vehicle may have moved since. */
  private withErrors(range: RangeMeasurement, time: number): Sighting['range'] {
    const { sigmaM = this.options.rangeStdM, offsetSigmaM = sigmaM } = range;
    const movedM = norm(subtract(this.motion.at(time).positionNed, this.motion.at(range.time).positionNed));
    return { ...range, sigmaM: Math.hypot(sigmaM, movedM), offsetSigmaM: this.options.rangeOffsetStdM ?? offsetSigmaM };
  }
}
