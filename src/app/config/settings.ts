import { UserError } from '../../core/errors';
import type { Layer } from '../../core/layer';
import type { Notify } from '../../core/notice';
import { isPipe } from '../files/recordings';
import { fileLayer, resolveSettings } from './layers';
import { recordedLayer } from './recorded';
import type { Settings } from './schema';

/** Where settings come from. */
export interface Request {
  /** A YAML file. */
  readonly config?: string;
  /** Flags, or a caller's own settings. */
  readonly given: Layer;
  /** From --ros-args on. */
  readonly rosArgs: readonly string[];
  /** A source that is a pipe is not looked into for its settings, which would wait for it and take from it. */
  readonly sparesPipes?: boolean;
  /** The command can look `mount_frame` up. For any other, a recording's own mount stands. */
  readonly readsTf?: boolean;
}

/** The sources that a command's arguments name. */
function sourceLayer(given: string | readonly string[] = []): Layer {
  const [source, ...sources] = [given].flat();
  return { values: { source, sources: sources.length > 0 ? sources : undefined } };
}

/** Lowest first: a recording's own settings, the configuration file, ROS parameters, what was given. */
export async function settingsOf(
  { config, given, sparesPipes, readsTf }: Request,
  notify: Notify,
  source?: string | readonly string[],
  parameters: readonly Layer[] = [],
): Promise<Settings> {
  if (given.values.source !== undefined && [source ?? []].flat().length > 0)
    throw new UserError('a source is given both as an argument and with --source; give them all as arguments');
  const layers = [...(config ? [await fileLayer(config)] : []), ...parameters, given, sourceLayer(source)];
  const named = layers.findLast(({ values }) => values.source)?.values.source;
  const path = typeof named === 'string' && !(sparesPipes && isPipe(named)) ? named : undefined;
  const above = readsTf ? layers : layers.map(({ values }) => ({ values: { ...values, mount_frame: undefined } }));
  const recorded = await recordedLayer(path, above, notify);
  return resolveSettings([{ ...recorded, recorded: true }, ...layers], notify);
}
