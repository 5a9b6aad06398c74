import { dirname, resolve } from 'node:path';
import type { z } from 'zod';
import { messageOf, UserError } from '../core/errors';
import type { Notify } from '../core/notice';
import { BEACON_NAME } from '../receiver/decoder';
import { textLayoutSchema, type TextLayout } from '../receiver/text/layout';
import {
  calibrationSchema,
  CONFIG_VERSION,
  describe,
  flagOf,
  settingsSchema,
  SHAPE,
  type Calibration,
  type Key,
  type Settings,
} from './schema';
import { refuseSecrets, takeBrokerUsers, withBrokerUsers, type BrokerUsers } from './secrets';
import { parseYaml, readYaml } from './yaml';

/** Settings from one place. Later layers override earlier ones. */
export interface Layer {
  /** Names the place in messages. Undefined for flags. */
  readonly from?: string;
  readonly values: Readonly<Record<string, unknown>>;
  /** Other programs read it too, so a key that we do not know is no error. */
  readonly shared?: boolean | 'unless misspelt';
  /** Paths in it are relative to this. */
  readonly folder?: string;
}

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

function firstProblem({ issues: [{ path, message }] }: z.ZodError): string {
  const where = path.map((part) => (typeof part === 'number' ? `item ${part + 1}` : String(part))).join(', ');
  return `${where && `${where}: `}${message.replace(/^(Invalid \w+|Too \w+): /, '')}`;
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

export async function loadCalibration(path: string): Promise<Calibration> {
  const parsed = calibrationSchema.safeParse(await readYaml(path));
  if (!parsed.success)
    throw new UserError(`${path} is not a calibration that this bluebearing reads: ${firstProblem(parsed.error)}`);
  return parsed.data;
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
      } else if (value !== undefined && value !== null && value !== '')
        merged[key] = await checked(key, value, layer, users);
    }
  }
  if (merged.source === 'simulation') merged.source = undefined;
  const settings = settingsSchema.parse(merged);
  if (typeof settings.calibration === 'object' && settings.calibration.tags) {
    // The node takes the calibration's places, and the simulated tags stay where they were.
    settings.sim_tags ??= settings.tags;
    settings.tags = settings.calibration.tags;
  }
  const conflict = conflictIn(settings) ?? backupConflictIn(settings) ?? fleetConflictIn(settings);
  if (conflict) throw new UserError(conflict);
  return withBrokerUsers(settings, users);
}

function fleetConflictIn({
  vehicles,
  mavlink = [],
  mavlink_system,
  array_on,
  tags,
  source,
  origin,
  sim_mavlink,
}: Settings): string | undefined {
  const links = [mavlink].flat();
  if (new Set(links).size < links.length) return 'a MAVLink address is given twice; leave one out';
  if (!vehicles)
    return links.length > 1
      ? '--mavlink is given more than once, which is for a fleet; say whose tag is whose in --vehicles, or leave one out'
      : undefined;
  const names = Object.values(vehicles);
  if (array_on !== 'ground')
    return '--vehicles needs the array on the ground, and a tag on each vehicle; leave out --array-on vehicle';
  if (tags ?? mavlink_system) return '--vehicles takes the place of tags and mavlink_system; leave those out';
  if (new Set(names.map((tag) => tag.toUpperCase())).size < names.length)
    return 'two of the vehicles have one tag; give each its own';
  if (names.length > 1 && names.includes(BEACON_NAME))
    return `the tag ${BEACON_NAME} fits every tag that "bluebearing beacon" makes; name each vehicle's in full, as "bluebearing check" prints it`;
  if (source === 'sitl' && (!origin || sim_mavlink))
    return 'a fleet in SITL needs --origin, the place of its one pad, and takes no --sim-mavlink';
  return undefined;
}

function backupConflictIn(settings: Settings): string | undefined {
  const { gnss_backup, gnss_warn_only, survey_file, array_on, deck } = settings;
  if (!gnss_backup) {
    const idle = (gnss_warn_only && '--gnss-warn-only') || (survey_file && '--survey-file');
    return idle ? `${idle} does nothing without --gnss-backup; add that, or leave it out` : undefined;
  }
  if (array_on !== 'ground' || deck)
    return '--gnss-backup needs a fixed array on the ground, with the tag on the vehicle; leave out --array-on vehicle and --deck';
  if (settings.position_aiding)
    return '--gnss-backup is for a vehicle that starts with GNSS, and --position-aiding for one that has none; choose one';
  if (!settings.pad_filter) return "--gnss-backup surveys the pad by the vehicle's motion; leave out --no-pad-filter";
  return undefined;
}

function conflictIn(settings: Settings): string | undefined {
  const { array_on, deck, mavlink, arrays = [], sources = [] } = settings;
  const named = [settings.source, ...sources.map(({ source }) => source)].filter((source) => source !== undefined);
  if (settings.ground_reflection && (array_on !== 'ground' || settings.method === 'paper'))
    return '--ground-reflection needs the array on the ground, and the best method';
  if (settings.position_aiding) {
    if (array_on !== 'ground' || deck)
      return "--position-aiding needs a fixed array on the ground: from the vehicle, it would feed the autopilot's own attitude back to it";
    if (!settings.origin)
      return '--position-aiding needs --origin LAT,LON,ALT, without which an autopilot with no GNSS will not arm';
  }
  if (settings.mount_frame && (arrays.length > 0 || settings.boresight || settings.calibration))
    return 'mount_frame takes the place of boresight, calibration and arrays; leave those out';
  if (named.includes('sitl') && !mavlink) return '--source sitl needs --mavlink, the address of the simulator';
  if (named.includes('ros') && settings.publish_frames)
    return '--source ros with --publish-frames would hear its own frames; leave one out';
  if (new Set(named).size < named.length) return 'a source is named twice; leave one out';
  const stray = sources.find(({ array }) => array && arrays.length > 0 && !arrays.some(({ name }) => name === array));
  if (stray)
    return `the source ${stray.source} names the array ${stray.array ?? ''}, which is not in arrays; list it there`;
  if (new Set(arrays.map(({ name }) => name)).size < arrays.length)
    return 'two entries of arrays have the same name; give each its own';
  if (arrays.length > 0 && (settings.boresight ?? settings.calibration))
    return 'with arrays, boresight and calibration belong in each entry; move them there';
  if (arrays.length > 0 && settings.sim_boresight)
    return '--sim-boresight is for one array; put several askew with --sim-turn-deg and --sim-tilt-deg';
  return undefined;
}
