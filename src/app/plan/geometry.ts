import { NORDIC_12_PATCH, type AntennaArray } from '../../core/array/antenna-array';
import { patternToAsk } from '../../core/array/boards';
import { ENU_FROM_NED, FLU_FROM_FRD } from '../../core/geometry/frames';
import { geodeticAt, type Geodetic } from '../../core/geometry/geodetic';
import { ZERO } from '../../core/geometry/vector';
import type { Installation } from '../../core/installation';
import type { Layout } from '../../core/messages/outputs';
import type { SubscriptionOptions } from '../../ros/subscriptions';
import type { PipelineSettings } from '../chain/navigate';
import { boardOf, installationOf } from '../config/installation';
import type { Settings } from '../config/schema';

// Where things are, and how positions are worked out and named: in the units of the code that does it.

export const arrayOf = (settings: Settings): AntennaArray => boardOf(settings)?.elements ?? NORDIC_12_PATCH;

export const simulatedPatternOf = (settings: Settings): readonly number[] =>
  settings.pattern ?? patternToAsk(boardOf(settings));

/** Undefined unless there is a fleet. */
export const systemsOf = ({ vehicles }: Settings): number[] | undefined =>
  vehicles && Object.keys(vehicles).map(Number);

/** For bearings in the array frame just as the receivers give them, which need no attitude. */
export function uncorrected(installation: Installation): Installation {
  const arrays = installation.arrays.map((array) => ({ ...array, mirrored: false, channelOffsets: undefined }));
  return { ...installation, arrayOn: 'ground', onDeck: false, carrierAttitude: undefined, arrays };
}

/** Undefined unless the settings fix it on the earth. */
export const padPlaceOf = ({ origin, pad_position_m, deck }: Settings): Geodetic | undefined =>
  origin && deck === undefined ? geodeticAt(origin, pad_position_m) : undefined;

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
    padStandsStill: settings.deck === undefined,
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
  const pad =
    settings.deck === undefined
      ? { frame: map_frame, rotation: ENU_FROM_NED, origin: pad_position_m }
      : { frame: deck_frame, rotation: FLU_FROM_FRD, origin: ZERO };
  return {
    installation: installationOf(settings),
    carrier: settings.array_on === 'ground' ? pad : { frame: base_frame, rotation: FLU_FROM_FRD, origin: ZERO },
    mapFrame: map_frame,
    baseFrame: base_frame,
    deckFrame: deck_frame,
    // A frame of the robot's description is named in full already.
    arrayPrefix: settings.mount_frame === undefined ? frame_prefix : '',
    tagPrefix: frame_prefix,
    padNed: pad_position_m,
    systems: systemsOf(settings),
    hasFixedHeight: settings.height_m !== undefined,
    padMoves: settings.deck !== undefined,
    origin: settings.origin,
    mountOnTf: settings.mount_frame !== undefined,
  };
}

/** How ROS messages are to be read, live or from a bag. */
export function readerOptionsOf(settings: Settings): SubscriptionOptions {
  const { baseFrame, deckFrame, arrayPrefix, installation } = layoutOf(settings);
  // The array takes that frame's name once tf has given its mount.
  const arrays = settings.mount_frame === undefined ? installation.arrays : [{ name: settings.mount_frame }];
  return {
    baseFrame,
    deckFrame,
    arrays,
    arrayPrefix,
    padAltitudeM: settings.pad_altitude_m,
    stampOnArrival: settings.stamp_on_arrival,
  };
}
