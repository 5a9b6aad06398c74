import { isDeepStrictEqual } from 'node:util';
import { UserError } from '../../core/errors';
import type { Calibration } from '../files/calibration';
import { loaded } from './installation';
import type { Key, Settings } from './schema';

/** Those whose tags count. A recording's calibration gives way to tags that are given now, and its entries' are spent. */
export function calibrationsInForce({ calibration, arrays = [] }: Settings, given: ReadonlySet<Key>): Calibration[] {
  const named = [
    ...(given.has('calibration') || !given.has('tags') ? [calibration] : []),
    ...(given.has('arrays') ? arrays.map((entry) => entry.calibration) : []),
  ];
  return named.flatMap((each) => loaded(each) ?? []);
}

function tagsIn(calibrations: readonly Calibration[]): Settings['tags'] {
  const found = calibrations.flatMap(({ tags }) => Object.entries(tags ?? {}));
  const places = new Map(found);
  const disputed = found.find(([name, place]) => !isDeepStrictEqual(place, places.get(name)));
  if (disputed)
    throw new UserError(
      `the calibrations in arrays give the tag ${disputed[0]} different places; keep it under tags in one of them only`,
    );
  return places.size > 0 ? Object.fromEntries(places) : undefined;
}

/**
 * Puts the tags of the calibrations, and the latency of each entry's, in the settings that they replace. A recording
 * then holds what was in effect, and its replay does not depend on how a release reads a calibration.
 */
export function withCalibrations(settings: Settings, given: ReadonlySet<Key>): Settings {
  const tags = tagsIn(calibrationsInForce(settings, given));
  const arrays = given.has('arrays')
    ? settings.arrays?.map((entry) => ({
        ...entry,
        latency_s: loaded(entry.calibration)?.latency_s ?? entry.latency_s,
      }))
    : undefined;
  return {
    ...settings,
    ...(arrays && { arrays }),
    // The node takes the calibration's places, and the simulated tags stay where they were.
    ...(tags && { tags, sim_tags: settings.sim_tags ?? settings.tags }),
  };
}
