import { NORDIC_12_PATCH, type AntennaArray } from '../array/antenna-array';
import { boardNamed, patternToAsk, type Board } from '../array/boards';
import { mount } from '../geometry/frames';
import { fromEuler, rotate } from '../geometry/rotation';
import { radians, type Vec3 } from '../geometry/vector';
import type { Layout } from '../messages/outputs';
import { hasSpreadTags, type Installation, type MountedArray } from '../core/installation';
import { facingOf } from '../fusion/dock/layout';
import type { PipelineSettings } from '../pipeline/navigate';
import type { AnyTextOptions } from '../receiver/any-text';
import { GROUPS, type Calibration, type Key, type Settings } from '../config/schema';
import { saveLayout } from './layout-file';

// What each part of the program needs of the settings, in its own units.

const UPRIGHT: [number, number] = [0, 0];
const FACE_UP: [number, number] = [180, 90];

/** Paths were replaced by their content when the settings were resolved. */
const loaded = (calibration: Settings['calibration']): Calibration | undefined =>
  typeof calibration === 'object' ? calibration : undefined;

/** Undefined for Nordic's. */
function boardOf({ array, elements }: Settings): Board | undefined {
  const named = boardNamed(array);
  if (!elements) return named;
  return {
    timed: named?.timed,
    elements: new Map(Object.entries(elements).map(([id, position]) => [Number(id), position])),
  };
}

export const arrayOf = (settings: Settings): AntennaArray => boardOf(settings)?.elements ?? NORDIC_12_PATCH;

export const simulatedPatternOf = (settings: Settings): readonly number[] =>
  settings.pattern ?? patternToAsk(boardOf(settings));

/** `own` is what an entry of `sources` says of one receiver. */
export function receiverOf(settings: Settings, own?: Pick<Settings, 'ublox_angle'>): AnyTextOptions {
  const { pattern, slot_us, phy, iq_columns, layout, save_layout, tag, tags, vehicles } = settings;
  return {
    pattern,
    slotUs: slot_us,
    phy,
    board: boardOf(settings),
    iqColumns: iq_columns,
    layout: typeof layout === 'object' ? layout : undefined,
    saveLayout: save_layout === undefined ? undefined : (found) => saveLayout(save_layout, found),
    anchor: { convention: own?.ublox_angle ?? settings.ublox_angle },
    tags: vehicles ? Object.values(vehicles) : (tag ?? (tags && Object.keys(tags))),
  };
}

export const linksOf = ({ mavlink = [] }: Settings): string[] => [mavlink].flat();

/** Undefined unless there is a fleet. */
export const systemsOf = ({ vehicles }: Settings): number[] | undefined =>
  vehicles && Object.keys(vehicles).map(Number);

export function installationOf(settings: Settings): Installation {
  const { array_on, array_name, array_position_m, boresight, twist_deg, calibration, tags = {} } = settings;
  const fromPad = (position: Vec3): Vec3 => rotate(fromEuler(0, 0, radians(settings.pad_heading_deg ?? 0)), position);
  const placeArray = (position: Vec3): Vec3 => (array_on === 'ground' ? fromPad(position) : position);
  const placeTag = (position: Vec3): Vec3 => (array_on === 'ground' ? position : fromPad(position));
  const entries: NonNullable<Settings['arrays']> = settings.arrays ?? [
    { name: array_name, position_m: array_position_m, boresight, twist_deg, calibration },
  ];
  const arrays = entries.map((entry): MountedArray => {
    const calibrated = loaded(entry.calibration);
    const facing = calibrated ?? entry;
    return {
      name: entry.name,
      id: entry.id,
      mirrored: entry.mirrored ?? settings.mirrored,
      position: placeArray(entry.position_m),
      carrierFromArray: mount(
        ...(facing.boresight ?? (boardOf(settings)?.upright ? UPRIGHT : FACE_UP)),
        facing.twist_deg,
      ),
      channelOffsets:
        calibrated && new Map(Object.entries(calibrated.channel_offsets).map(([mhz, offset]) => [Number(mhz), offset])),
    };
  });
  const installation = {
    arrayOn: array_on,
    onDeck: settings.deck !== undefined,
    arrays,
    tags: new Map(Object.entries(tags).map(([name, position]) => [name, placeTag(position)])),
    tagPosition: placeTag(settings.tag_position_m),
    padHeading: settings.pad_heading_deg === undefined ? undefined : radians(settings.pad_heading_deg),
  };
  return { ...installation, dock: docks(settings, installation) ? { carryS: settings.dock_carry_s } : undefined };
}

/** Whether the vehicle stays on the pad's floor: its height is fixed, or it looks ahead for several tags. */
function docks({ height_m, position_aiding, gnss_backup }: Settings, installation: Installation): boolean {
  if (installation.onDeck || position_aiding || gnss_backup) return false;
  const looksAhead = installation.arrayOn === 'vehicle' && facingOf(installation) !== undefined;
  return height_m !== undefined || (looksAhead && hasSpreadTags(installation));
}

/** For bearings in the array frame just as the receivers give them, which need no attitude. */
export function uncorrected(installation: Installation): Installation {
  const arrays = installation.arrays.map((array) => ({ ...array, mirrored: false, channelOffsets: undefined }));
  return { ...installation, arrayOn: 'ground', onDeck: false, arrays };
}

export function pipelineOf(settings: Settings): PipelineSettings {
  return {
    installation: installationOf(settings),
    array: arrayOf(settings),
    wrap: settings.wrap,
    method: settings.method,
    fieldOfViewDeg: settings.field_of_view_deg,
    groundReflection: settings.ground_reflection,
    arrayHeightM: settings.array_height_m,
    rangeM: settings.range_m,
    errorFloorDeg: settings.error_floor_deg,
    angleFloorDeg: settings.angle_floor_deg,
    angleLagS: settings.angle_lag_s,
    boardIsProven: boardOf(settings) === undefined,
    maxAttitudeAgeS: settings.max_attitude_age_s,
    maxFrameAgeS: settings.max_frame_age_s,
    latencyS: loaded(settings.calibration)?.latency_s ?? settings.latency_s,
    fixedHeightM: settings.height_m,
    rangefinderOnly: settings.height_source === 'rangefinder',
    heightStdM: settings.height_std_m,
    rangeStdM: settings.range_std_m,
    rangeOffsetStdM: settings.range_offset_std_m,
    attitudeStdDeg: settings.attitude_std_deg,
    padFilter: settings.pad_filter,
    gnssBackup: settings.gnss_backup,
    owners:
      settings.vehicles && new Map(Object.entries(settings.vehicles).map(([system, tag]) => [tag, Number(system)])),
  };
}

export function layoutOf(settings: Settings): Layout {
  const { map_frame, base_frame, deck_frame, frame_prefix = '', pad_position_m } = settings;
  return {
    installation: installationOf(settings),
    mapFrame: map_frame,
    baseFrame: base_frame,
    deckFrame: deck_frame,
    // A frame of the robot's description is named in full already.
    arrayPrefix: settings.mount_frame === undefined ? frame_prefix : '',
    tagPrefix: frame_prefix,
    padNed: pad_position_m,
    systems: systemsOf(settings),
    hasFixedHeight: settings.height_m !== undefined,
    origin: settings.origin,
    mountOnTf: settings.mount_frame !== undefined,
  };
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
