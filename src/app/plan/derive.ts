import { NORDIC_12_PATCH, type AntennaArray } from '../../core/array/antenna-array';
import { patternToAsk } from '../../core/array/boards';
import type { Installation } from '../../core/installation';
import type { Layout } from '../../core/messages/outputs';
import type { AnyTextOptions } from '../../receivers/any-text';
import { saveLayout } from '../../receivers/text/layout-file';
import type { PipelineSettings } from '../chain/navigate';
import { boardOf, installationOf } from '../config/installation';
import { GROUPS, type Key, type Settings } from '../config/schema';

// What each part of the program needs of the settings, in its own units.

export { installationOf };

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
