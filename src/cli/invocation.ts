import { fileLayer, resolveSettings, type Layer } from '../config/layers';
import type { Settings } from '../config/schema';
import { recordedLayer } from './recordings';
import { notify } from './terminal';

/** What a command was given. */
export interface Invocation {
  readonly config?: string;
  readonly flags: Layer;
  /** From --ros-args on. */
  readonly rosArgs: readonly string[];
}

/** Lowest first: a recording's own settings, the configuration file, ROS parameters, flags. */
export async function settingsOf(
  { config, flags }: Invocation,
  source?: string,
  parameters: readonly Layer[] = [],
): Promise<Settings> {
  const layers = [...(config ? [await fileLayer(config)] : []), ...parameters, flags, { values: { source } }];
  const named = layers.findLast(({ values }) => values.source)?.values.source;
  return resolveSettings(
    [await recordedLayer(typeof named === 'string' ? named : undefined, layers), ...layers],
    notify,
  );
}
