import { isDeepStrictEqual } from 'node:util';
import { boardNamed } from '../../core/array/boards';
import { sameId } from '../../core/measurement';
import { calibrationsInForce } from './calibrations';
import { installationOf } from './installation';
import { flagOf, SHAPE, type Key, type Settings } from './schema';

// A setting takes effect or is refused. One that is for another command or source is let be, since one file serves
// them all; so is one that the manual says another replaces. test/app/every-setting.test.ts holds each to that.

interface Resolved {
  /** Before calibrations replaced any. */
  readonly written: Settings;
  readonly settings: Settings;
  /** Those that did not come from a recording. */
  readonly given: ReadonlySet<Key>;
}

/** When a setting does nothing, and the remedy: the words that follow "does nothing". */
type Rule = (resolved: Resolved) => string | false | undefined;

const FROM_TF = 'with mount_frame, which takes the place of the whole mount and its name; leave one of them out';

const inEachEntry: Rule = ({ settings: { arrays, mount_frame } }) =>
  arrays
    ? 'with arrays, where boresight and calibration belong in each entry; move them there'
    : mount_frame && FROM_TF;

const noEntryTakes = (key: 'twist_deg' | 'mirrored' | 'latency_s', { written, given }: Resolved): string | false => {
  // A calibration replaces the twist, as the manual says; but a recording's must not overrule what is given now.
  const hasOwn = (entry: NonNullable<Settings['arrays']>[number]): boolean =>
    entry[key] !== undefined || (key === 'twist_deg' && !given.has('arrays') && entry.calibration !== undefined);
  return written.arrays?.every(hasOwn) === true && `when every entry of arrays has its own; change it in the entries`;
};

const needs =
  (key: 'gnss_backup' | 'ground_reflection'): Rule =>
  ({ settings }) =>
    !settings[key] && `without ${flagOf(key)}; add that, or leave it out`;

const measuresHeight: Rule = ({ settings }) =>
  settings.height_m !== undefined && 'with height_m, which fixes the height; leave one of them out';

const needsDock: Rule = ({ settings }) =>
  !installationOf(settings).dock &&
  'unless a robot docks, which takes height_m or several tags ahead, and no deck or aiding; leave it out';

const RULES: Partial<Record<Key, Rule>> = {
  array: ({ settings: { array, elements } }) =>
    elements && !boardNamed(array)?.timed && 'with elements, which describe the board; leave one of them out',
  boresight: inEachEntry,
  calibration: inEachEntry,
  twist_deg: (resolved) => (resolved.settings.mount_frame ? FROM_TF : noEntryTakes('twist_deg', resolved)),
  mirrored: (resolved) => noEntryTakes('mirrored', resolved),
  latency_s: (resolved) => noEntryTakes('latency_s', resolved),
  array_height_m: needs('ground_reflection'),
  range_m: needs('ground_reflection'),
  array_name: ({ settings: { arrays, array_name, mount_frame } }) => {
    if (!arrays) return mount_frame !== undefined && mount_frame !== array_name && FROM_TF;
    const isListed = arrays.some(({ name, id = name }) => name === array_name || sameId(id, array_name));
    return !isListed && `unless it names an entry of arrays: ${arrays.map(({ name }) => name).join(' or ')}`;
  },
  array_position_m: ({ settings }) => settings.arrays && 'with arrays; give each entry its place in position_m',
  tag_position_m: ({ settings, given }) =>
    settings.tags &&
    !calibrationsInForce(settings, given).some(({ tags }) => tags) &&
    'with tags, where each tag has its own place; give it there',
  dock_carry_s: needsDock,
  dock_clearance_m: needsDock,
  pad_altitude_m: measuresHeight,
  height_source: measuresHeight,
  height_type: measuresHeight,
  attitude_std_deg: ({ settings: { array_on, deck } }) =>
    array_on === 'ground' && !deck && 'for an array that is fixed on the ground; leave it out',
  gnss_warn_only: needs('gnss_backup'),
  survey_file: needs('gnss_backup'),
  sim_boresight: ({ settings }) =>
    settings.arrays &&
    'with arrays: --sim-boresight is for one array; put several askew with --sim-turn-deg and --sim-tilt-deg',
};

/** Why a setting that was given would do nothing, if one would. One that only spells out its default asks for nothing. */
export function idleIn(resolved: Resolved): string | undefined {
  for (const key of resolved.given) {
    const why = RULES[key]?.(resolved);
    if (why && !isDeepStrictEqual(resolved.written[key], SHAPE[key].parse(undefined)))
      return `${flagOf(key)} (${key}) does nothing ${why}`;
  }
  return undefined;
}
