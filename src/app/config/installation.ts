import { isDeepStrictEqual } from 'node:util';
import { boardNamed, type Board } from '../../core/array/boards';
import { mount } from '../../core/geometry/frames';
import { fromEuler, rotate } from '../../core/geometry/rotation';
import { radians, type Vec3 } from '../../core/geometry/vector';
import { hasSpreadTags, type Installation, type MountedArray, facingOf } from '../../core/installation';
import type { Calibration } from '../files/calibration';
import type { Settings } from './schema';

// Where the settings put the arrays and the tags.

const UPRIGHT: [number, number] = [0, 0];
const FACE_UP: [number, number] = [180, 90];

/** Paths were replaced by their content when the settings were resolved. */
export const loaded = (calibration: Settings['calibration']): Calibration | undefined =>
  typeof calibration === 'object' ? calibration : undefined;

/** Undefined for Nordic's. */
export function boardOf({ array, elements }: Settings): Board | undefined {
  const named = boardNamed(array);
  if (!elements) return named;
  return {
    timed: named?.timed,
    elements: new Map(Object.entries(elements).map(([id, position]) => [Number(id), position])),
  };
}

/** What was taught holds only with the places that were found along with it. */
function taughtIn({ taught, tags }: Calibration, inForce: Settings['tags']): MountedArray['taught'] {
  if (!taught || !isDeepStrictEqual(tags, inForce)) return undefined;
  return new Map(
    Object.entries(taught).map(([tag, rows]) => [
      tag,
      rows.map(([x, y, z, errorX, errorY, count]) => ({ lineArray: [x, y, z], error: [errorX, errorY], count })),
    ]),
  );
}

export function installationOf(settings: Settings): Installation {
  const { array_on, array_name, array_position_m, boresight, calibration, tags = {} } = settings;
  const fromPad = (position: Vec3): Vec3 => rotate(fromEuler(0, 0, radians(settings.pad_heading_deg ?? 0)), position);
  const placeArray = (position: Vec3): Vec3 => (array_on === 'ground' ? fromPad(position) : position);
  const placeTag = (position: Vec3): Vec3 => (array_on === 'ground' ? position : fromPad(position));
  const entries: NonNullable<Settings['arrays']> = settings.arrays ?? [
    {
      name: array_name,
      position_m: array_position_m,
      boresight,
      latency_s: loaded(calibration)?.latency_s,
      calibration,
    },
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
        facing.twist_deg ?? settings.twist_deg,
      ),
      latencyS: entry.latency_s ?? settings.latency_s,
      channelOffsets:
        calibrated && new Map(Object.entries(calibrated.channel_offsets).map(([mhz, offset]) => [Number(mhz), offset])),
      taught: calibrated && taughtIn(calibrated, tags),
    };
  });
  const ofPad = settings.deck === undefined ? undefined : 'deck-attitude';
  const installation: Installation = {
    carrierAttitude: array_on === 'vehicle' ? 'attitude' : ofPad,
    arrayOn: array_on,
    onDeck: settings.deck !== undefined,
    arrays,
    tags: new Map(Object.entries(tags).map(([name, position]) => [name, placeTag(position)])),
    tagPosition: placeTag(settings.tag_position_m),
    padHeading: settings.pad_heading_deg === undefined ? undefined : radians(settings.pad_heading_deg),
  };
  const dock = { carryS: settings.dock_carry_s, clearanceM: settings.dock_clearance_m };
  return { ...installation, dock: docks(settings, installation) ? dock : undefined };
}

/** Whether the vehicle stays on the pad's floor: its height is fixed, or it looks ahead for several tags. */
function docks({ height_m, position_aiding }: Settings, installation: Installation): boolean {
  if (installation.onDeck || position_aiding) return false;
  const looksAhead = installation.arrayOn === 'vehicle' && facingOf(installation) !== undefined;
  return height_m !== undefined || (looksAhead && hasSpreadTags(installation));
}
