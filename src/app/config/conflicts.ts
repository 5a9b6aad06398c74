import { BEACON_NAME } from '../../receivers/decoder';
import type { Settings } from './schema';

/** Why these settings cannot all hold at once, if they cannot. */
export const conflictIn = (settings: Settings): string | undefined =>
  setUpConflictIn(settings) ?? backupConflictIn(settings) ?? fleetConflictIn(settings);

const sourcesIn = ({ source, sources = [] }: Settings): string[] =>
  [source, ...sources.map((entry) => entry.source)].filter((each) => each !== undefined);

function fleetConflictIn(settings: Settings): string | undefined {
  const { vehicles, mavlink = [], mavlink_system, array_on, tags, origin, sim_mavlink } = settings;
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
  if (sourcesIn(settings).includes('sitl') && (!origin || sim_mavlink))
    return 'a fleet in SITL needs --origin, the place of its one pad, and takes no --sim-mavlink';
  return undefined;
}

function backupConflictIn(settings: Settings): string | undefined {
  const { gnss_backup, array_on, deck } = settings;
  if (!gnss_backup) return undefined;
  if (array_on !== 'ground' || deck)
    return '--gnss-backup needs a fixed array on the ground, with the tag on the vehicle; leave out --array-on vehicle and --deck';
  if (settings.position_aiding)
    return '--gnss-backup is for a vehicle that starts with GNSS, and --position-aiding for one that has none; choose one';
  if (!settings.pad_filter) return "--gnss-backup surveys the pad by the vehicle's motion; leave out --no-pad-filter";
  return undefined;
}

function setUpConflictIn(settings: Settings): string | undefined {
  const { array_on, deck, mavlink, arrays = [], sources = [] } = settings;
  const named = sourcesIn(settings);
  if (settings.ground_reflection && (array_on !== 'ground' || settings.method === 'paper'))
    return '--ground-reflection needs the array on the ground, and the best method';
  if (settings.position_aiding) {
    if (array_on !== 'ground' || deck)
      return "--position-aiding needs a fixed array on the ground: from the vehicle, it would feed the autopilot's own attitude back to it";
    if (!settings.origin)
      return '--position-aiding needs --origin LAT,LON,ALT, without which an autopilot with no GNSS will not arm';
  }
  if (settings.mount_frame && arrays.length > 0)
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
  return undefined;
}
