import { dirname, resolve } from 'node:path';
import { messageOf, UserError } from '../../core/errors';
import type { Layer } from '../../core/layer';
import type { Notify } from '../../core/notice';
import { parseYaml, readYaml } from '../../core/yaml';
import { textLayoutSchema, type TextLayout } from '../../receivers/text/layout';
import { loadCalibration, type Calibration } from '../files/calibration';
import { firstProblem } from '../files/values';
import { withCalibrations } from './calibrations';
import { conflictIn } from './conflicts';
import { idleIn } from './idle';
import { CONFIG_VERSION, describe, flagOf, settingsSchema, SHAPE, type Key, type Settings } from './schema';
import { refuseSecrets, takeBrokerUsers, withBrokerUsers, type BrokerUsers } from './secrets';

const isKey = (key: string): key is Key => Object.hasOwn(SHAPE, key);

export async function fileLayer(path: string): Promise<Layer> {
  const content = await readYaml(path);
  if (content === null || content === undefined)
    throw new UserError(`${path} is empty; put settings in it, or leave it out for the defaults`);
  if (typeof content !== 'object' || Array.isArray(content))
    throw new UserError(`${path}: expected settings as "key: value" lines; a recording goes after --source`);
  if (JSON.stringify(content).includes('"ros__parameters"'))
    throw new UserError(`${path} is a ROS parameter file; give it after --ros-args --params-file`);
  // It may be a password's file, so its keys are not quoted.
  const keys = Object.keys(content);
  if (keys.length > 0 && keys.every((key) => key !== 'version' && keysLike(key).length === 0))
    throw new UserError(`${path} has only unknown settings; docs/reference.md lists them all`);
  return { ...settingsLayer(path, content), folder: dirname(path) };
}

/** Settings as a person writes them, where a blank is an oversight and not a wish for the default. */
export function settingsLayer(from: string, content: object): Layer {
  refuseSecrets([Object.keys(content), (content as { version?: unknown }).version], from);
  const blank = Object.entries(content).find(
    ([, value]) => value === null || (typeof value === 'string' && !value.trim()),
  );
  if (blank) throw new UserError(`${from}: ${blank[0]} is blank; give it a value, or take it out for the default`);
  const { version = CONFIG_VERSION, ...values } = content as Record<string, unknown>;
  if (Number(version) !== CONFIG_VERSION)
    throw new UserError(
      `${from}: expected version ${CONFIG_VERSION}, found ${JSON.stringify(version)}; upgrade bluebearing`,
    );
  return { from, values };
}

/** Whether a key is one of ours but for its case, its dashes, or one slip. Short words are too easily another node's. */
function misspelt(key: string): boolean {
  const word = key.toLowerCase().replaceAll('-', '_');
  const lessOne = (text: string): string[] => [
    text,
    ...Array.from(text, (_, n) => text.slice(0, n) + text.slice(n + 1)),
  ];
  return Object.keys(SHAPE).some(
    (known) =>
      known === word ||
      (known.length >= 8 && word.length < 64 && lessOne(known).some((rest) => lessOne(word).includes(rest))),
  );
}

function keysLike(key: string): string[] {
  const letters = (word: string): string =>
    word
      .toLowerCase()
      .replace(/[^a-z]/g, '')
      .slice(0, 4);
  const same = Object.keys(SHAPE).filter((known) => known === key.toLowerCase().replaceAll('-', '_'));
  return same.length > 0 ? same : Object.keys(SHAPE).filter((known) => letters(known) === letters(key));
}

function unknownKey(key: string): string {
  const alike = keysLike(key);
  return `unknown setting "${key}"; ${alike.length > 0 ? `did you mean ${alike.join(' or ')}?` : 'docs/reference.md lists them all'}`;
}

async function loaded(given: string | Calibration | undefined, folder = '.'): Promise<Calibration | undefined> {
  return typeof given === 'string' ? loadCalibration(resolve(folder, given)) : given;
}

async function loadLayout(path: string): Promise<TextLayout> {
  const parsed = textLayoutSchema.safeParse(await readYaml(path));
  if (parsed.success) return parsed.data;
  throw new UserError(
    `${path} is not a layout that this bluebearing reads: ${firstProblem(parsed.error)}; write one with --save-layout`,
  );
}

async function checked(key: Key, given: unknown, { from, folder }: Layer, users: BrokerUsers): Promise<unknown> {
  const { value, description } = describe(key);
  const where = from ? `${from}: bad ${key}` : `bad ${flagOf(key)}`;
  const refuse = (why: string): never => {
    throw new UserError(`${where}: ${why} (${value ?? 'true or false'}: ${description})`);
  };
  const raw =
    value === 'YAML' && typeof given === 'string'
      ? await parseYaml(given).catch((error: unknown) => refuse(messageOf(error)))
      : given;
  const open = key === 'source' || key === 'sources' ? takeBrokerUsers(raw, users) : raw;
  refuseSecrets(open, where, key);
  const parsed = SHAPE[key].safeParse(open);
  if (!parsed.success) return refuse(firstProblem(parsed.error));
  if (key === 'calibration') return loaded(parsed.data as Settings['calibration'], folder);
  if (key === 'layout' && typeof parsed.data === 'string') return loadLayout(resolve(folder ?? '.', parsed.data));
  if (key.endsWith('_file')) return resolve(folder ?? '.', parsed.data as string);
  if (key !== 'arrays') return parsed.data;
  const arrays = parsed.data as NonNullable<Settings['arrays']>;
  return Promise.all(arrays.map(async (array) => ({ ...array, calibration: await loaded(array.calibration, folder) })));
}

/** Merges and checks the layers, and reads the calibrations that they name. An empty value, as a launch file gives for an argument that was left out, leaves a setting as it was. */
export async function resolveSettings(layers: readonly Layer[], notify: Notify): Promise<Settings> {
  const merged: Partial<Record<Key, unknown>> = {};
  const given = new Set<Key>();
  const users: BrokerUsers = new Map();
  for (const layer of layers) {
    // The sources that one place names replace all that an earlier place named.
    if (layer.values.source || layer.values.sources) {
      merged.source = merged.sources = undefined;
      users.clear();
    }
    for (const [key, value] of Object.entries(layer.values)) {
      if (!isKey(key)) {
        if (!layer.shared || (layer.shared !== true && misspelt(key)))
          throw new UserError(`${layer.from ?? 'flags'}: ${unknownKey(key)}`);
        notify('ignored-setting', `${layer.from ?? 'flags'}: ignoring ${unknownKey(key)}`);
      } else if (value !== undefined && value !== null && value !== '') {
        merged[key] = await checked(key, value, layer, users);
        if (!layer.recorded) given.add(key);
      }
    }
  }
  if (merged.source === 'simulation') merged.source = undefined;
  const written = settingsSchema.parse(merged);
  const settings = withCalibrations(written, given);
  const conflict = conflictIn(settings) ?? idleIn({ written, settings, given });
  if (conflict) throw new UserError(conflict);
  return withBrokerUsers(settings, users);
}
