import { fileLayer, resolveSettings, type Layer } from '../config/layers';
import type { Settings } from '../config/schema';
import type { Notify } from '../core/notice';
import { recordedLayer } from './recordings';

/** Where settings come from. */
export interface Request {
  /** A YAML file. */
  readonly config?: string;
  /** Flags, or a caller's own settings. */
  readonly given: Layer;
  /** From --ros-args on. */
  readonly rosArgs: readonly string[];
}

/** Lowest first: a recording's own settings, the configuration file, ROS parameters, what was given. */
export async function settingsOf(
  { config, given }: Request,
  notify: Notify,
  source?: string,
  parameters: readonly Layer[] = [],
): Promise<Settings> {
  const layers = [...(config ? [await fileLayer(config)] : []), ...parameters, given, { values: { source } }];
  const named = layers.findLast(({ values }) => values.source)?.values.source;
  return resolveSettings(
    [await recordedLayer(typeof named === 'string' ? named : undefined, layers, notify), ...layers],
    notify,
  );
}
