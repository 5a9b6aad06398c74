import { arrayNamed } from '../core/installation';
import type { BearingMeasurement, RangeMeasurement } from '../core/measurement';
import { NEAR_FIELD, TIMING } from './constants';
import type { DistanceOptions } from './distances';
import { pathBlocks } from './models/bearing';
import type { Ends } from './models/line-of-sight';
import { Path } from './path';
import type { Records } from './records';
import type { Epoch } from './run';

/** The lines of sight, each from one array to one tag. */
export class Paths {
  /** The last bearing on any of them. */
  last?: BearingMeasurement;
  private readonly paths = new Map<string, Path>();
  private curvedAt = -Infinity;

  constructor(
    private readonly records: Records,
    private readonly options: DistanceOptions,
  ) {}

  clear(): void {
    this.paths.clear();
  }

  /** Undefined if the array or the tag has no place. */
  nameOf({ array, tag = '' }: { array?: string; tag?: string }): string | undefined {
    const { installation } = this.options;
    const mounted = arrayNamed(installation, array);
    if (installation.tags.size === 0) return mounted?.name;
    return mounted && installation.tags.has(tag) ? `${mounted.name} ${tag}` : undefined;
  }

  /** Where no tags are listed, a range that names one must name the one that gives the bearings. */
  isOfOurTag({ tag }: RangeMeasurement): boolean {
    const { last: bearing } = this;
    if (this.options.installation.tags.size > 0 || tag === undefined || bearing?.tag === undefined) return true;
    return [bearing.tag, bearing.address, bearing.name].includes(tag);
  }

  epochOf(bearing: BearingMeasurement, ends: Ends): Epoch {
    const { records, paths } = this;
    const { time } = bearing;
    const name = this.nameOf(bearing) ?? '';
    const path = paths.get(name) ?? new Path(name, pathBlocks(paths.size, bearing.floorAngle), this.options.gnssBackup);
    paths.set(name, path);
    const others = [];
    for (const other of paths.values())
      if (other !== path && other.observation && Math.abs(time - other.observation.time) < TIMING.freshS.bearing)
        others.push({ path: other, observation: other.observation });
    return {
      path,
      observation: path.see(bearing, ends, records.attitudeErrorAt(time)),
      others,
      ranges: () => records.rangesAt(time).filter(([, range]) => this.isOfOurTag(range)),
      nearM: this.confirmedNearM(bearing),
    };
  }

  /** In the last 40 cm the wave's curve gives a rough range, where an altitude can be wrong by ten times that. */
  private confirmedNearM({ time, nearM = Infinity }: BearingMeasurement): number | undefined {
    if (nearM >= NEAR_FIELD.furthestM || this.options.fixedHeightM !== undefined) return undefined;
    const confirmed = Math.abs(time - this.curvedAt) < NEAR_FIELD.confirmedWithinS;
    this.curvedAt = time;
    const height = this.records.heightAt(time);
    const low = height && height.heightM < NEAR_FIELD.below[height.ranged ? 'rangedM' : 'altitudeM'];
    return confirmed && low ? nearM : undefined;
  }
}
