import { fileError } from '../../core/errors';
import type { Layer } from '../../core/layer';
import type { Notify } from '../../core/notice';
import { settingsIn } from '../files/recordings';
import { GROUPS, type Key } from './schema';

/** The settings that a recording or a bag was made with, to go under the user's own layers. Empty for any other source. */
export async function recordedLayer(path: string | undefined, above: readonly Layer[], notify: Notify): Promise<Layer> {
  const given = (key: string): boolean => above.some((layer) => layer.values[key] !== undefined);
  const recorded = path
    ? await settingsIn(path).catch((error: unknown) => Promise.reject(fileError('read', path, error)))
    : undefined;
  if (recorded === null && !['boresight', 'calibration', 'arrays', 'mount_frame'].some(given))
    notify(
      'assumed',
      `${path ?? ''}: its mount is missing, so the array is taken to lie face up, top edge north; if not, give --boresight and --array-on`,
    );
  if (!recorded) return { values: {} };
  const values = replayedSettings(recorded);
  // A lone array took all that was recorded, whatever its id.
  if (Array.isArray(values.arrays) && values.arrays.length === 1)
    values.arrays = [{ ...(values.arrays[0] as object), id: undefined }];
  // A mount given now replaces the recorded one whole.
  if (['boresight', 'twist_deg', 'latency_s'].some(given)) values.calibration = undefined;
  if (given('arrays') || given('mount_frame')) values.boresight = values.twist_deg = values.calibration = undefined;
  return { from: path, values };
}

const REPLAYED = [
  'wrap',
  'array',
  'elements',
  'base_frame',
  'deck_frame',
  'gnss_backup',
  'vehicles',
  ...Object.keys({ ...GROUPS.mount, ...GROUPS.estimator, ...GROUPS.position }),
] as Key[];

/** What a recording keeps, so that its replay gives the same bearings. None of them opens a file or a link. */
export function replayedSettings(settings: Readonly<Partial<Record<Key, unknown>>>): Record<string, unknown> {
  const kept = Object.fromEntries(REPLAYED.map((key) => [key, settings[key]]));
  const withoutPath = <T extends { calibration?: unknown }>(holder: T): T =>
    typeof holder.calibration === 'object' ? holder : { ...holder, calibration: undefined };
  return withoutPath({
    ...kept,
    calibration: kept.calibration,
    mount_frame: undefined,
    deck: kept.deck ? 'recorded' : undefined,
    arrays: Array.isArray(kept.arrays)
      ? kept.arrays.map((entry: object | null) => withoutPath({ ...entry }))
      : undefined,
  });
}
